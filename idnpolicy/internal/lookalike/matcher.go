// Package lookalike finds the registered labels that block a label, exactly,
// and without listing the label's variants, of which there can be millions.
//
// It narrows the search in three steps. A skeleton, which variants are certain
// to share, picks a group of registered labels, most often an empty one. The
// mappings are then followed from those labels to the query, for 64 labels at once
// if there are many. The engine then confirms each label that is left.
package lookalike

import (
	"slices"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy/internal/engine"
	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy/internal/trie"
)

// A Matcher is an engine, with what its mappings say about where to search.
type Matcher struct {
	engine engine.Engine
	// One of simple and ruleset is the same engine, and the other is nil.
	simple   engine.Simple
	ruleset  engine.Ruleset
	skeleton skeleton
	sources  trie.Trie
	// targets holds the replacements of each sequence in sources.
	targets    [][][]rune
	insertions [][]rune
}

// NewMatcher prepares the search for one engine.
func NewMatcher(e engine.Engine) *Matcher {
	mappings := e.Mappings()
	m := &Matcher{engine: e, skeleton: newSkeleton(mappings)}
	m.simple, _ = e.(engine.Simple)
	m.ruleset, _ = e.(engine.Ruleset)
	for _, mapping := range mappings {
		if len(mapping.From) == 0 {
			m.insertions = append(m.insertions, mapping.To)
			continue
		}
		source, added := m.sources.Add(mapping.From)
		if added {
			m.targets = append(m.targets, nil)
		}
		m.targets[source] = append(m.targets[source], mapping.To)
	}
	return m
}

// Engine returns the engine that the matcher was made for.
func (m *Matcher) Engine() engine.Engine { return m.engine }

// Relation says what label is to registered, which the engine accepts.
func (m *Matcher) Relation(registered, label []rune) engine.Relation {
	if !m.aligns(registered, label) {
		return engine.Unrelated
	}
	return m.confirm(registered, label)
}

// confirm asks the engine, which also knows the contexts and the dispositions.
func (m *Matcher) confirm(registered, label []rune) engine.Relation {
	switch {
	case slices.Equal(registered, label):
		return engine.Unrelated
	case m.ruleset != nil:
		return m.ruleset.Relation(registered, label)
	case m.engine.Check(label).Varies && m.simple.Blocks(registered, label):
		return engine.Blocked
	}
	return engine.Unrelated
}

// aligns reports whether the mappings, contexts aside, can turn registered into label.
func (m *Matcher) aligns(registered, label []rune) bool {
	// reached[i] holds the places in label that registered[:i] can lead to.
	var reached [engine.MaxLabel + 1]engine.Positions
	reached[0] = engine.Only(0)
	for i := 0; ; i++ {
		places := reached[i] | after(reached[i], label, m.insertions)
		if i == len(registered) {
			return places.Has(len(label))
		}
		if places == 0 {
			continue
		}
		reached[i+1] |= places.After(label, registered[i:i+1])
		for length, source := range m.sources.Prefixes(registered[i:]) {
			if source != trie.None {
				reached[i+length] |= after(places, label, m.targets[source])
			}
		}
	}
}

// steps visits each way to write a part of a registered label, unchanged too. It
// heeds contexts if the engine can tell them.
func (m *Matcher) steps(registered []rune, visit func(start, end int, text []rune, types engine.Types)) {
	if m.ruleset != nil {
		m.ruleset.Steps(registered, visit)
		return
	}
	for i := range registered {
		visit(i, i+1, registered[i:i+1], 0)
	}
	for start := range len(registered) + 1 {
		for _, text := range m.insertions {
			visit(start, start, text, 0)
		}
		for length, source := range m.sources.Prefixes(registered[start:]) {
			if source == trie.None {
				continue
			}
			for _, text := range m.targets[source] {
				visit(start, start+length, text, 0)
			}
		}
	}
}

// disposition says what label can be to a registered one, at most, if steps with
// these types spell it.
func (m *Matcher) disposition(label []rune, types engine.Types) engine.Relation {
	switch {
	case m.ruleset != nil:
		return m.ruleset.Disposition(label, types)
	case m.engine.Check(label).Varies:
		return engine.Blocked
	}
	return engine.Unrelated
}

func after(places engine.Positions, label []rune, texts [][]rune) engine.Positions {
	var reached engine.Positions
	for _, text := range texts {
		reached |= places.After(label, text)
	}
	return reached
}
