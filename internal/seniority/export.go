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
	// listed holds the answers of listedAmong so far. They are asked for only about a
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

// HasJuniors reports whether any listed label is a junior.
func (e *Export) HasJuniors() bool { return len(e.juniors) > 0 }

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

// listedAmong says which of some juniors and their seniors the export lists.
func (e *Export) listedAmong(juniors Juniors) map[string]bool {
	e.mu.Lock()
	defer e.mu.Unlock()
	answers, known := map[string]bool{}, true
	for junior, senior := range juniors {
		for _, label := range [...]string{junior, senior} {
			listed, asked := e.listed[label]
			answers[label], known = listed, known && asked
		}
	}
	if known {
		return answers
	}
	for label := range e.list.all() {
		if _, wanted := answers[string(label)]; wanted {
			answers[string(label)] = true
		}
	}
	maps.Copy(e.listed, answers)
	return answers
}
