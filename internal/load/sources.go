package load

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/miekg/dns"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/judge"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/lists"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/source"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/xfr"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/zonefile"
)

// readOwnSources gets names as the server would, for the zones that have none yet.
func (r *reading) readOwnSources() error {
	for _, d := range r.Directives {
		zones := slices.DeleteFunc(slices.Clone(r.names.Zones), func(zone *Zone) bool { return zone.Known || !slices.Contains(d.Zones, zone.Name) })
		var err error
		switch {
		case len(zones) == 0:
		case len(d.Registered) > 0 && (!r.PrefersZone || slices.ContainsFunc(zones, d.lacksZoneFile)):
			err = d.At(r.readLists(d, zones), "registered")
		case len(d.Primaries) > 0:
			err = d.At(r.transfer(d, zones), "primary")
		default:
			err = r.readZoneFiles(d, zones)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (d *Directive) lacksZoneFile(zone *Zone) bool {
	_, found := d.block.ZoneFileOf(zone.Name)
	return !found
}

func (r *reading) readLists(d *Directive, zones []*Zone) error {
	reader := r.readerFor(d)
	reader.Origin, reader.Column = judge.Origin(d.Zones), d.Column
	for _, path := range d.Registered {
		if err := reader.Read(path, func(e lists.Entry) error { return r.names.addUnder(zones, e) }); err != nil {
			return err
		}
	}
	for _, zone := range zones {
		zone.Known = true
	}
	return nil
}

func (r *reading) readZoneFiles(d *Directive, zones []*Zone) error {
	for i, zone := range zones {
		file, found := d.block.ZoneFileOf(zone.Name)
		if !found {
			why := "the Corefile has no source of names for this zone"
			if len(d.block.OtherBackends) > 0 {
				why = "only a running server can get them from " + strings.Join(d.block.OtherBackends, " or ")
			}
			r.warnOfNoNames(zone, why)
			continue
		}
		if file.FallsThrough {
			r.Warnf("%s: file has fallthrough, so the server may have more names than this file; give all of them with --registered", file.Path)
		}
		reader := r.Reader
		reader.Origin, zone.Known = file.Origin, true
		err := reader.ReadZone(file.Path, func(record *zonefile.Record) error {
			if e := EntryOf(record); zonefile.Registers(record.Type) && (dnsname.IsSubDomain(zone.Name, e.Name) || (e.Apex || e.Host != "") && dnsname.IsSubDomain(e.Name, zone.Name)) {
				return r.names.addUnder(zones[i:i+1], e)
			}
			return nil
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// EntryOf returns a record's owner as a server would load it, even from raw UTF-8.
func EntryOf(r *zonefile.Record) lists.Entry {
	return lists.Entry{Name: r.Owner, Apex: r.Type == dns.TypeSOA, Host: r.Host, Place: r.Place}
}

func (r *reading) warnOfNoNames(zone *Zone, why string) {
	r.Warnf("zone %s: the registered names are not known, because %s. Variants cannot be checked; give the names with --registered", dnsname.Describe(zone.Name), why)
}

func (r *reading) transfer(d *Directive, zones []*Zone) (err error) {
	var key *xfr.Key
	if d.PrimaryKey != "" {
		if key, err = xfr.ReadKey(d.PrimaryKey); err != nil {
			return fmt.Errorf("%w; without the key, give the names with --registered", err)
		}
	}
	// All are made before any is asked, so that one transfer can serve several zones.
	upstream := source.NewUpstream(d.Primaries)
	var primaries []*source.Primary
	for _, zone := range zones {
		primaries = append(primaries, source.NewPrimary(zone.Name, upstream, key, !d.Implied))
	}
	for i, zone := range zones {
		var held heldNames
		update, err := primaries[i].Fetch(context.Background(), true, &held)
		if errors.Is(err, source.ErrNoZone) {
			r.warnOfNoNames(zone, "the primary refuses queries for it")
			continue
		} else if err != nil {
			return fmt.Errorf("cannot get the registered names: %w. If you cannot use the primary, give the names with --registered", err)
		}
		for _, warning := range update.Warnings {
			r.Warnf("%s", warning)
		}
		zone.Known = true
		for _, e := range held {
			if err := r.names.addUnder(zones[i:i+1], lists.Entry{Name: e.name, Host: e.host, Again: e.again}); err != nil {
				return err
			}
		}
	}
	return nil
}

// heldNames is a source.Receiver. It holds the names back, since a transfer may start over.
type heldNames []heldName

type heldName struct {
	name, host string
	again      bool
}

func (h *heldNames) Begin() { *h = nil }

func (h *heldNames) Add(e lists.Entry) error {
	*h = append(*h, heldName{e.Name, e.Host, e.Again})
	return nil
}
