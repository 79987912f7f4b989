package export

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/judge"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/load"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/withhold"
)

// Options holds the flags of an export.
type Options struct {
	// DateLists gives only dates: the zone says what resolves.
	DateLists []string
	// MaxWithheld is nil for the maximum of the settings.
	MaxWithheld *int
	// MaxRemoved is the percentage of the ledger's labels that a zone may lack, or nil for any.
	MaxRemoved *float64
}

func (o Options) rank(setup *load.Setup, zone *load.Zone, ledgers *load.Ledgers) error {
	byDates := setup.DirectiveOf(zone.Name).NeedsDates()
	switch {
	case byDates && zone.Dates.HasDates() && len(o.DateLists) == 0: // the names came with their dates
	case byDates:
		if err := setup.ReadDates(zone, o.DateLists); err != nil {
			return err
		}
	case len(o.DateLists) > 0:
		setup.Warnf("--registered is not used: this export reads only dates from it, for --on-collision with no --seniority and no ledger")
	}
	return setup.Rank(zone, ledgers, byDates)
}

func selectFrom(filter *withhold.Filter, limit int) (*withhold.Selection, error) {
	selection := filter.Select(limit, nil)
	switch {
	case selection.Signed:
		return nil, errors.New("the zone is signed, and removing names would break its signatures; filter the unsigned zone, then sign it")
	case selection.OverLimit:
		labels := "labels"
		if selection.Candidates == 1 {
			labels = "label"
		}
		return nil, fmt.Errorf("%d %s would be withheld, but the maximum is %d, so nothing was written. "+
			"Check the policy with idnpolicy audit; if it is right, raise --max-withheld", selection.Candidates, labels, limit)
	}
	return selection, nil
}

// warnOfIdleSettings says why less is withheld than the reader may expect.
func warnOfIdleSettings(setup *load.Setup, zone *load.Zone, limit int) {
	if zone.Paused {
		if withhold.OverLimit(zone.Zone, zone.CountInvalid(), limit) {
			setup.Warnf("zone %s: without the pause, more labels would be withheld than the maximum of %d", dnsname.Describe(zone.Name), limit)
		}
		setup.Warnf("zone %s: the pause file exists, so nothing is withheld", dnsname.Describe(zone.Name))
	} else if zone.Export != nil && len(zone.Juniors) > 0 && !zone.OnCollision.Denies() {
		setup.Warnf("zone %s: its juniors (%d) are not withheld; to withhold them, give --on-collision nxdomain", dnsname.Describe(zone.Name), len(zone.Juniors))
	}
}

// warnOfDefaultPolicy speaks up if names would go only because no policy was named.
// Under भारत, a forgotten --policy takes down good Hindi names.
func warnOfDefaultPolicy(setup *load.Setup, withheld []withhold.Withheld) {
	accepted := judge.Accepted{}
	for _, w := range withheld {
		if w.Violation.BlockedBy == "" && !setup.DirectiveOf(w.Zone).NamesPolicy() {
			label, _, _ := strings.Cut(w.Name, ".")
			accepted.Add(judge.AcceptedBy(label))
		}
	}
	for _, policy := range accepted.Policies() {
		setup.Warnf("no policy is named, so the zone's default is used, but the policy %s would accept %d of the withheld names; "+
			"name the registry's policies with --policy, or in the Corefile", policy, accepted[policy])
	}
}

func (o Options) checkRemoved(setup *load.Setup, zone *load.Zone) error {
	switch {
	case o.MaxRemoved == nil:
		return nil
	case zone.Ledger == nil:
		return errors.New("--max-removed compares the zone with the last one in the ledger; give --ledger too")
	case !zone.Ledger.Knows(zone.Name):
		setup.Warnf("--max-removed checks nothing this time, because the ledger has no history of %s yet", dnsname.Describe(zone.Name))
	}
	if removed, before := zone.Ledger.Removed(zone.Name, zone.Registry); withhold.RemovesTooMany(removed, before, *o.MaxRemoved) {
		return fmt.Errorf("it lacks %d of the %d labels that %s had last time, which is over %g%%, so nothing was written. "+
			"Check that the file is whole. If it is, run the command once with --max-removed 100%%", removed, before, dnsname.Describe(zone.Name), *o.MaxRemoved)
	}
	return nil
}

// maxWithheld returns the maximum for the zones of one zone file: that of the outermost.
func (o Options) maxWithheld(setup *load.Setup, zones []*load.Zone) int {
	outermost := slices.MinFunc(zones, func(a, b *load.Zone) int { return len(a.Name) - len(b.Name) })
	return *cmp.Or(o.MaxWithheld, &setup.DirectiveOf(outermost.Name).MaxWithheld)
}
