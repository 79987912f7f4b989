package lists

import (
	"fmt"
	"slices"
	"strings"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
)

// A layout is where a list keeps its names. It is worked out from a sample.
type layout struct {
	delimiter byte
	header    row
	// firstLine is where the names start, after any title and header.
	firstLine int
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

// plainLayout skips a title and a header, but nothing that could be an IDN.
func plainLayout(rows []row) (l layout, titles []row) {
	l.columns = []int{0}
	for i, r := range rows {
		text := r.cells[0]
		if r.hasHeading() && (dnsname.IsASCII(text) || strings.Contains(text, " ")) {
			l.header, l.firstLine = r, r.line+1
			return l, nil
		}
		if _, err := ParseName(text); err == nil {
			if i > 0 && (r.line > rows[i-1].line+1 || !slices.ContainsFunc(rows[:i], mayHoldIDN)) {
				l.firstLine, titles = r.line, rows[:i]
			}
			break
		}
		if words := strings.Fields(text); len(words) < 2 || slices.ContainsFunc(words, isFullName) {
			break // a name with a slip in it
		}
	}
	return l, titles
}

func mayHoldIDN(r row) bool {
	return !dnsname.IsASCII(r.cells[0]) || strings.Contains(r.cells[0], "??")
}

func isFullName(word string) bool {
	word = strings.Trim(word, `,;"`)
	return likenessOf(word) == idnName || dnsname.HasACEPrefix(word)
}

// tableLayout finds the header and the column of names among rows of cells.
func tableLayout(rows []row) (l layout, titles []row, err error) {
	// A lone word among rows of several cells is a title, unless all rows are so.
	wide := slices.ContainsFunc(rows, func(r row) bool { return r.filled() > 1 && r.likeness() > unlike })
	first := slices.IndexFunc(rows, func(r row) bool {
		likeness := r.likeness()
		return likeness == idnName || likeness > unlike && !r.hasHeading() && (r.filled() > 1 || !wide)
	})
	if first < 0 {
		first = len(rows)
	}
	// A title can have a word like "Names" too, so the surest and last heading wins.
	titles, data := rows[:first], rows[first:]
	for i, r := range rows[:first] {
		if r.hasHeading() && r.heading() >= l.header.heading() {
			l.header, titles, data = r, nil, rows[i+1:]
		}
	}

	l.pickColumns(data)
	if len(l.columns) == 0 {
		return l, nil, errNoColumn
	}
	// A header in words that we do not know shows by being no full name.
	if l.header.cells == nil && l.likeness == idnName && len(data) > 1 && data[0].likeness() < idnName {
		titles, data = rows[:first+1], data[1:]
	}
	l.firstLine = l.header.line + 1
	if l.header.cells == nil {
		l.firstLine = data[0].line
	}
	return l, titles, nil
}

// pickColumns ranks columns by a sure heading, then by what most of their cells
// look like, then by a less sure heading.
func (l *layout) pickColumns(data []row) {
	width := len(l.header.cells)
	for _, r := range data {
		width = max(width, len(r.cells))
	}
	var best [3]int
	for column := range width {
		likeness, heading := columnLikeness(data, column), headingOf(l.header.cell(column))
		rank := [3]int{0, int(likeness), int(heading)}
		if heading == sureHeading {
			rank[0] = 1
		} else if heading == vagueHeading && likeness == idnLabel {
			rank[2] = 0
		}
		switch order := slices.Compare(rank[:], best[:]); {
		case order > 0:
			best, l.columns, l.likeness = rank, []int{column}, likeness
		case order == 0 && l.columns != nil:
			l.columns = append(l.columns, column)
		}
	}
}

// columnLikeness returns the best likeness that half of the rows reach.
func columnLikeness(data []row, column int) likeness {
	if len(data) == 0 {
		return unlike
	}
	all := make([]likeness, len(data))
	for i, r := range data {
		all[i] = likenessOf(r.cell(column))
	}
	slices.Sort(all)
	return all[len(all)/2]
}

func (l *layout) describeColumn(column int) string {
	if heading := l.header.cell(column); heading != "" {
		return fmt.Sprintf("column %d (%s)", column+1, quote(heading))
	}
	return fmt.Sprintf("column %d", column+1)
}
