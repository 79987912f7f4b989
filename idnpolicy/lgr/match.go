package lgr

import (
	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy/internal/engine"
	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy/internal/trie"
)

// A matcher runs patterns on one label. It carries the set of all places that a
// match could have reached, so it never backtracks.
type matcher struct {
	label []rune
	// unfinished is set if label is only the start of one: then <end> never matches.
	unfinished bool
	anchor     anchor

	// Look-behinds are the same for every anchor, so the first few are kept.
	lookBehinds     [16]engine.Positions
	lookBehindsKept uint16
	remembered      map[evaluation]engine.Positions
}

// An anchor is the part of the label that a context is about.
type anchor struct{ start, end int }

type evaluation struct {
	pattern *pattern
	place   int
	anchor  anchor
}

func (m *matcher) everywhere() engine.Positions { return engine.Only(len(m.label))<<1 - 1 }

// ends returns the places where a match of p ends, wherever it starts.
func (m *matcher) ends(p *pattern) engine.Positions { return m.advance(p, m.everywhere()) }

// holds reports whether label[start:end] is in the context.
func (m *matcher) holds(c *context, start, end int) bool {
	if c == nil {
		return true
	}
	m.anchor = anchor{start, end}
	return (m.ends(c.rule) != 0) != c.negated
}

// advance returns the places reached by matching p from any of from.
func (m *matcher) advance(p *pattern, from engine.Positions) (reached engine.Positions) {
	if from == 0 {
		return 0
	}
	switch p.op {
	case opSequence:
		reached = from
		for _, part := range p.parts {
			reached = m.advance(part, reached)
		}
	case opChoice:
		for _, part := range p.parts {
			reached |= m.advance(part, from)
		}
	case opRepeat:
		reached = m.repeat(p, from)
	case opAny:
		reached = from << 1 & m.everywhere()
	case opLiteral:
		reached = from.After(m.label, p.literal)
	case opClass:
		for place := range (from &^ engine.Only(len(m.label))).All() {
			if p.class.has(m.label[place]) {
				reached |= engine.Only(place + 1)
			}
		}
	case opStart:
		reached = from & engine.Only(0)
	case opEnd:
		if !m.unfinished {
			reached = from & engine.Only(len(m.label))
		}
	case opAnchor:
		if from.Has(m.anchor.start) {
			reached = engine.Only(m.anchor.end)
		}
	case opLookBehind:
		reached = from & m.lookBehind(p)
	case opLookAhead:
		// It follows the anchor, so from is a single place.
		if m.advance(p.parts[0], from) != 0 {
			reached = from
		}
	case opLiterals:
		reached = m.anyLiteral(p.literals, from)
	case opRemembered:
		for place := range from.All() {
			reached |= m.recall(p, place)
		}
	}
	return reached
}

func (m *matcher) repeat(p *pattern, from engine.Positions) engine.Positions {
	for range p.least {
		from = m.advance(p.parts[0], from)
	}
	reached := from
	for n := p.least; n < p.most && from != 0; n++ {
		from = m.advance(p.parts[0], from) &^ reached
		reached |= from
	}
	return reached
}

func (m *matcher) lookBehind(p *pattern) engine.Positions {
	if p.slot >= len(m.lookBehinds) {
		return m.ends(p.parts[0])
	}
	if bit := uint16(1) << p.slot; m.lookBehindsKept&bit == 0 {
		m.lookBehinds[p.slot] = m.ends(p.parts[0])
		m.lookBehindsKept |= bit
	}
	return m.lookBehinds[p.slot]
}

func (m *matcher) anyLiteral(literals *trie.Trie, from engine.Positions) (reached engine.Positions) {
	for place := range from.All() {
		for length, number := range literals.Prefixes(m.label[place:]) {
			if number != trie.None {
				reached |= engine.Only(place + length)
			}
		}
	}
	return reached
}

func (m *matcher) recall(p *pattern, place int) engine.Positions {
	key := evaluation{pattern: p, place: place}
	if p.hasAnchor {
		key.anchor = m.anchor
	}
	reached, known := m.remembered[key]
	if !known {
		reached = m.advance(p.parts[0], engine.Only(place))
		if m.remembered == nil {
			m.remembered = map[evaluation]engine.Positions{}
		}
		m.remembered[key] = reached
	}
	return reached
}
