// Package seniority says which labels are juniors: registered look-alikes of a
// label that was registered before them. It tells that from the dates in lists, or
// by a ledger. When in doubt, a label is no junior.
package seniority

import (
	"maps"
	"time"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/ledger"
)

// Juniors maps each junior to its senior. Both are A-labels.
type Juniors = ledger.Juniors

// Evidence is what the juniors of one zone are told from. Any part may be nil.
type Evidence struct {
	// Dates comes from the lists of registered names, and goes with no other part.
	Dates  *Ranks
	Ledger *ledger.Ledger
}

// A Ranking is the juniors of one version of a zone. It is immutable.
type Ranking struct {
	Evidence
	// Juniors holds only registered labels.
	Juniors Juniors
}

// A Load is one version of a zone's labels, and what it is to the ledger.
type Load struct {
	Zone     string
	Registry *idnpolicy.Registry
	Time     time.Time
	Use      Use
	// Added and Removed hold the difference from the last load, for RecordChange.
	Added, Removed []string
}

// A Use says how a load meets the ledger.
type Use int

// The uses of a ledger.
const (
	// Preview gives what Record would, and writes nothing.
	Preview Use = iota
	// Record adds the load to the zone's history.
	Record
	// RecordChange is Record for a load that follows a recorded one, under the same policies.
	RecordChange
	// Consult takes the juniors that are recorded, for labels from another source.
	Consult
)

// Rank returns the juniors of a load.
func (e Evidence) Rank(l Load) Ranking {
	r := Ranking{Evidence: e}
	switch {
	case e.Dates != nil:
		r.Juniors = e.Dates.Juniors(l.Registry.Contains)
	case e.Ledger != nil:
		r.Juniors = l.byLedger(e.Ledger)
	}
	return r
}

func (l Load) byLedger(book *ledger.Ledger) Juniors {
	switch l.Use {
	case Record:
		return book.Record(l.Zone, l.Registry, l.Time)
	case RecordChange:
		return book.RecordChange(l.Zone, l.Registry, l.Added, l.Removed, l.Time)
	case Consult:
		return book.Recorded(l.Zone, l.Registry)
	}
	return book.Preview(l.Zone, l.Registry, l.Time)
}

// Labels returns the labels whose presence in a zone matters to Among.
func (r Ranking) Labels() []string {
	var labels []string
	for _, senior := range r.Juniors {
		labels = append(labels, senior)
	}
	return labels
}

// Among returns the juniors of a zone whose records are at hand, which may be newer
// or older than the load. A junior counts only if its senior is in those records.
func (r Ranking) Among(inZone func(label string) bool) Juniors {
	juniors := maps.Clone(r.Juniors)
	maps.DeleteFunc(juniors, func(_, senior string) bool { return !inZone(senior) })
	return juniors
}
