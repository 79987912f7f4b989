package script

import (
	"iter"
	"maps"
	"slices"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy/internal/engine"
)

var _ engine.Ruleset = (*Engine)(nil)

// Mappings lists the replacements without their contexts.
func (e *Engine) Mappings() []engine.Mapping {
	var mappings []engine.Mapping
	for _, c := range e.chars {
		for _, r := range c.replacements {
			mappings = append(mappings, engine.Mapping{From: r.from.text, To: r.to})
		}
	}
	return mappings
}

// MayBeVariant is false for an invalid label, since no table maps into another script.
func (e *Engine) MayBeVariant(label []rune) bool { return e.Check(label).Varies }

// Steps implements engine.Ruleset.
func (e *Engine) Steps(registered []rune, visit func(start, end int, text []rune, types engine.Types)) {
	for at := range registered {
		e.stepsFrom(registered, at, visit)
	}
}

// stepsFrom visits each way to write what starts at label[at], unchanged too.
func (e *Engine) stepsFrom(label []rune, at int, visit func(start, end int, text []rune, types engine.Types)) {
	first := e.char(label[at])
	for i := range first.members {
		if m := &first.members[i]; e.fits(m, label, at) {
			visit(at, at+len(m.text), m.text, 0)
		}
	}
	for i := range first.replacements {
		r := &first.replacements[i]
		if end := at + len(r.from.text); e.fits(&r.from, label, at) && e.holds(r.context, label, at, end) {
			visit(at, end, r.to, r.types)
		}
	}
}

const blockedType engine.Types = 1 << Blocked

// Disposition implements engine.Ruleset.
func (e *Engine) Disposition(label []rune, types engine.Types) engine.Relation {
	switch {
	case !e.MayBeVariant(label):
		return engine.Unrelated
	case types&blockedType != 0:
		return engine.Blocked
	}
	return engine.Reserved
}

// Relation follows all the steps that turn registered into label at once.
func (e *Engine) Relation(registered, label []rune) engine.Relation {
	// reached[i] holds the places in label that registered[:i] can lead to, and
	// blocked[i] those that it can lead to by way of a blocked replacement.
	var reached, blocked [engine.MaxLabel + 1]engine.Positions
	reached[0] = engine.Only(0)
	for at := range registered {
		e.stepsFrom(registered, at, func(start, end int, text []rune, types engine.Types) {
			places := reached[start].After(label, text)
			reached[end] |= places
			if types != blockedType {
				places = blocked[start].After(label, text)
			}
			blocked[end] |= places
		})
	}
	switch end := len(registered); {
	case blocked[end].Has(len(label)):
		return e.Disposition(label, blockedType)
	case reached[end].Has(len(label)):
		return e.Disposition(label, 0)
	}
	return engine.Unrelated
}

// Permutations walks the tree of the variants' prefixes, so that the first of
// millions come at once, and in order. Its own check of each prefix is stricter than viable.
func (e *Engine) Permutations(label []rune, effort int, _ func([]rune) bool) iter.Seq[[]rune] {
	return func(yield func([]rune) bool) {
		w := walk{Engine: e, original: label, effort: effort, yield: yield}
		w.descend(nil, []remainder{{}})
	}
}

type walk struct {
	*Engine
	original []rune
	effort   int
	yield    func([]rune) bool
}

// A remainder is what a prefix still lacks: text, and then some spelling of the
// original from the index resume on.
type remainder struct {
	text   string
	resume int
}

// descend yields the variants that start with prefix. It returns false to stop.
func (w *walk) descend(prefix []rune, remainders []remainder) bool {
	if w.effort--; w.effort < 0 {
		w.yield(nil)
		return false
	}
	// A fault near the end of the prefix may go away as it grows.
	result := w.Check(prefix)
	if len(prefix) > engine.MaxLabel || result.Fault != nil && result.Read+w.reach <= len(prefix) {
		return true
	}
	finished := slices.Contains(remainders, remainder{resume: len(w.original)})
	if finished && result.Fault == nil && !slices.Equal(prefix, w.original) && !w.yield(slices.Clone(prefix)) {
		return false
	}
	branches := w.branch(remainders)
	for _, next := range slices.Sorted(maps.Keys(branches)) {
		if !w.descend(append(prefix, next), branches[next]) {
			return false
		}
	}
	return true
}

// branch groups the remainders by their next code point, and takes that off.
func (w *walk) branch(remainders []remainder) map[rune][]remainder {
	branches := map[rune][]remainder{}
	add := func(text []rune, resume int) {
		if rest := (remainder{string(text[1:]), resume}); !slices.Contains(branches[text[0]], rest) {
			branches[text[0]] = append(branches[text[0]], rest)
		}
	}
	for _, r := range remainders {
		if r.text != "" {
			add([]rune(r.text), r.resume)
		} else if r.resume < len(w.original) {
			w.stepsFrom(w.original, r.resume, func(_, end int, text []rune, _ engine.Types) { add(text, end) })
		}
	}
	return branches
}
