package main

import (
	"time"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/config"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/judge"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/ledger"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/lists"
)

// A seniority finds the juniors for export zone, and then brings the ledgers up to date.
type seniority struct {
	setup *setup
	// lists is --registered. It gives only dates: the zone file says what resolves.
	lists []string
	now   time.Time
	books []*openLedger
}

// An openLedger is a ledger, and the zones that are to be recorded in it.
type openLedger struct {
	*ledger.Ledger
	path  string
	zones []*judge.Zone
}

func (s *seniority) withJuniors(zone *judge.Zone) (*judge.Zone, error) {
	d := s.setup.directiveOf(zone)
	if d.NeedsDates() {
		dates, err := s.readDates(d, zone)
		if err != nil {
			return nil, err
		}
		return zone.WithJuniors(dates.Juniors(zone.Registry)), nil
	}
	if len(s.lists) > 0 {
		s.setup.console.warnf("--registered is not used: export zone reads only dates from it, for --on-collision with no ledger")
	}
	if d.Ledger == "" {
		return zone, nil
	}
	book, err := s.open(d.Ledger)
	if err != nil {
		return nil, d.At(err, "ledger")
	}
	book.zones = append(book.zones, zone)
	return previewLedger(s.setup, book.Ledger, zone, s.now), nil
}

// previewLedger says so if the ledger is new, as it seems to be when its path is mistyped.
func previewLedger(s *setup, book *ledger.Ledger, zone *judge.Zone, now time.Time) *judge.Zone {
	if zone.JudgesJuniors() && zone.Registry.Len() > 0 && !book.Knows(zone.Name) {
		s.console.warnf("the ledger %s has no history of %s yet, so no name is a junior", s.directiveOf(zone).Ledger, dnsname.Describe(zone.Name))
	}
	return zone.WithJuniors(book.Preview(zone.Name, zone.Registry, now))
}

func (s *seniority) open(path string) (*openLedger, error) {
	for _, book := range s.books {
		if sameFile(book.path, path) {
			return book, nil
		}
	}
	book, err := ledger.Open(path)
	if err != nil {
		return nil, err
	}
	if book.Lost() {
		s.setup.console.warnf("%s: some changes were never saved, so the names that are new in this zone file do not become juniors", path)
	}
	s.books = append(s.books, &openLedger{Ledger: book, path: path})
	return s.books[len(s.books)-1], nil
}

func (s *seniority) readDates(d *directive, zone *judge.Zone) (*ledger.Dates, error) {
	paths, reader := s.lists, s.setup.reader
	if len(paths) == 0 {
		paths = d.Registered
	}
	reader.Dates, reader.Origin, reader.Column = true, judge.Origin(d.Zones), d.Column
	dates, found := new(ledger.Dates), false
	add := func(e lists.Entry) error {
		label, inside := dnsname.TrimDot(e.Name), true
		if !e.Bare {
			label, inside = dnsname.LabelUnder(zone.Name, e.Name)
		}
		if inside {
			dates.Add(label, e.Created)
		}
		found = found || ledger.IsDate(e.Created)
		return nil
	}
	for _, path := range paths {
		if err := reader.Read(path, add); err != nil {
			return nil, err
		}
	}
	if !found {
		return nil, d.At(config.ErrNoSeniority, "on_collision")
	}
	reportUndated(s.setup, zone, dates)
	return dates, nil
}

// reportUndated leaves out the invalid labels, which are neither with any date.
func reportUndated(s *setup, zone *judge.Zone, dates *ledger.Dates) {
	var undated judge.Findings
	for label := range zone.Registry.Labels() {
		if !dates.Has(label) && zone.Registry.Check(label) == nil {
			undated.AddEntry(lists.Entry{Name: dnsname.Join(label, zone.Name)})
		}
	}
	s.report(&undated, "names with no readable date, which are neither junior nor senior")
}

func (s *seniority) record() error {
	for _, book := range s.books {
		for _, zone := range book.zones {
			book.Record(zone.Name, zone.Registry, s.now)
		}
		if err := book.Save(); err != nil {
			return err
		}
	}
	return nil
}

// abandon gives up the locks. No zone goes out unless record has saved it.
func (s *seniority) abandon() {
	for _, book := range s.books {
		book.Abandon()
	}
}
