package main

import (
	"fmt"
	"io"
	"slices"

	"github.com/miekg/dns"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/judge"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/lists"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/withhold"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/zonefile"
)

// A zoneToFilter is a zone file that has been read.
type zoneToFilter struct {
	apex    string
	records *spool
	// zones holds all configured zones, with the labels that the file has for them.
	zones []*judge.Zone
	// whole indexes those of which the file has every label. To the ledger, any
	// other would seem to have lost its names.
	whole []int
}

func readZoneToFilter(s *setup, path string) (*zoneToFilter, error) {
	records, err := newSpool()
	if err != nil {
		return nil, err
	}
	z := &zoneToFilter{records: records}
	reader := s.reader
	reader.Open = func(path string) (io.ReadCloser, error) { return openWhole(s.console, path) }
	switch err = reader.ReadZone(path, z.add); {
	case err != nil:
	case z.apex == "":
		err = fmt.Errorf("%s: there is no SOA record, so this is not a whole zone", path)
	default:
		err = z.register(s)
	}
	if err == nil && len(z.whole) == 0 {
		err = fmt.Errorf("%s: this is the zone %s, which holds none of the zones to judge; check --zone or --conf", path, dnsname.Describe(z.apex))
	}
	if err != nil {
		records.close()
		return nil, err
	}
	return z, nil
}

func (z *zoneToFilter) add(r *zonefile.Record) error {
	if r.Type == dns.TypeSOA {
		if z.apex != "" && z.apex != r.Owner {
			return fmt.Errorf("%s: a second zone, %s, starts here; give one zone at a time", r.Place, dnsname.Describe(r.Owner))
		}
		z.apex = r.Owner
	}
	return z.records.add(r)
}

// register builds the registries from the file's own records.
func (z *zoneToFilter) register(s *setup) error {
	if len(s.zones) == 0 && s.corefile == "" && z.apex != dnsname.Root {
		s.zones = []string{z.apex}
		s.directives[0].Zones = s.zones
	}
	collectors := make([]*judge.Collector, len(s.directives))
	for i, d := range s.directives {
		collectors[i] = judge.NewCollector(d.rules, d.Zones)
	}
	delegated, last := map[string]bool{}, ""
	err := z.records.each(func(r *zonefile.Record, _ []byte) error {
		for _, zone := range s.zones {
			if r.Type == dns.TypeNS && len(r.Owner) > len(z.apex) && dnsname.IsSubDomain(r.Owner, zone) {
				delegated[zone] = true
			}
		}
		if r.Owner == last || !r.Registers() || len(s.zones) == 0 {
			return nil
		}
		last = r.Owner
		for _, collector := range collectors {
			if err := collector.Add(lists.Entry{Name: r.Owner}); err != nil {
				return err
			}
		}
		return nil
	})
	for _, collector := range collectors {
		z.zones = append(z.zones, collector.Finish()...)
	}
	for i, zone := range z.zones {
		if dnsname.IsSubDomain(z.apex, zone.Name) && !delegated[zone.Name] {
			z.whole = append(z.whole, i)
		}
	}
	return err
}

// dependents reads the records twice, so as to hold only those of the dependents.
func (z *zoneToFilter) dependents(selection *withhold.Selection) ([]withhold.Dependent, error) {
	if len(selection.Withheld) == 0 {
		return nil, nil
	}
	owners := map[string]bool{}
	err := z.records.each(func(r *zonefile.Record, _ []byte) error {
		if selection.Withholds(r.Host) && selection.Keeps(r) {
			owners[r.Owner] = true
		}
		return nil
	})
	if err != nil || len(owners) == 0 {
		return nil, err
	}
	dependents := withhold.NewDependents([]string{z.apex})
	err = z.records.each(func(r *zonefile.Record, _ []byte) error {
		if owners[r.Owner] {
			dependents.Add(lists.Entry{Name: r.Owner, Host: r.Host, Place: r.Place})
		}
		return nil
	})
	return dependents.FindUnder(selection.Withholds), err
}

// outermost returns the whole zone that is nearest to the apex.
func (z *zoneToFilter) outermost() *judge.Zone {
	return z.zones[slices.MinFunc(z.whole, func(a, b int) int { return len(z.zones[a].Name) - len(z.zones[b].Name) })]
}
