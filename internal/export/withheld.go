package export

import (
	"errors"
	"fmt"
	"iter"
	"maps"
	"slices"
	"strings"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/judge"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/load"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/withhold"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/zonefile"
)

// Withheld returns the labels that would be withheld, in the order of their names.
// The path is that of a zone or a list. If it is empty, the names come from the
// Corefile's sources and from the seniority files. It writes to no ledger.
func Withheld(setup *load.Setup, path string, options Options) ([]withhold.Withheld, error) {
	names, err := readNames(setup, path, options)
	if err != nil {
		return nil, err
	}
	var withheld []withhold.Withheld
	for _, zone := range names.Zones {
		warnOfIdleSettings(setup, zone)
		if zone.Name == dnsname.Root || judge.Governing(setup.Zones, dnsname.Parent(zone.Name)) >= 0 {
			continue // the zone above decides for it, as in a zone file
		}
		selection, err := selectFrom(survey(names, zone.Name, path == ""), options.maxWithheld(setup, zone))
		if err != nil {
			return nil, fmt.Errorf("zone %s: %w", dnsname.Describe(zone.Name), err)
		}
		for _, warning := range selection.Warnings() {
			setup.Warnf("%s", warning)
		}
		withheld = append(withheld, selection.Withheld...)
	}
	slices.SortFunc(withheld, func(a, b withhold.Withheld) int { return strings.Compare(a.Name, b.Name) })
	return withheld, nil
}

func readNames(setup *load.Setup, path string, options Options) (names *load.Names, err error) {
	if path == "" {
		names, err = setup.Load(load.Request{Files: options.DateLists, Records: true})
	} else {
		names, err = readFile(setup, path, options)
	}
	if err != nil {
		return nil, err
	}
	// An empty list would have a script lift every hold.
	known := false
	for _, zone := range names.Zones {
		listed := path == "" && zone.Export != nil
		switch {
		case zone.Name == dnsname.Root && zone.Registry.Len() > 0:
			return nil, errors.New("the list has labels with no zone; give --zone, the zone under which they are registered")
		case listed:
			// A name on hold has left the zone, and must not be released for that reason.
			juniors := zone.Export.Juniors(func(string) bool { return true })
			maps.Copy(juniors, zone.Juniors)
			zone.Zone = zone.WithJuniors(juniors)
		case names.OnlyGlue(zone):
			zone.Zone = zone.WithJuniors(nil)
		}
		known = known || zone.Registry.Len() > 0 || zone.Whole() || listed && !zone.Export.Empty()
	}
	if !known {
		return nil, errors.New("no registered name lies in the zones, so nothing was written; check the file, and --zone or --conf")
	}
	return names, nil
}

func readFile(setup *load.Setup, path string, options Options) (*load.Names, error) {
	names, err := setup.Read(load.Request{Files: []string{path}, OnlyFiles: true, Records: true, ApexIsZone: true})
	if err != nil {
		return nil, err
	}
	ledgers := setup.ReadLedgers()
	for _, zone := range names.Zones {
		switch {
		case zone.Registry.Len() == 0:
		case names.HasDates() && len(options.DateLists) == 0:
			err = setup.Rank(zone, ledgers, setup.DirectiveOf(zone.Name).NeedsDates())
		default:
			err = options.rank(setup, zone, ledgers)
		}
		if err != nil {
			return nil, err
		}
	}
	return names, nil
}

// survey shows a filter every name at or beneath apex that could be withheld.
func survey(names *load.Names, apex string, withListed bool) *withhold.Filter {
	zones := names.Judging()
	for i, zone := range zones {
		// A plain ASCII label may hold the zone's own name servers, which only a zone shows.
		if !slices.ContainsFunc(names.Records, func(r zonefile.Record) bool { return r.Host != "" && dnsname.IsSubDomain(r.Owner, zone.Name) }) {
			zones[i] = new(*zone)
			zones[i].CheckASCII = false
		}
	}
	filter := withhold.NewFilter(apex, zones)
	for _, r := range names.Records {
		if filter.Survey(&r); r.Host != "" {
			filter.Protect(r.Host)
		}
	}
	for _, zone := range zones {
		if !dnsname.IsSubDomain(apex, zone.Name) {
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
