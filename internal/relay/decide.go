package relay

import (
	"context"
	"fmt"
	"log/slog"
	"maps"
	"math"
	"slices"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/config"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/judge"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/withhold"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/zonestore"
)

// decide commits what the current snapshots withhold, with the pending draft if they were built from it.
func (r *Relay) decide(ctx context.Context) error {
	zones, serial, agreed := r.snapshots()
	old, draft := r.Current(), r.store.Pending()
	if draft != nil && (!agreed || serial != draft.SOA.Serial()) {
		draft = nil
	}
	matches := draft != nil || old != nil && agreed && serial == old.PrimarySerial
	paused := !slices.ContainsFunc(zones, func(z *judge.Zone) bool { return !z.Paused })
	// A snapshot that does not match the records will soon have a successor. A pause need not wait for it.
	if !matches && (!paused || old == nil) {
		return nil
	}

	// A pause needs no survey, and leaves none. So after it the whole zone is read again.
	surveyed := survey{selection: withhold.NewFilter(r.apex, zones).Select(0, nil)}
	if !paused {
		err := r.store.View(func(v zonestore.View) (err error) {
			surveyed, err = r.survey(ctx, zones, v.With(draft), draft)
			return err
		})
		if err != nil {
			return err
		}
	}
	var decision zonestore.Decision
	if surveyed.selection == r.surveyed.selection {
		decision = old.Decision
	} else {
		decision = decisionOf(surveyed.selection, zones, old)
	}
	if !matches {
		decision.Juniors = old.Juniors
	}
	if draft != nil {
		for _, z := range r.within {
			z.Save()
		}
	}
	if err := r.store.Commit(draft, decision); err != nil {
		return err
	}
	r.surveyed = surveyed
	r.logDecision(old, surveyed.selection)
	for _, z := range r.within {
		z.Selected(r.apex, surveyed.selection)
	}
	if draft != nil {
		r.finishDraft(draft)
	}
	return nil
}

// snapshots returns how the zones within the apex judge now. They agree if all that
// come from our records have one serial of the primary's, and no other is still being read from a store.
func (r *Relay) snapshots() (zones []*judge.Zone, serial uint32, agreed bool) {
	var serials []uint32
	agreed = true
	for _, z := range r.within {
		zone, at := z.Snapshot()
		if z.Settings.Transfers != config.TransfersFilter {
			zone = new(*zone)
			zone.Paused = true
		}
		zones = append(zones, zone)
		if z.Relay == nil {
			continue
		}
		switch holder := z.Relay.holder(); {
		case holder == nil:
		case at == nil:
			agreed = false
		case holder == r:
			serials = append(serials, *at)
		}
	}
	if serials = slices.Compact(serials); len(serials) != 1 {
		return zones, 0, false
	}
	return zones, serials[0], agreed
}

// limit is the least maximum of the zones that filter.
func (r *Relay) limit() int {
	limit := math.MaxInt
	for _, z := range r.within {
		if z.Settings.Transfers == config.TransfersFilter {
			limit = min(limit, z.Settings.MaxWithheld)
		}
	}
	return limit
}

// withheldBefore returns the names that a version withholds, or did until a pause. The version may be nil.
func withheldBefore(v *zonestore.Version) []string {
	if v == nil {
		return nil
	}
	return slices.AppendSeq(slices.Clone(v.Paused), maps.Keys(v.Withheld))
}

func decisionOf(selection *withhold.Selection, zones []*judge.Zone, old *zonestore.Version) zonestore.Decision {
	d := zonestore.Decision{Withheld: make(map[string]zonestore.Reason, len(selection.Withheld)), Juniors: map[string]map[string]string{}}
	for _, w := range selection.Withheld {
		d.Withheld[w.Name] = zonestore.Reason{Rule: string(w.Violation.Rule), BlockedBy: w.Violation.BlockedBy}
	}
	var names []string
	for _, zone := range zones {
		names, d.Juniors[zone.Name] = append(names, zone.Name), zone.Juniors
	}
	for _, name := range withheldBefore(old) {
		if i := judge.Governing(names, name); i >= 0 && zones[i].Paused {
			d.Paused = append(d.Paused, name)
		}
	}
	slices.Sort(d.Paused)
	return d
}

// finishDraft does what had to wait for the draft's commit.
func (r *Relay) finishDraft(draft *zonestore.Draft) {
	zone := dnsname.Describe(r.apex)
	if draft.Ignored > 0 {
		r.log.Warningf("Zone %s: left out %d of the primary's records, which are not of class IN, or are an SOA beneath the apex", zone, draft.Ignored)
	}
	if draft.Digest && draft.Replaces() {
		r.log.Warningf("Zone %s: the ZONEMD record is left out, because the relay has its own serial; let the signer make a new one", zone)
	}
	if err := r.acceptFile().removeUpTo(draft.SOA.Serial()); err != nil {
		r.log.Errorf("Zone %s: remove its lines from the accept file, since the server cannot: %s", zone, dnsname.Visible(err.Error()))
	}
	if r.postponed.Swap(false) {
		r.notified.Send()
	}
}

// logDecision writes the audit trail, and each warning that the last decision did not have.
func (r *Relay) logDecision(old *zonestore.Version, selection *withhold.Selection) {
	zone, v := dnsname.Describe(r.apex), r.Current()
	if old == nil {
		old = &zonestore.Version{}
	}
	r.logNames("withheld", v.Withheld, old.Withheld, v.SOA.Serial())
	r.logNames("released", old.Withheld, v.Withheld, v.SOA.Serial())
	if v.Number != old.Number {
		r.log.Infof("Zone %s: serving serial %d, from the primary's serial %d; withheld labels: %d", zone, v.SOA.Serial(), v.PrimarySerial, len(v.Withheld))
	}

	said := selection.Warnings()
	for _, warning := range said {
		if !slices.Contains(r.said, warning) {
			r.log.Warningf("Zone %s: %s", zone, warning)
		}
	}
	if selection.OverLimit {
		text := fmt.Sprintf("%d labels should be withheld, which is over the maximum of %d. Only the %d that were withheld before stay out. "+
			`Check the policy with idnpolicy audit. If it is right, raise MAX in "transfers filter MAX"`, selection.Candidates, r.limit(), len(selection.Withheld))
		if said = append(said, text); !slices.Contains(r.said, text) {
			r.log.Errorf("Zone %s: %s", zone, text)
		}
	}
	r.said = said
}

// logNames writes a line for each of these names that others lacks.
func (r *Relay) logNames(message string, these, others map[string]zonestore.Reason, serial uint32) {
	var names []string
	for name := range these {
		if _, found := others[name]; !found {
			names = append(names, name)
		}
	}
	slices.Sort(names)
	for _, name := range names {
		fields := []slog.Attr{slog.String("name", dnsname.Field(name)), slog.String("rule", these[name].Rule)}
		if senior := these[name].BlockedBy; senior != "" {
			fields = append(fields, slog.String("blocked_by", senior))
		}
		r.log.Fields(message, append(fields, slog.Uint64("serial", uint64(serial)))...)
	}
}
