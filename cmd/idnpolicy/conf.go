package main

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/judge"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/lists"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/source"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/xfr"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/zonefile"
)

// A corefileSources reads registered names from where a Corefile's directive says.
type corefileSources struct {
	*directive
	reader  lists.Reader
	console *console
	// add registers a name under the zones. done marks a zone whose names are known.
	add  func(zones []string, e lists.Entry) error
	done func(zone string)
}

// read gets the names of the zones as the server would, or says that it cannot.
func (s corefileSources) read(zones []string) error {
	switch {
	case len(zones) == 0:
		return nil
	case len(s.Registered) > 0:
		return s.At(s.readLists(zones), "registered")
	case len(s.Primaries) > 0:
		return s.At(s.transfer(zones), "primary")
	}
	for _, zone := range zones {
		if err := s.readZoneFile(zone); err != nil {
			return err
		}
	}
	return nil
}

func (s corefileSources) readLists(zones []string) error {
	s.reader.Origin, s.reader.Column = judge.Origin(s.Zones), s.Column
	for _, path := range s.Registered {
		if err := s.reader.Read(path, func(e lists.Entry) error { return s.add(zones, e) }); err != nil {
			return err
		}
	}
	for _, zone := range zones {
		s.done(zone)
	}
	return nil
}

func (s corefileSources) readZoneFile(zone string) error {
	file, found := s.block.ZoneFileOf(zone)
	if !found {
		why := "the Corefile has no source of names for this zone"
		if len(s.block.OtherBackends) > 0 {
			why = "only a running server can get them from " + strings.Join(s.block.OtherBackends, " or ")
		}
		s.warnOfNoNames(zone, why)
		return nil
	}
	if file.FallsThrough {
		s.console.warnf("%s: file has fallthrough, so the server may have more names than this file; give all of them with --registered", file.Path)
	}
	s.reader.Origin = file.Origin
	s.done(zone)
	return s.reader.ReadZone(file.Path, func(r *zonefile.Record) error {
		if !r.Registers() || !dnsname.IsSubDomain(zone, r.Owner) {
			return nil
		}
		return s.add([]string{zone}, lists.Entry{Name: r.Owner, Host: r.Host, Place: r.Place})
	})
}

func (s corefileSources) warnOfNoNames(zone, why string) {
	s.console.warnf("zone %s: the registered names are not known, because %s. Variants cannot be checked; give the names with --registered", dnsname.Describe(zone), why)
}

func (s corefileSources) transfer(zones []string) (err error) {
	var key *xfr.Key
	if s.PrimaryKey != "" {
		key, err = xfr.ReadKey(s.PrimaryKey)
		if err != nil {
			return fmt.Errorf("%w; without the key, give the names with --registered", err)
		}
	}
	upstream := source.NewUpstream(s.Primaries)
	var primaries []*source.Primary
	for _, zone := range zones {
		primaries = append(primaries, source.NewPrimary(zone, upstream, key, !s.Implied))
	}
	for i, primary := range primaries {
		var names heldNames
		update, err := primary.Fetch(context.Background(), true, &names)
		if errors.Is(err, source.ErrNoZone) {
			s.warnOfNoNames(zones[i], "the primary refuses queries for it")
			continue
		}
		if err != nil {
			return fmt.Errorf("cannot get the registered names: %w. If you cannot use the primary, give the names with --registered", err)
		}
		for _, warning := range update.Warnings {
			s.console.warnf("%s", warning)
		}
		s.done(zones[i])
		for _, name := range names {
			if dnsname.IsSubDomain(zones[i], name) {
				if err := s.add(zones[i:i+1], lists.Entry{Name: name}); err != nil {
					return err
				}
			}
		}
	}
	return nil
}

// heldNames is a source.Receiver. It holds the names back, since a transfer may start over.
type heldNames []string

func (h *heldNames) Begin() { *h = nil }

func (h *heldNames) Add(e lists.Entry) error {
	if !e.Again {
		*h = append(*h, e.Name)
	}
	return nil
}
