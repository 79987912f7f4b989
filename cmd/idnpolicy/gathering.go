package main

import (
	"context"
	"iter"
	"slices"
	"time"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/config"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/judge"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/ledger"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/lists"
)

// A gathering collects the registered names for the zones of a setup. Set the
// first fields, and then call gather, or else its steps one by one.
type gathering struct {
	// invalid is judge.Collector's Invalid. seen is told of every entry.
	invalid func(*judge.Zone, lists.Entry, *idnpolicy.Error)
	seen    func(lists.Entry)
	// wantDates asks for the dates in lists even if no action needs them. So does
	// tryDates where there is no ledger, but then dates in doubt are only ignored.
	wantDates, tryDates bool
	shareBareLabels     bool

	// inside counts the names that lie in a zone. The others are skipped.
	inside           int
	outside, undated judge.Findings

	setup      *setup
	collectors map[*directive]*judge.Collector
	// named holds the zones that have been given a name, or a source of their own.
	named     map[string]bool
	readFiles bool
	// doubtsDates is set once a list has left the order of day and month in doubt.
	doubtsDates bool
}

func (s *setup) newGathering() *gathering {
	g := &gathering{
		invalid: func(*judge.Zone, lists.Entry, *idnpolicy.Error) {}, seen: func(lists.Entry) {},
		setup: s, collectors: map[*directive]*judge.Collector{}, named: map[string]bool{},
	}
	for _, d := range s.directives {
		g.collectors[d] = g.newCollector(d)
	}
	return g
}

func (g *gathering) newCollector(d *directive) *judge.Collector {
	collector := judge.NewCollector(d.rules, d.Zones)
	collector.Invalid = func(zone *judge.Zone, e lists.Entry, violation *idnpolicy.Error) { g.invalid(zone, e, violation) }
	collector.Undated = func(e lists.Entry) {
		if g.asksDates(d) {
			g.undated.AddEntry(e)
		}
	}
	return collector
}

func (g *gathering) needsDates(d *directive) bool { return g.wantDates || d.NeedsDates() }

func (g *gathering) asksDates(d *directive) bool {
	return g.needsDates(d) || g.tryDates && d.Ledger == "" && !g.doubtsDates
}

// readerFor reads the dates that the directives have a use for.
func (g *gathering) readerFor(directives ...*directive) lists.Reader {
	reader := g.setup.reader
	reader.Dates = slices.ContainsFunc(directives, g.asksDates)
	if !slices.ContainsFunc(directives, g.needsDates) {
		reader.DateFault = func(err error) {
			g.doubtsDates = true
			g.setup.console.warnf("the dates are ignored, so no junior is shown: %v", err)
		}
	}
	return reader
}

// gather reads the files, and the Corefile's sources for the zones that those
// leave empty. It returns the zones with their juniors, and writes to no ledger.
func (g *gathering) gather(files ...[]string) ([]*judge.Zone, error) {
	if err := g.read(slices.Concat(files...)); err != nil {
		return nil, err
	}
	if err := g.readOwnSources(); err != nil {
		return nil, err
	}
	zones, err := g.finish()
	if err != nil {
		return nil, err
	}
	return zones, g.previewJuniors(zones)
}

func (g *gathering) read(paths []string) error {
	reader := g.readerFor(g.setup.directives...)
	for _, path := range paths {
		g.readFiles = true
		if err := reader.Read(path, g.add); err != nil {
			return err
		}
	}
	return nil
}

// readOwnSources reads what the Corefile names, for the zones that have no name yet.
func (g *gathering) readOwnSources() error {
	if g.setup.corefile == "" {
		return nil
	}
	for _, d := range g.setup.directives {
		sources := corefileSources{d, g.readerFor(d), g.setup.console, g.addUnder, func(zone string) { g.named[zone] = true }}
		if err := sources.read(slices.DeleteFunc(slices.Clone(d.Zones), func(zone string) bool { return g.named[zone] })); err != nil {
			return err
		}
	}
	return nil
}

// add registers a name in every zone that it lies in.
func (g *gathering) add(e lists.Entry) error {
	if len(g.setup.zones) > 0 {
		return g.addUnder(g.setup.zones, e)
	}
	if e.Apex && dnsname.Parent(e.Name) != dnsname.Root {
		g.setup.console.warnf("%s: this is the zone %s; to judge the names under it, give --zone %s", e.Place, dnsname.Describe(e.Name), dnsname.TrimDot(e.Name))
	}
	g.seen(e)
	g.inside++
	return g.collectors[g.setup.directives[0]].Add(e)
}

func (g *gathering) addUnder(zones []string, e lists.Entry) error {
	g.seen(e)
	if e.Again {
		return nil
	}
	if !e.Bare && judge.Governing(zones, e.Name) < 0 {
		g.outside.AddEntry(e)
		return nil
	}
	g.inside++
	for _, d := range g.setup.directives {
		for _, zone := range d.Zones {
			if !slices.Contains(zones, zone) || !e.Bare && !dnsname.IsSubDomain(zone, e.Name) {
				continue
			}
			g.named[zone] = true
			if err := g.collectors[d].AddUnder(zone, e); err != nil {
				return err
			}
		}
	}
	return nil
}

// knowsNamesOf reports whether anything has said which names are registered in a zone.
func (g *gathering) knowsNamesOf(zone *judge.Zone) bool {
	return g.named[zone.Name] || g.readFiles && g.setup.corefile == ""
}

// finish returns the zones, which have no juniors yet.
func (g *gathering) finish() ([]*judge.Zone, error) {
	g.reportOutside()
	var zones []*judge.Zone
	for _, d := range g.setup.directives {
		if g.shareBareLabels && len(d.Zones) == 0 {
			if err := g.collectors[d].ShareBareLabels(); err != nil {
				return nil, err
			}
		}
		zones = append(zones, g.collectors[d].Finish()...)
	}
	return zones, nil
}

func (g *gathering) reportOutside() {
	g.setup.report(&g.outside, "names that lie outside the zones, skipped")
}

// previewJuniors replaces each zone by one with its juniors: those that its
// ledger would have, or with no ledger those that the dates give.
func (g *gathering) previewJuniors(zones []*judge.Zone) error {
	ledgers, someDates := map[string]*ledger.Ledger{}, false
	for i, zone := range zones {
		d := g.setup.directiveOf(zone)
		if d.Ledger != "" && ledgers[d.Ledger] == nil {
			book, err := ledger.Read(d.Ledger)
			if err != nil {
				return d.At(err, "ledger")
			}
			ledgers[d.Ledger] = book
		}
		switch {
		case d.Ledger != "":
			zones[i] = previewLedger(g.setup, ledgers[d.Ledger], zone, time.Now())
		case g.asksDates(d) && g.collectors[d].HasDates():
			zones[i], someDates = zone.WithJuniors(g.dates(zone).Juniors(zone.Registry)), true
		case d.NeedsDates() && (zone.Registry.Len() > 0 || !g.knowsNamesOf(zone)):
			return d.At(config.ErrNoSeniority, "on_collision")
		}
	}
	if someDates {
		g.setup.report(&g.undated, "names with no readable date, which are neither junior nor senior")
	}
	return nil
}

func (g *gathering) dates(zone *judge.Zone) *ledger.Dates {
	return g.collectors[g.setup.directiveOf(zone)].Dates(zone)
}

// collisions yields the colliding pairs of a finished zone, with their places.
func (g *gathering) collisions(zone *judge.Zone) iter.Seq[[2]lists.Entry] {
	return g.collectors[g.setup.directiveOf(zone)].Collisions(context.Background(), zone)
}
