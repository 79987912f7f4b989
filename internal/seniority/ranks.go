package seniority

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy"
)

// Ranks holds the look-alikes of one zone in the order of their registration.
// It is immutable.
type Ranks struct {
	oldestFirst []*rank
	of          map[string]*rank
}

// A rank is the standing of a label that looks like another.
type rank struct {
	label string
	// Registration is the earliest that has a date.
	Registration
	// seniors holds, oldest first, the labels that make this one a junior unless
	// they are juniors themselves.
	seniors []*rank
}

// Rank orders the look-alikes that the registry has.
func (l *List) Rank(registry *idnpolicy.Registry) *Ranks {
	r := &Ranks{of: map[string]*rank{}}
	for collision := range registry.Collisions(context.Background()) {
		for _, label := range collision.Labels {
			if r.of[label] == nil {
				r.of[label] = &rank{label: label}
			}
		}
	}
	for label, registration := range l.all() {
		if found := r.of[string(label)]; found != nil {
			found.add(registration)
		}
	}
	r.oldestFirst = slices.SortedFunc(maps.Values(r.of), byAge)
	for _, later := range r.oldestFirst {
		for _, label := range registry.Blockers(later.label) {
			if blocker := r.of[label]; blocker.outranks(later) {
				later.seniors = append(later.seniors, blocker)
			}
		}
		slices.SortFunc(later.seniors, byAge)
	}
	return r
}

func (r *rank) add(next Registration) {
	if next.Created != 0 && (r.Created == 0 || next.Created < r.Created) {
		r.Registration = next
	}
}

func byAge(a, b *rank) int {
	return cmp.Or(cmp.Compare(a.Created, b.Created), cmp.Compare(a.label, b.label))
}

func (r *rank) outranks(other *rank) bool {
	return r.Created != 0 && surelyBefore(r.Created, other.Created)
}

const day = 24 * 60 * 60

// surelyBefore allows for a date with no time of day, which reads as midnight
// UTC. Beside a time, it may be any time on that day in any time zone.
func surelyBefore(a, b int64) bool {
	const farthestEast, farthestWest = 14 * 60 * 60, 12 * 60 * 60
	switch aIsDay, bIsDay := a%day == 0, b%day == 0; {
	case aIsDay && !bIsDay:
		return a+day+farthestWest <= b
	case bIsDay && !aIsDay:
		return a < b-farthestEast
	}
	return a < b
}

// Juniors returns the juniors among the labels that count.
func (r *Ranks) Juniors(counts func(label string) bool) Juniors {
	juniors := Juniors{}
	for _, later := range r.oldestFirst {
		i := slices.IndexFunc(later.seniors, func(older *rank) bool { return juniors[older.label] == "" && counts(older.label) })
		if i >= 0 && counts(later.label) {
			juniors[later.label] = later.seniors[i].label
		}
	}
	return juniors
}
