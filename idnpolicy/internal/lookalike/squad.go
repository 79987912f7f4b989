package lookalike

import (
	"cmp"
	"slices"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy/internal/engine"
	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy/internal/store"
)

// squadSize is the number of bits in a labelMask.
const squadSize = 64

// A labelMask has a bit for each label of a squad.
type labelMask uint64

// A squad is up to 64 labels of a crowd, in code point order, merged so that one
// pass follows the mappings of them all.
type squad struct {
	entries []store.Entry
	// first is the first label. UTF-8 sorts as its code points do.
	first string
	// moves is sorted by start, then by end, so insertions come first.
	moves []move
}

// A move writes text for the part between two places, in some of the labels.
type move struct {
	start, end uint8
	labels     labelMask
	text       []rune
}

// finished is the place after the end of every label.
const finished = engine.MaxLabel + 1

// A spelled label has been decoded.
type spelled struct {
	text  string
	entry store.Entry
}

func newSquad(m *Matcher, labels []spelled) squad {
	type key struct {
		start, end int
		text       string
	}
	s, known := squad{first: labels[0].text}, map[key]int{}
	for i, label := range labels {
		s.entries = append(s.entries, label.entry)
		add := func(start, end int, text []rune) {
			at, ok := known[key{start, end, string(text)}]
			if !ok {
				at = len(s.moves)
				known[key{start, end, string(text)}] = at
				s.moves = append(s.moves, move{start: uint8(start), end: uint8(end), text: text})
			}
			s.moves[at].labels |= 1 << i
		}
		codePoints := []rune(label.text)
		for place := range codePoints {
			add(place, place+1, codePoints[place:place+1])
		}
		add(len(codePoints), finished, nil)
		m.replacements(codePoints, add)
	}
	slices.SortFunc(s.moves, func(a, b move) int { return cmp.Or(cmp.Compare(a.start, b.start), cmp.Compare(a.end, b.end)) })
	return s
}

// A grid holds, for a place in the registered labels and a place in the query,
// the labels whose moves lead there.
type grid [finished + 1][engine.MaxLabel + 1]labelMask

// aligned returns the labels whose moves can spell the query.
func (s *squad) aligned(query []rune, g *grid) labelMask {
	// Only the cells that live names are in use, so the grid is never cleared.
	var live [finished + 1]engine.Positions
	live[0], g[0][0] = engine.Only(0), ^labelMask(0)
	var furthest uint8
	for i := range s.moves {
		m := &s.moves[i]
		if m.start > furthest {
			return 0
		}
		for place := range live[m.start].All() {
			labels, reached := g[m.start][place]&m.labels, place+len(m.text)
			if labels == 0 || reached > len(query) || !slices.Equal(query[place:reached], m.text) {
				continue
			}
			if live[m.end].Has(reached) {
				labels |= g[m.end][reached]
			}
			g[m.end][reached] = labels
			live[m.end] |= engine.Only(reached)
			furthest = max(furthest, m.end)
		}
	}
	if !live[finished].Has(len(query)) {
		return 0
	}
	return g[finished][len(query)]
}
