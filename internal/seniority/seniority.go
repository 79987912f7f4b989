// Package seniority says which labels are juniors: look-alikes of a label that was
// registered before them. It tells that from the registry's export, from the dates
// in lists of registered names, or by a ledger. When in doubt, a label is no junior.
package seniority

import (
	"maps"
	"slices"
	"time"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/ledger"
)

// Juniors maps each junior to its senior. Both are A-labels.
type Juniors = ledger.Juniors

// Evidence is what the juniors of one zone are told from. Any part may be nil.
type Evidence struct {
	// Export decides alone for the labels that it lists.
	Export *Export
	Ledger *ledger.Ledger
	// Dates comes from the lists of registered names, and goes with no other part.
	Dates *Ranks
}

// Ranks returns the dates and the holders of the look-alikes, or nil.
func (e Evidence) Ranks() *Ranks {
	if e.Export != nil {
		return e.Export.ranks
	}
	return e.Dates
}

// A Ranking is the juniors of one version of a zone. It is immutable.
type Ranking struct {
	Evidence
	// Juniors holds only registered labels.
	Juniors Juniors
	// Released holds, in order, the registered labels that this load has ended as
	// juniors of the ledger. That is for good.
	Released []string
}

// A Load is one version of a zone's labels, and what it is to the ledger.
type Load struct {
	Zone     string
	Registry *idnpolicy.Registry
	Time     time.Time
	Use      Use
	// Change, if it is known, saves the ledger from comparing every label.
	Change *ledger.Change
}

// A Use says how a load meets the ledger.
type Use int

// The uses of a ledger.
const (
	// Preview gives what Record would, and writes nothing.
	Preview Use = iota
	// Record adds the load to the zone's history.
	Record
	// Consult takes the juniors that are recorded, for labels from another source.
	Consult
)

// Rank returns the juniors of a load.
func (e Evidence) Rank(l Load) Ranking {
	r := Ranking{Evidence: e, Juniors: Juniors{}}
	switch {
	case e.Export != nil:
		r.Juniors = e.Export.Juniors(l.Registry.Contains)
	case e.Dates != nil:
		r.Juniors = e.Dates.Juniors(l.Registry.Contains)
	}
	if e.Ledger == nil {
		return r
	}
	switch l.Use {
	case Preview:
		maps.Copy(r.Juniors, e.leftToLedger(l, e.Ledger.PreviewChange(l.Zone, l.Registry, l.Change, l.Time)))
	case Consult:
		maps.Copy(r.Juniors, e.leftToLedger(l, e.Ledger.Recorded(l.Zone, l.Registry)))
	case Record:
		before := e.leftToLedger(l, e.Ledger.Juniors(l.Zone))
		maps.Copy(r.Juniors, e.leftToLedger(l, e.Ledger.RecordChange(l.Zone, l.Registry, l.Change, l.Time)))
		maps.DeleteFunc(before, func(junior, _ string) bool { return r.Juniors[junior] != "" || !l.Registry.Contains(junior) })
		r.Released = slices.Sorted(maps.Keys(before))
	}
	return r
}

// leftToLedger keeps those of a ledger's juniors that the export could not know of.
// A senior that it should have known of, and does not list, may be only glue that
// was left behind.
func (e Evidence) leftToLedger(l Load, juniors Juniors) Juniors {
	if e.Export == nil {
		return juniors
	}
	listed := e.Export.listedAmong(juniors)
	firstSeen := func(label string) time.Time { return e.Ledger.FirstSeen(l.Zone, label, l.Time) }
	maps.DeleteFunc(juniors, func(junior, senior string) bool {
		isNew := !listed[junior] && firstSeen(junior).After(e.Export.written)
		isRegistered := listed[senior] || firstSeen(senior).Unix() >= e.Export.written.Unix()
		return !isNew || !isRegistered || e.Export.juniors[senior] != ""
	})
	return juniors
}

// Concerned returns the labels whose presence in a zone matters to Among.
func (r Ranking) Concerned() []string {
	if r.Dates != nil {
		return slices.Collect(maps.Keys(r.Dates.of))
	}
	labels := slices.AppendSeq(slices.Collect(maps.Keys(r.Juniors)), maps.Values(r.Juniors))
	if r.Export != nil {
		labels = slices.AppendSeq(labels, maps.Keys(r.Export.juniors))
	}
	return labels
}

// Among returns the juniors of a zone whose records are at hand. The load may have
// come from a list, or from another version of the zone.
func (r Ranking) Among(inZone func(label string) bool) Juniors {
	if r.Dates != nil {
		return r.Dates.Juniors(inZone)
	}
	juniors := maps.Clone(r.Juniors)
	maps.DeleteFunc(juniors, func(junior, senior string) bool { return !inZone(junior) || !inZone(senior) })
	if r.Export != nil {
		maps.Copy(juniors, r.Export.Juniors(inZone))
	}
	return juniors
}
