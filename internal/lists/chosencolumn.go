package lists

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/textfile"
)

// CheckColumn returns an error unless text can be Reader.Column: a heading, or a
// number that counts from 1.
func CheckColumn(text string) error {
	text = strings.TrimSpace(text)
	if text == "" {
		return errors.New("the column is empty; give its heading, or its number counting from 1")
	}
	if n, err := strconv.Atoi(text); isNumber(text) && (err != nil || n < 1 || n > textfile.MaxLine) {
		return errors.New(textfile.Quote(text) + " is not the number of a column; the first column is 1")
	}
	return nil
}

// chosenLayout finds the column that the operator gave. A plain list has no columns
// to choose from, so that one setting can serve files of several forms.
func chosenLayout(column string, sample []textfile.Line) (l layout, isTable bool, err error) {
	if err := CheckColumn(column); err != nil {
		return l, false, err
	}
	column = strings.TrimSpace(column)
	position, err := strconv.Atoi(column)
	byNumber := err == nil
	if !byNumber {
		if l, found, err := layoutByHeading(column, sample); found {
			return l, true, err
		}
	}
	delimiter := findDelimiter(sample)
	if delimiter == noDelimiter {
		delimiter = commonDelimiter(sample)
	}
	rows := sampleRows(sample, delimiter)
	switch {
	case delimiter == noDelimiter || len(rows) == 0:
		return l, false, nil
	case !byNumber:
		header := rows[max(findHeader(rows, isWide(rows)), 0)]
		return l, true, fmt.Errorf("no column has the heading %s; line %d has %s", textfile.Quote(column), header.line, textfile.Quote(strings.Join(header.cells, ", ")))
	case !slices.ContainsFunc(rows, func(r row) bool { return len(r.cells) >= position }):
		return l, true, fmt.Errorf("the table has no column %d; the first column is 1", position)
	}
	return layoutByNumber(position-1, rows, delimiter), true, nil
}

// commonDelimiter finds a delimiter that most lines have, whatever is between them.
func commonDelimiter(sample []textfile.Line) byte {
	best, most := byte(noDelimiter), len(sampleRows(sample, noDelimiter))/2
	for _, delimiter := range delimiters {
		if split := slices.DeleteFunc(sampleRows(sample, delimiter), func(r row) bool { return len(r.cells) < 2 }); len(split) > most {
			best, most = delimiter, len(split)
		}
	}
	return best
}

func layoutByHeading(heading string, sample []textfile.Line) (l layout, found bool, err error) {
	isHeading := func(cell string) bool { return cell != "" && headingWord(cell) == headingWord(heading) }
	for _, delimiter := range slices.Concat([]byte{findDelimiter(sample)}, delimiters) {
		rows := sampleRows(sample, delimiter)
		wide := isWide(rows)
		at := slices.IndexFunc(rows, func(r row) bool { return slices.ContainsFunc(r.cells, isHeading) && (r.filled() > 1 || !wide) })
		// Only a title can be above the header of a plain list.
		if at < 0 || !wide && slices.ContainsFunc(rows[:at], func(r row) bool { return !isTitle(r, rows[at]) }) {
			continue
		}
		header := rows[at]
		index := slices.IndexFunc(header.cells, isHeading)
		if slices.ContainsFunc(header.cells[index+1:], isHeading) {
			return l, true, fmt.Errorf("two columns have the heading %s; give the number of the column to column or --column", textfile.Quote(heading))
		}
		l = layout{delimiter: delimiter, header: header, above: rows[:at], columns: []int{index}, chosen: true}
		l.likeness = survey(index, header, rows[at+1:], false).usual
		l.keepNamesAbove()
		return l, true, nil
	}
	return l, false, nil
}

func layoutByNumber(index int, rows []row, delimiter byte) layout {
	l := layout{delimiter: delimiter, columns: []int{index}, chosen: true}
	wide := isWide(rows)
	var data []row
	if at := findHeader(rows, wide); at >= 0 {
		l.header, l.above, data = rows[at], rows[:at], rows[at+1:]
		data = l.lowerHeader(data)
	} else {
		// Among rows of several cells, one that has a single cell is a title.
		at = max(slices.IndexFunc(rows, func(r row) bool { return r.filled() > 1 || !wide || likenessOf(r.cell(index)) > unlike }), 0)
		l.above, data = rows[:at], rows[at:]
		if isUnknownHeader(data, index) {
			l.header, l.unsureOfHeader = data[0], true
		}
	}
	l.likeness = survey(index, l.header, data, false).usual
	l.keepNamesAbove()
	return l
}

// isUnknownHeader reports whether the first row differs from the next as a header
// does: it has no number and no full name, where the next has one of them.
func isUnknownHeader(rows []row, index int) bool {
	isData := func(r row) bool {
		return likenessOf(r.cell(index)).isFullName() || slices.ContainsFunc(r.cells, isNumber)
	}
	return len(rows) > 1 && !isData(rows[0]) && isData(rows[1]) && !isMissing(rows[0].cell(index), unlike)
}
