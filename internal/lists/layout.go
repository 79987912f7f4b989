package lists

import (
	"slices"
	"strings"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
)

// A layout is where a list keeps its names. It is worked out from a sample.
type layout struct {
	delimiter byte
	header    row
	// above holds the rows above the names, other than the header. Some are titles.
	above []row
	// columns holds the names. If there are several, they must agree in each row.
	columns  []int
	likeness likeness
}

func sampleRows(sample []Line, delimiter byte) []row {
	// An error here is met again, and reported, when the file is read for good.
	reader := rowReader{lines: &Lines{ahead: sample, err: errEndOfSample}, delimiter: delimiter}
	var rows []row
	for r, ok := reader.next(); ok; r, ok = reader.next() {
		rows = append(rows, r)
	}
	return rows
}

// findDelimiter picks the way of splitting lines that bares the most names.
func findDelimiter(sample []Line) byte {
	best, bestScore := byte(noDelimiter), 0
	for _, delimiter := range []byte{noDelimiter, '\t', ';', ',', '|'} {
		score := 0
		for _, line := range sample {
			for _, r := range sampleRows([]Line{line}, delimiter) {
				if (delimiter == noDelimiter || len(r.cells) > 1) && (r.likeness() > unlike || r.hasHeading()) {
					score++
				}
			}
		}
		if score > bestScore {
			best, bestScore = delimiter, score
		}
	}
	return best
}

func (r row) likeness() likeness {
	best := unlike
	for _, cell := range r.cells {
		best = max(best, likenessOf(cell))
	}
	return best
}

func (r row) heading() heading {
	best := noHeading
	for _, cell := range r.cells {
		best = max(best, headingOf(cell))
	}
	return best
}

func (r row) hasHeading() bool { return r.heading() > noHeading && r.likeness() < idnName }

func (r row) cell(column int) string {
	if column < len(r.cells) {
		return r.cells[column]
	}
	return ""
}

// plainLayout finds a header or titles above a list of one name a line.
func plainLayout(rows []row) layout {
	l := layout{columns: []int{0}}
	first := slices.IndexFunc(rows, func(r row) bool {
		_, err := ParseName(r.cells[0])
		return err == nil || r.hasHeading()
	})
	if first < 0 {
		return l
	}
	r, next := rows[first], rows[min(first+1, len(rows)-1)]
	// डोमेन is a header above full names, and a name like any other among labels.
	if r.hasHeading() && (r.likeness() == unlike || next.likeness() == idnName) {
		l.header = r
	}
	if !slices.ContainsFunc(rows[:first], func(above row) bool { return !isTitle(above, r) }) {
		l.above = rows[:first]
	}
	return l
}

// isTitle tells a title from a name with a slip in it, by the row that follows.
func isTitle(r, next row) bool {
	words := strings.Fields(r.cells[0])
	switch {
	case len(words) < 2 || strings.Contains(r.cells[0], "??") || likenessOf(strings.Trim(words[0], `,;"`)) == idnName || dnsname.HasACEPrefix(words[0]):
		return false
	case next.hasHeading() || next.line > r.line+1 || dnsname.IsASCII(words[0]):
		return true
	}
	// In "किताब भारत" a space stands for the dot.
	return next.likeness() == idnName && !strings.Contains(next.cells[0], "."+strings.TrimPrefix(words[1], "."))
}

// tableLayout finds the header and the column of names among rows of cells.
func tableLayout(rows []row) (layout, error) {
	// Among rows of several cells, one that has a single cell is a title.
	wide := slices.ContainsFunc(rows, func(r row) bool { return r.filled() > 1 })
	var l layout
	data := rows
	if at := findHeader(rows, wide); at >= 0 {
		l.header, l.above, data = rows[at], rows[:at], rows[at+1:]
	} else if at := slices.IndexFunc(rows, func(r row) bool {
		return r.likeness() == idnName || r.likeness() > unlike && (r.filled() > 1 || !wide)
	}); at >= 0 {
		l.above, data = rows[:at], rows[at:]
	}
	if err := l.pickColumns(data); err != nil {
		return l, err
	}
	// A header in words that we do not know shows by being no full name.
	if l.header.cells == nil && l.likeness == idnName && data[0].likeness() < idnName {
		l.above = rows[:len(l.above)+1]
	}
	// Sorting a sheet can put names above its header.
	l.above = slices.DeleteFunc(slices.Clone(l.above), func(r row) bool {
		return r.filled() > 1 && l.header.cells != nil && likenessOf(r.cell(l.columns[0])) >= max(l.likeness, idnLabel)
	})
	return l, nil
}

// findHeader returns the index of the header, or -1. A title can have a word like
// "Names" too, so of two such rows together the second is the header.
func findHeader(rows []row, wide bool) int {
	const searched = 20
	at := -1
	for i, r := range rows[:min(len(rows), searched)] {
		if r.hasHeading() && (r.filled() > 1 || !wide) && !looksLikeData(r, rows) {
			at = i
		} else if at >= 0 {
			break
		}
	}
	return at
}

// looksLikeData catches a row in which a word like "IDN" is a value.
func looksLikeData(r row, rows []row) bool {
	for column, cell := range r.cells {
		if headingOf(cell) > noHeading && slices.ContainsFunc(rows, func(other row) bool {
			return other.cell(column) == cell && other.likeness() > unlike && !slices.Equal(other.cells, r.cells)
		}) {
			return true
		}
	}
	return r.heading() < sureHeading && (r.likeness() == idnLabel || slices.ContainsFunc(r.cells, isNumber))
}

// skips reports whether a row holds no name. Exports that were joined end to end
// repeat their header.
func (l *layout) skips(r row) bool {
	if len(l.above) > 0 && r.line <= l.above[len(l.above)-1].line && slices.ContainsFunc(l.above, func(above row) bool { return above.line == r.line }) {
		return true
	}
	return slices.Equal(r.cells, l.header.cells)
}
