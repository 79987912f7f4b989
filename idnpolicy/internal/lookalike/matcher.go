// Package lookalike finds the registered labels that block a label, exactly,
// and without listing the label's variants, of which there can be millions.
//
// It narrows the search in three steps. A skeleton, which variants are certain
// to share, picks a group of registered labels, most often an empty one. The
// group is sorted, so once a prefix proves hopeless, every label with that
// prefix is skipped. The engine has the last word on each label that is left.
package lookalike

import (
	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy/internal/engine"
	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy/internal/trie"
)

// A Matcher is an engine, with what its mappings say about where to search.
type Matcher struct {
	engine   engine.Engine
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

// align reports whether the mappings, contexts aside, can turn registered into
// label. If not, registered[viable] is the first code point that nothing could
// use, whatever follows it; viable is len(registered) if there is none.
func (m *Matcher) align(registered, label []rune) (aligned bool, viable int) {
	// reached[i] holds the places in label that registered[:i] can lead to.
	var reached [engine.MaxLabel + 1]engine.Positions
	reached[0] = engine.Only(0)
	for i := 0; i <= viable; i++ {
		places := reached[i] | after(reached[i], label, m.insertions)
		if i == len(registered) {
			return places.Has(len(label)), viable
		}
		if places == 0 {
			continue
		}
		if kept := places.After(label, registered[i:i+1]); kept != 0 {
			reached[i+1] |= kept
			viable = max(viable, i+1)
		}
		for length, source := range m.sources.Prefixes(registered[i:]) {
			viable = max(viable, i+length)
			if source != trie.None {
				reached[i+length] |= after(places, label, m.targets[source])
			}
		}
	}
	return false, viable
}

func after(places engine.Positions, label []rune, texts [][]rune) engine.Positions {
	var reached engine.Positions
	for _, text := range texts {
		reached |= places.After(label, text)
	}
	return reached
}
