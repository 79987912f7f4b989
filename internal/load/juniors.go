package load

import (
	"time"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/config"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/judge"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/ledger"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/lists"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/seniority"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/textfile"
)

const undatedNames = "names with no readable date, which are neither junior nor senior"

// Rank gives a zone its juniors, by its Dates if it is told to. It writes to no ledger.
func (s *Setup) Rank(zone *Zone, ledgers *Ledgers, byDates bool) (err error) {
	var evidence seniority.Evidence
	d := s.DirectiveOf(zone.Name)
	if byDates {
		evidence.Dates = zone.Dates.Rank(zone.Registry)
	}
	if err := s.readSeniority(d, nil); err != nil {
		return err
	}
	evidence.Export = d.seniority.Export(zone.Zone, s.Warnf)
	if d.Ledger != "" {
		if evidence.Ledger, err = ledgers.get(d.Ledger); err != nil {
			return d.At(err, "ledger")
		}
		// A ledger seems new when its path is mistyped.
		if zone.JudgesJuniors() && evidence.Export == nil && zone.Registry.Len() > 0 && !evidence.Ledger.Knows(zone.Name) {
			s.Warnf("the ledger %s has no history of %s yet, so no name is a junior", d.Ledger, dnsname.Describe(zone.Name))
		}
	}
	zone.Zone = zone.Ranked(evidence, seniority.Load{Time: ledgers.Now})
	return nil
}

func (s *Setup) readSeniority(d *Directive, also func(lists.Entry) error) (err error) {
	if d.seniority != nil || len(d.Seniority) == 0 {
		return nil
	}
	if d.seniority, err = ReadSeniority(d.Settings, s.Reader, also); err != nil {
		return d.At(err, "seniority")
	}
	d.seniority.Report(s.Warnf)
	return nil
}

// ReadDates gives a zone the dates in some lists, and none of their names. With no
// paths, it reads the registered lists of the zone's directive.
func (s *Setup) ReadDates(zone *Zone, paths []string) error {
	d, reader := s.DirectiveOf(zone.Name), s.Reader
	if len(paths) == 0 {
		paths = d.Registered
	}
	reader.Dates, reader.Origin, reader.Column = true, judge.Origin(d.Zones), d.Column
	found := false
	add := func(e lists.Entry) error {
		label, inside := dnsname.TrimDot(e.Name), true
		if !e.Bare {
			label, inside = dnsname.LabelUnder(zone.Name, e.Name)
		}
		created := seniority.Date(e.Created)
		if found = found || created != 0; inside && created != 0 {
			zone.Dates.Add(label, seniority.Registration{Created: created})
		}
		return nil
	}
	for _, path := range paths {
		if err := reader.Read(path, add); err != nil {
			return err
		}
	}
	if !found {
		return d.At(config.ErrNoSeniority, "on_collision")
	}
	s.ReportUndated(zone, zone.Dates.Dates())
	return nil
}

// ReportUndated leaves out the invalid labels, which are never junior or senior.
func (s *Setup) ReportUndated(zone *Zone, dateOf func(label string) int64) {
	var undated judge.Findings
	for label := range zone.Registry.Labels() {
		if dateOf(label) == 0 && zone.Registry.Check(label) == nil {
			undated.AddEntry(lists.Entry{Name: dnsname.Join(label, zone.Name)})
		}
	}
	s.report(&undated, undatedNames)
}

// Ledgers opens each ledger of one run once, however its path is spelled.
type Ledgers struct {
	// Now is the time of the run's loads.
	Now   time.Time
	open  func(path string) (*ledger.Ledger, error)
	books map[string]*ledger.Ledger
}

// ReadLedgers returns ledgers that are never written.
func (s *Setup) ReadLedgers() *Ledgers {
	return &Ledgers{time.Now(), ledger.Read, map[string]*ledger.Ledger{}}
}

// LockLedgers returns ledgers that may be written. Call Abandon afterwards.
func (s *Setup) LockLedgers() *Ledgers {
	ledgers := s.ReadLedgers()
	ledgers.open = func(path string) (*ledger.Ledger, error) {
		book, err := ledger.Open(path)
		if err == nil && book.Lost() {
			s.Warnf("%s: some changes were never saved, so the names that are new in this zone file do not become juniors", path)
		}
		return book, err
	}
	return ledgers
}

func (l *Ledgers) get(path string) (*ledger.Ledger, error) {
	for openPath, book := range l.books {
		if textfile.Same(openPath, path) {
			return book, nil
		}
	}
	book, err := l.open(path)
	if err == nil {
		l.books[path] = book
	}
	return book, err
}

// Save makes what was recorded durable.
func (l *Ledgers) Save() error {
	for _, book := range l.books {
		if err := book.Save(); err != nil {
			return err
		}
	}
	return nil
}

// Abandon gives up the locks, and saves nothing.
func (l *Ledgers) Abandon() {
	for _, book := range l.books {
		book.Abandon()
	}
}
