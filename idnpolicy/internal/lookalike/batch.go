package lookalike

import (
	"cmp"
	"math"
	"slices"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy/internal/engine"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/labelset"
)

// batchSize is the number of bits in a labelMask.
const batchSize = 64

// A labelMask has a bit for each label of a batch.
type labelMask uint64

// A batch is up to 64 labels of a large group, in code point order, merged so that one
// pass follows the mappings of them all.
type batch struct {
	entries []labelset.Entry
	// first is the first label. UTF-8 sorts as its code points do.
	first string
	// moves is sorted by start, then by end, so insertions come first.
	moves []move
	// The labels are aligned, so that each place in one is in a column. This counts
	// the columns, of which the last lies after the end of every label.
	columns int
}

// A move writes text for the part between two columns, in some of the labels.
type move struct {
	start, end int32
	labels     labelMask
	types      engine.Types
	text       []rune
}

// A spelled label has been decoded.
type spelled struct {
	text  string
	entry labelset.Entry
}

func newBatch(m *Matcher, labels []spelled) batch {
	type key struct {
		start, end int32
		text       string
		types      engine.Types
	}
	const finished = math.MaxInt32
	s, known, columns := batch{first: labels[0].text}, map[key]int{}, []int32{finished}
	for i, label := range labels {
		add := func(start, end int32, text []rune, types engine.Types) {
			k := key{start, end, string(text), types}
			at, ok := known[k]
			if !ok {
				at, known[k] = len(s.moves), len(s.moves)
				s.moves = append(s.moves, move{start: start, end: end, types: types, text: text})
			}
			s.moves[at].labels |= 1 << i
		}
		codePoints := []rune(label.text)
		own := columnsOf(codePoints, m.skeleton)
		m.steps(codePoints, func(start, end int, text []rune, types engine.Types) { add(own[start], own[end], text, types) })
		add(own[len(codePoints)], finished, nil, 0)
		s.entries, columns = append(s.entries, label.entry), append(columns, own...)
	}

	// Number the columns that are in use from 0.
	slices.Sort(columns)
	columns = slices.Compact(columns)
	for i := range s.moves {
		start, _ := slices.BinarySearch(columns, s.moves[i].start)
		end, _ := slices.BinarySearch(columns, s.moves[i].end)
		s.moves[i].start, s.moves[i].end = int32(start), int32(end)
	}
	slices.SortFunc(s.moves, func(a, b move) int { return cmp.Or(cmp.Compare(a.start, b.start), cmp.Compare(a.end, b.end)) })
	s.columns = len(columns)
	return s
}

// columnsOf gives each place in a label its column. Any numbers that rise from 0
// would be correct. These follow the skeleton, so that labels which spell it at
// different lengths still share their moves.
func columnsOf(label []rune, s skeleton) []int32 {
	const stride = engine.MaxLabel + 1
	columns := make([]int32, len(label)+1)
	for i, r := range label {
		columns[i+1] = max(columns[i]+1, (columns[i]/stride+s.width(r))*stride)
	}
	return columns
}
