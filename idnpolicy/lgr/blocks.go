package lgr

import (
	"slices"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy/internal/engine"
	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy/internal/trie"
)

// A step is one way to write the part of a label between two places. The paths of
// steps from start to end are the label's permutations, in every partition into
// members (section 8.2).
type step struct {
	to    int
	text  []rune
	types typeSet
}

// stepsFrom appends the steps that start at a place of the original label, where
// all contexts are tested.
func (r *ruleset) stepsFrom(steps []step, m *matcher, place int) []step {
	for length, number := range r.sequences.Prefixes(m.label[place:]) {
		end := place + length
		if number == trie.None || !m.holds(r.members[number].context, place, end) {
			continue
		}
		steps = append(steps, step{end, m.label[place:end], m.typesOfKept(r.members[number], place, end)})
		steps = m.appendMapped(steps, r.members[number], place, end)
	}
	return steps
}

// insertionsAt appends what the null source can put at a place, once.
func (r *ruleset) insertionsAt(steps []step, m *matcher, place int) []step {
	if r.null == nil || !m.holds(r.null.context, place, place) {
		return steps
	}
	return m.appendMapped(steps, r.null, place, place)
}

func (m *matcher) appendMapped(steps []step, source *member, start, end int) []step {
	for _, mapping := range source.mappings {
		if m.holds(mapping.context, start, end) {
			steps = append(steps, step{end, mapping.to, mapping.types})
		}
	}
	return steps
}

// A derivation is the places in the variant that paths with the same types reach.
type derivation struct {
	types  typeSet
	places engine.Positions
}

// maxDerivations bounds the sets of types that are followed for one part of a
// label. Six types cannot exceed it, and more only where the ruleset derives a
// label in many ways, which section 8.4 makes an error.
const maxDerivations = 128

func (r *ruleset) Steps(registered []rune, visit func(start, end int, text []rune, types typeSet)) {
	m := matcher{label: registered}
	var steps []step
	for place := range len(registered) + 1 {
		steps = r.stepsFrom(r.insertionsAt(steps[:0], &m, place), &m, place)
		for _, s := range steps {
			visit(place, s.to, s.text, s.types)
		}
	}
}

// Relation finds the permutations of registered that spell label, all at once. If
// their dispositions differ, the strictest that is not "invalid" counts.
func (r *ruleset) Relation(registered, label []rune) engine.Relation {
	m := matcher{label: registered}
	var reached [places][]derivation
	reached[0] = []derivation{{places: engine.Only(0)}}
	steps := make([]step, 0, 16)
	for place := range len(registered) + 1 {
		if reached[place] == nil {
			continue
		}
		if insertions := r.insertionsAt(steps, &m, place); len(insertions) > 0 {
			follow(&reached, slices.Clone(reached[place]), insertions, label)
		}
		follow(&reached, reached[place], r.stepsFrom(steps, &m, place), label)
	}

	relation := engine.Unrelated
	for _, d := range reached[len(registered)] {
		if d.places.Has(len(label)) && relation != engine.Blocked {
			relation = max(relation, r.Disposition(label, d.types))
		}
	}
	return relation
}

// Disposition follows section 8.3.
func (r *ruleset) Disposition(label []rune, types typeSet) engine.Relation {
	switch a, _ := r.firstAction(&matcher{label: label}, types); {
	case a != nil && a.disposition == invalid, !r.MayBeVariant(label):
		return engine.Unrelated
	case a != nil && a.disposition == blocked:
		return engine.Blocked
	}
	return engine.Reserved
}

func follow(reached *[places][]derivation, from []derivation, steps []step, label []rune) {
	for _, s := range steps {
		for _, d := range from {
			next := derivation{d.types | s.types, d.places.After(label, s.text)}
			if next.places == 0 {
				continue
			}
			known := reached[s.to]
			if i := slices.IndexFunc(known, func(k derivation) bool { return k.types == next.types }); i >= 0 {
				known[i].places |= next.places
			} else if len(known) < maxDerivations {
				reached[s.to] = append(known, next)
			}
		}
	}
}
