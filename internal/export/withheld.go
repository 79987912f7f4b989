package export

import (
	"errors"
	"fmt"
	"iter"
	"maps"
	"slices"
	"strings"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/load"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/withhold"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/zonefile"
)

// Withheld returns the labels that would be withheld, in the order of their names.
// The path is that of a zone or a list. If it is empty, the names come from the
// Corefile's sources and from the seniority files. It writes to no ledger.
func Withheld(setup *load.Setup, path string, options Options) ([]withhold.Withheld, error) {
	request := load.Request{Files: []string{path}, OnlyFiles: true, Records: true, ApexIsZone: true}
	if path == "" {
		request = load.Request{Files: options.DateLists, Records: true, PrefersZone: true}
		options.DateLists = nil
	}
	names, err := setup.Read(request)
	if err != nil {
		return nil, err
	}
	if err := rankAll(setup, names, options, path == ""); err != nil {
		return nil, err
	}

	// Each zone file has its own maximum, as under export zone.
	byApex := map[string][]*load.Zone{}
	for _, zone := range names.Zones {
		byApex[zone.Apex()] = append(byApex[zone.Apex()], zone)
		warnOfIdleSettings(setup, zone, options.maxWithheld(setup, []*load.Zone{zone}))
	}
	var withheld []withhold.Withheld
	for _, apex := range slices.Sorted(maps.Keys(byApex)) {
		selection, err := selectFrom(survey(names, apex, path == ""), options.maxWithheld(setup, byApex[apex]))
		if err != nil {
			return nil, fmt.Errorf("zone %s: %w", dnsname.Describe(apex), err)
		}
		for _, warning := range selection.Warnings() {
			setup.Warnf("%s", warning)
		}
		withheld = append(withheld, selection.Withheld...)
	}
	warnOfDefaultPolicy(setup, withheld)
	slices.SortFunc(withheld, func(a, b withhold.Withheld) int { return strings.Compare(a.Name, b.Name) })
	return withheld, nil
}

// rankAll fails if the input says nothing of the zones, because an empty result
// would have a script lift every hold.
func rankAll(setup *load.Setup, names *load.Names, options Options, withListed bool) error {
	ledgers, known, exported, listed := setup.ReadLedgers(), false, false, false
	for _, zone := range names.Zones {
		switch {
		case zone.Name == dnsname.Root && zone.Registry.Len() > 0:
			return errors.New("the list has labels with no zone; give --zone, the zone under which they are registered")
		case names.OnlyGlue(zone), zone.Registry.Len() == 0 && len(setup.DirectiveOf(zone.Name).Seniority) == 0:
		default:
			if err := options.rank(setup, zone, ledgers); err != nil {
				return err
			}
		}
		known = known || zone.Registry.Len() > 0 || zone.Whole()
		if withListed && zone.Export != nil {
			// A name on hold has left the zone, and must not be released for that reason.
			juniors := zone.Export.Juniors(func(string) bool { return true })
			maps.Copy(juniors, zone.Juniors)
			zone.Zone, exported, listed = zone.WithJuniors(juniors), true, listed || !zone.Export.Empty()
		}
	}
	switch {
	case exported && !listed:
		return errors.New("no name of the seniority file lies in the zones, so nothing was written; check the file, and --zone or --conf")
	case !known && !listed:
		return errors.New("no registered name lies in the zones, so nothing was written; check the file, and --zone or --conf")
	}
	return nil
}

// survey shows a filter every name that could be withheld from the zones of one apex.
func survey(names *load.Names, apex string, withListed bool) *withhold.Filter {
	zones := names.Judging()
	for i, zone := range names.Zones {
		zones[i] = new(*zone.Zone)
		// A plain ASCII label may hold the zone's own name servers, which only a zone shows.
		zones[i].CheckASCII = zone.CheckASCII && slices.ContainsFunc(names.Records, func(r zonefile.Record) bool {
			return r.Host != "" && dnsname.IsSubDomain(r.Owner, zone.Name)
		})
		// The zones of other files withhold nothing here.
		zones[i].Paused = zone.Paused || zone.Apex() != apex
	}
	filter := withhold.NewFilter(apex, zones)
	for _, r := range names.Records {
		if filter.Survey(&r); r.Host != "" {
			filter.Protect(r.Host)
		}
	}
	for _, zone := range zones {
		if zone.Paused {
			continue
		}
		labels := []iter.Seq[string]{zone.Registry.Labels()}
		if withListed && zone.Export != nil {
			labels = append(labels, zone.Export.Labels())
		}
		for _, some := range labels {
			for label := range some {
				filter.Survey(&zonefile.Record{Owner: dnsname.Join(label, zone.Name)})
			}
		}
	}
	return filter
}
