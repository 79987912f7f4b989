package seniority

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"time"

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
	// created is the earliest date of the label, or 0. before is as in a Registration.
	created int64
	before  bool
	// neverJunior is set if any row says "before", or that the variant is allowed.
	neverJunior bool
	holders     []uint64
	// seniors holds, oldest first, the labels that make this one a junior unless
	// they are juniors themselves.
	seniors    []*rank
	sameHolder []string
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
			switch blocker := r.of[label]; {
			case blocker.sharesHolder(later):
				later.sameHolder, blocker.sameHolder = append(later.sameHolder, label), append(blocker.sameHolder, later.label)
			case blocker.outranks(later):
				later.seniors = append(later.seniors, blocker)
			}
		}
	}
	for _, each := range r.oldestFirst {
		slices.SortFunc(each.seniors, byAge)
		slices.Sort(each.sameHolder)
		each.sameHolder = slices.Compact(each.sameHolder)
	}
	return r
}

// add gives the same rank whatever the order of a label's rows.
func (r *rank) add(next Registration) {
	if next.Created != 0 && (r.created == 0 || next.Created < r.created || next.Created == r.created && next.Before) {
		r.created, r.before = next.Created, next.Before
	}
	r.neverJunior = r.neverJunior || next.Before || next.AllowedVariant
	if next.Holder != 0 && !slices.Contains(r.holders, next.Holder) {
		r.holders = append(r.holders, next.Holder)
	}
}

func byAge(a, b *rank) int {
	age := func(r *rank) int64 {
		if r.before {
			return 2*r.created - 1
		}
		return 2 * r.created
	}
	return cmp.Or(cmp.Compare(age(a), age(b)), cmp.Compare(a.label, b.label))
}

func (r *rank) outranks(other *rank) bool {
	older := r.before && r.created <= other.created || surelyBefore(r.created, other.created)
	return r.created != 0 && older && !other.neverJunior
}

func (r *rank) sharesHolder(other *rank) bool {
	return slices.ContainsFunc(r.holders, func(holder uint64) bool { return slices.Contains(other.holders, holder) })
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

// Created spells the date of a label that looks like another, in UTC. It is empty
// if that is not known. The ranks may be nil.
func (r *Ranks) Created(label string) string {
	if r == nil || r.of[label] == nil || r.of[label].created == 0 {
		return ""
	}
	found, layout := r.of[label], time.RFC3339
	if found.created%day == 0 {
		layout = time.DateOnly
	}
	if found.before {
		layout = "before " + layout
	}
	return time.Unix(found.created, 0).UTC().Format(layout)
}

// SameHolder returns, in order, the look-alikes of a label that have its holder.
// The ranks may be nil.
func (r *Ranks) SameHolder(label string) []string {
	if r == nil || r.of[label] == nil {
		return nil
	}
	return r.of[label].sameHolder
}
