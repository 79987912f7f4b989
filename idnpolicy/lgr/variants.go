package lgr

import (
	"cmp"
	"iter"
	"slices"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy/internal/engine"
)

// A cursor is a point within a step: what is left to write, and where it leads.
type cursor struct {
	rest []rune
	to   int
	// inserted is set if the step was an insertion, so that no other follows it.
	inserted bool
}

// A lister spells the permutations of a label one code point at a time, following
// every step that could write it. So each comes once, and in order.
type lister struct {
	*ruleset
	original          []rune
	steps, insertions [places][]step
	effort            int
	viable            func(prefix []rune) bool
	yield             func([]rune) bool
}

func (r *ruleset) Permutations(label []rune, effort int, viable func(prefix []rune) bool) iter.Seq[[]rune] {
	return func(yield func([]rune) bool) {
		l := lister{ruleset: r, original: label, effort: effort, viable: viable, yield: yield}
		m := matcher{label: label}
		for place := range len(label) + 1 {
			l.steps[place], l.insertions[place] = r.stepsFrom(nil, &m, place), r.insertionsAt(nil, &m, place)
		}
		l.extend(make([]rune, 0, places), []cursor{{}})
	}
}

// extend lists the permutations that start with prefix. It returns false to stop.
func (l *lister) extend(prefix []rune, cursors []cursor) bool {
	if l.effort--; l.effort < 0 {
		l.yield(nil)
		return false
	}
	cursors, complete := l.takeSteps(cursors)
	if complete && len(prefix) > 0 && !l.yield(slices.Clone(prefix)) {
		return false
	}
	if len(prefix) == engine.MaxLabel || len(cursors) > 1 && l.alwaysInvalid(prefix) {
		return true
	}

	slices.SortFunc(cursors, func(a, b cursor) int { return cmp.Compare(a.rest[0], b.rest[0]) })
	for len(cursors) > 0 {
		next := cursors[0].rest[0]
		var advanced []cursor
		for ; len(cursors) > 0 && cursors[0].rest[0] == next; cursors = cursors[1:] {
			advanced = append(advanced, cursor{cursors[0].rest[1:], cursors[0].to, cursors[0].inserted})
		}
		longer := prefix[:len(prefix)+1] // the buffer has room for any label
		longer[len(prefix)] = next
		if l.viable(longer) && !l.extend(longer, advanced) {
			return false
		}
	}
	return true
}

// takeSteps replaces the cursors that have nothing left by the steps that follow.
// complete is set if one has reached the end of the original.
func (l *lister) takeSteps(cursors []cursor) (writing []cursor, complete bool) {
	var mayInsert, arrived engine.Positions
	take := func(c cursor) {
		switch {
		case len(c.rest) > 0:
			writing = append(writing, c)
		case c.inserted:
			arrived |= engine.Only(c.to)
		default:
			arrived |= engine.Only(c.to)
			mayInsert |= engine.Only(c.to)
		}
	}
	for _, c := range cursors {
		take(c)
	}
	// A null variant arrives further right at once, which this order allows for.
	for place := arrived.First(); place <= len(l.original); place++ {
		if mayInsert.Has(place) {
			for _, s := range l.insertions[place] {
				take(cursor{s.text, s.to, true})
			}
		}
		if arrived.Has(place) {
			for _, s := range l.steps[place] {
				take(cursor{s.text, s.to, false})
			}
		}
	}
	return writing, arrived.Has(len(l.original))
}
