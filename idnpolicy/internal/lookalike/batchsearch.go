package lookalike

import (
	"slices"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy/internal/engine"
)

// maxCells bounds the work for one column. Only a ruleset with very many variant
// types can reach it, and the engine then looks at each label of the batch.
const maxCells = 256

// A cell holds the labels whose variants can start with the first spelled code points
// of the query, by way of the same variant types.
type cell struct {
	spelled int
	types   engine.Types
	labels  labelMask
}

// A batchSearch finds the labels of a batch that may block a query. It follows them all
// to the end at once, so a near miss costs no more than a bit in a mask.
type batchSearch struct {
	matcher   *Matcher
	query     []rune
	threshold engine.Relation
	// rows holds the cells for each column of a batch.
	rows [][]cell
	// blocking remembers which sets of types block the query.
	blocking map[engine.Types]bool
}

func (v *batchSearch) start(m *Matcher, query []rune, threshold engine.Relation) {
	v.matcher, v.query, v.threshold = m, query, threshold
	if v.blocking == nil {
		v.blocking = map[engine.Types]bool{}
	}
	clear(v.blocking)
}

// candidates returns each label of the batch that blocks the query, and perhaps some that do not.
func (v *batchSearch) candidates(s *batch) (passed labelMask) {
	for len(v.rows) < s.columns {
		v.rows = append(v.rows, nil)
	}
	for i := range s.columns {
		v.rows[i] = v.rows[i][:0]
	}
	all := labelMask(1)<<len(s.entries) - 1
	v.rows[0] = append(v.rows[0], cell{labels: all})
	var furthest int32
	for i := 0; i < len(s.moves) && s.moves[i].start <= furthest; i++ {
		m := &s.moves[i]
		for _, from := range v.rows[m.start] {
			labels, spelled := from.labels&m.labels, from.spelled+len(m.text)
			if labels == 0 || spelled > len(v.query) || !slices.Equal(v.query[from.spelled:spelled], m.text) {
				continue
			}
			if !v.reach(m.end, cell{spelled, from.types | m.types, labels}) {
				return all
			}
			furthest = max(furthest, m.end)
		}
	}
	for _, c := range v.rows[s.columns-1] {
		if c.spelled == len(v.query) && v.blocks(c.types) {
			passed |= c.labels
		}
	}
	return passed
}

// reach merges a cell into its row. It returns false if the row is too long.
func (v *batchSearch) reach(column int32, c cell) bool {
	row := v.rows[column]
	for i := range row {
		if row[i].spelled == c.spelled && row[i].types == c.types {
			row[i].labels |= c.labels
			return true
		}
	}
	v.rows[column] = append(row, c)
	return len(row) < maxCells
}

func (v *batchSearch) blocks(types engine.Types) bool {
	blocks, known := v.blocking[types]
	if !known {
		blocks = v.matcher.disposition(v.query, types) >= v.threshold
		v.blocking[types] = blocks
	}
	return blocks
}
