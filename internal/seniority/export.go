package seniority

import (
	"iter"
	"maps"
	"sync"
	"time"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy"
)

// An Export is what the registry's own list of registrations says of one zone,
// under one set of policies. Its juniors depend on nothing else: not on the zone,
// the clock, or any earlier load. It is safe for concurrent use.
type Export struct {
	written time.Time
	list    List
	ranks   *Ranks
	juniors Juniors

	mu sync.Mutex
	// listed holds the answers of unlisted so far. They are asked for only about a
	// ledger's juniors, so an index of every label would be wasted.
	listed map[string]bool
}

// NewExport ranks the labels of some lists, which must not change afterwards.
func NewExport(policies []*idnpolicy.Policy, written time.Time, lists ...*List) *Export {
	e := &Export{written: written, listed: map[string]bool{}}
	for _, list := range lists {
		e.list.chunks = append(e.list.chunks, list.chunks...)
	}
	builder := idnpolicy.NewBuilder(policies...)
	for label, r := range e.list.all() {
		if r.Created != 0 || r.Holder != 0 {
			_, _ = builder.Add(string(label), 0) // an invalid label blocks nothing
		}
	}
	e.ranks = e.list.Rank(builder.Build())
	e.juniors = e.ranks.Juniors(func(string) bool { return true })
	return e
}

// Empty reports whether no label is listed.
func (e *Export) Empty() bool { return len(e.list.chunks) == 0 }

// Labels yields the listed labels. One may come more than once.
func (e *Export) Labels() iter.Seq[string] {
	return func(yield func(string) bool) {
		for label := range e.list.all() {
			if !yield(string(label)) {
				return
			}
		}
	}
}

// Juniors returns the listed juniors among the labels that count. Their seniors
// need not count: a name that is parked or on hold keeps its rank.
func (e *Export) Juniors(counts func(label string) bool) Juniors {
	juniors := Juniors{}
	for junior, senior := range e.juniors {
		if counts(junior) {
			juniors[junior] = senior
		}
	}
	return juniors
}

// unlisted returns those of the juniors that the export does not list.
func (e *Export) unlisted(juniors Juniors) Juniors {
	e.mu.Lock()
	defer e.mu.Unlock()
	known := len(e.listed)
	for junior := range juniors {
		if _, asked := e.listed[junior]; !asked {
			e.listed[junior] = false
		}
	}
	if len(e.listed) > known {
		for label := range e.list.all() {
			if listed, asked := e.listed[string(label)]; asked && !listed {
				e.listed[string(label)] = true
			}
		}
	}
	juniors = maps.Clone(juniors)
	maps.DeleteFunc(juniors, func(junior, _ string) bool { return e.listed[junior] })
	return juniors
}
