package lists

import (
	"slices"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/textfile"
)

// A layout is where a list keeps its names. It is worked out from a sample.
type layout struct {
	delimiter byte
	header    row
	// unsureOfHeader is set if the header could also be a name.
	unsureOfHeader bool
	// above holds the rows above the names, other than the header. Some are titles.
	above []row
	// columns holds the names. If there are several, they must agree in each row.
	columns  []int
	likeness likeness
	// chosen is set if the operator gave the column.
	chosen bool
	// passedOver holds columns with other names, which were left out only because
	// they have empty cells.
	passedOver []int
	// private is set for a table of registrations. Messages must then quote no cell,
	// not even a heading, because a wrong guess could put a holder in any place.
	private bool
}

// quote shows a cell in a message, or gives the description if the table is private.
func (l *layout) quote(cell, description string) string {
	if l.private {
		return description
	}
	return textfile.Quote(cell)
}

// remedy says how the operator can name the columns.
func (l *layout) remedy() string {
	if l.private {
		return chooseTheColumns
	}
	return chooseTheColumn
}

func sampleRows(sample []textfile.Line, delimiter byte) []row {
	// An error here is met again, and reported, when the file is read for good.
	reader := rowReader{lines: textfile.Replay(sample), delimiter: delimiter}
	var rows []row
	for r, ok := reader.next(); ok; r, ok = reader.next() {
		rows = append(rows, r)
	}
	return rows
}

var delimiters = []byte{noDelimiter, '\t', ';', ',', '|'}

// findDelimiter picks the delimiter with which the most lines have a name or a heading.
func findDelimiter(sample []textfile.Line) byte {
	best, bestScore := byte(noDelimiter), 0
	for _, delimiter := range delimiters {
		score := 0
		for _, line := range sample {
			for _, r := range sampleRows([]textfile.Line{line}, delimiter) {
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

// guessTable finds the header and the column of names among rows of cells.
func (l *layout) guessTable(rows []row) error {
	// Among rows of several cells, one that has a single cell is a title.
	wide := isWide(rows)
	data := rows
	if at := findHeader(rows, wide); at >= 0 {
		l.header, l.above, data = rows[at], rows[:at], rows[at+1:]
		data = l.skipTitleAboveHeader(data)
	} else if at := slices.IndexFunc(rows, func(r row) bool {
		return r.likeness() == idnName || r.likeness() > unlike && (r.filled() > 1 || !wide)
	}); at >= 0 {
		l.above, data = rows[:at], rows[at:]
	}
	if err := l.pickColumns(data); err != nil {
		return err
	}
	// A header in words that we do not know shows by being no full name.
	if l.header.cells == nil && l.likeness == idnName && data[0].likeness() < idnName {
		l.above = rows[:len(l.above)+1]
	}
	l.keepNamesAbove()
	return nil
}

// skipTitleAboveHeader corrects a title, such as "Domains,December", that was taken for the
// header because the real one is in words that we do not know.
// It returns the rows below the header.
func (l *layout) skipTitleAboveHeader(data []row) []row {
	if len(data) == 0 || data[0].likeness() == idnName || slices.ContainsFunc(data[0].cells, isNumber) {
		return data
	}
	next, below, headsNames := data[0], data[1:], false
	for index, cell := range next.cells {
		if isUnknownHeading(cell, index, below) && likenessOf(below[0].cell(index)) == idnName {
			headsNames = true
		} else if c := summarizeColumn(index, l.header, below, false); c.heading > noHeading && c.names {
			return data
		}
	}
	if !headsNames {
		return data
	}
	l.above, l.header, l.unsureOfHeader = append(slices.Clone(l.above), l.header), next, true
	return below
}

// keepNamesAbove keeps the names that sorting a sheet has put above its header, and
// the rows whose names are lost, so that they get their error.
func (l *layout) keepNamesAbove() {
	l.above = slices.DeleteFunc(slices.Clone(l.above), func(r row) bool {
		cell := r.cell(l.columns[0])
		isLost := cell != "" && isMissing(cell, unlike) || codeEscape.MatchString(cell)
		return r.filled() > 1 && (isLost || l.header.cells != nil && likenessOf(cell) >= max(l.likeness, idnLabel))
	})
}

func isWide(rows []row) bool {
	return slices.ContainsFunc(rows, func(r row) bool { return r.filled() > 1 })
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
