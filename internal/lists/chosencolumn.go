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

// choose finds the column that the operator gave. A plain list has no columns to
// choose from, so that one setting can serve files of several forms.
func (l *layout) choose(column string, sample []textfile.Line) (isTable bool, err error) {
	if err := CheckColumn(column); err != nil {
		return false, err
	}
	column = strings.TrimSpace(column)
	position, err := strconv.Atoi(column)
	byNumber := err == nil
	if !byNumber {
		if found, err := l.chooseByHeading(column, sample); found {
			return true, err
		}
	}
	if l.delimiter = findDelimiter(sample); l.delimiter == noDelimiter {
		l.delimiter = commonDelimiter(sample)
	}
	rows := sampleRows(sample, l.delimiter)
	if l.delimiter == noDelimiter || len(rows) == 0 {
		return false, nil
	}
	if !byNumber {
		return true, l.noSuchHeading(column, rows[max(findHeader(rows, isWide(rows)), 0)])
	}
	if err := l.checkPosition(position, rows); err != nil {
		return true, err
	}
	l.chooseByNumber(position-1, rows)
	return true, nil
}

func (l *layout) checkPosition(position int, rows []row) error {
	if slices.ContainsFunc(rows, func(r row) bool { return len(r.cells) >= position }) {
		return nil
	}
	return fmt.Errorf("the table has no column %d; the first column is 1; %s", position, l.remedy())
}

func (l *layout) noSuchHeading(heading string, header row) error {
	if l.private {
		return fmt.Errorf("no column has the heading %s; %s", textfile.Quote(heading), l.remedy())
	}
	return fmt.Errorf("no column has the heading %s; line %d has %s", textfile.Quote(heading), header.line, textfile.Quote(strings.Join(header.cells, ", ")))
}

func isHeading(heading string) func(cell string) bool {
	return func(cell string) bool { return cell != "" && headingWord(cell) == headingWord(heading) }
}

func (l *layout) indexOfHeading(heading string, header row) (int, error) {
	index := slices.IndexFunc(header.cells, isHeading(heading))
	if index < 0 {
		return 0, l.noSuchHeading(heading, header)
	}
	if slices.ContainsFunc(header.cells[index+1:], isHeading(heading)) {
		return 0, fmt.Errorf("two columns have the heading %s, so give a number; %s", textfile.Quote(heading), l.remedy())
	}
	return index, nil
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

func (l *layout) chooseByHeading(heading string, sample []textfile.Line) (found bool, err error) {
	for _, delimiter := range slices.Concat([]byte{findDelimiter(sample)}, delimiters) {
		rows := sampleRows(sample, delimiter)
		wide := isWide(rows)
		at := slices.IndexFunc(rows, func(r row) bool { return slices.ContainsFunc(r.cells, isHeading(heading)) && (r.filled() > 1 || !wide) })
		// Only a title can be above the header of a plain list.
		if at < 0 || !wide && slices.ContainsFunc(rows[:at], func(r row) bool { return !isTitle(r, rows[at]) }) {
			continue
		}
		index, err := l.indexOfHeading(heading, rows[at])
		if err != nil {
			return true, err
		}
		l.delimiter, l.header, l.above, l.columns, l.chosen = delimiter, rows[at], rows[:at], []int{index}, true
		l.likeness = summarizeColumn(index, l.header, rows[at+1:], false).usual
		l.keepNamesAbove()
		return true, nil
	}
	return false, nil
}

func (l *layout) chooseByNumber(index int, rows []row) {
	l.columns, l.chosen = []int{index}, true
	wide := isWide(rows)
	var data []row
	if at := findHeader(rows, wide); at >= 0 {
		l.header, l.above, data = rows[at], rows[:at], rows[at+1:]
		data = l.skipTitleAboveHeader(data)
	} else {
		// Among rows of several cells, one that has a single cell is a title.
		at = max(slices.IndexFunc(rows, func(r row) bool { return r.filled() > 1 || !wide || likenessOf(r.cell(index)) > unlike }), 0)
		l.above, data = rows[:at], rows[at:]
		if isUnknownHeader(data, index) {
			l.header, l.unsureOfHeader = data[0], true
		}
	}
	l.likeness = summarizeColumn(index, l.header, data, false).usual
	l.keepNamesAbove()
}

// isUnknownHeader reports whether the first row differs from the next as a header
// does: it has no number and no full name, where the next has one of them.
func isUnknownHeader(rows []row, index int) bool {
	isData := func(r row) bool {
		return likenessOf(r.cell(index)).isFullName() || slices.ContainsFunc(r.cells, isNumber)
	}
	return len(rows) > 1 && !isData(rows[0]) && isData(rows[1]) && !isMissing(rows[0].cell(index), unlike)
}
