package lists

import (
	"errors"
	"fmt"
	"slices"
)

const headTheColumn = `head the column of names "Domain"`

var (
	errEndOfSample = errors.New("end of the sample")
	errNoColumn    = errors.New("no column holds domain names; " + headTheColumn)
)

// readTable reads a spreadsheet export, or a plain list as a table of one column.
func (r Reader) readTable(lines *Lines, sample []Line, add func(Entry) error) error {
	l, err := r.findLayout(lines, sample)
	if err != nil {
		return err
	}
	rows := rowReader{lines: lines, delimiter: l.delimiter}
	for row, ok := rows.next(); ok; row, ok = rows.next() {
		// Exports that were joined end to end repeat their header.
		if row.line < l.firstLine || slices.Equal(row.cells, l.header.cells) {
			continue
		}
		entry, err := l.entry(row)
		if err != nil {
			return lines.place(row.line).errorf("%w", err)
		}
		entry.Place = lines.place(row.line)
		if err := add(entry); err != nil {
			return err
		}
	}
	return rows.err
}

func (r Reader) findLayout(lines *Lines, sample []Line) (layout, error) {
	delimiter := findDelimiter(sample)
	rows := sampleRows(sample, delimiter)
	var l layout
	var titles []row
	switch {
	case delimiter == noDelimiter:
		l, titles = plainLayout(rows)
	case len(rows) == 0:
		return l, lines.place(sample[0].Number).errorf("%w", errOpenQuote)
	default:
		var err error
		if l, titles, err = tableLayout(rows); err != nil {
			return l, lines.place(rows[0].line).errorf("%w", err)
		}
	}
	if len(titles) > 0 {
		r.Note(lines.place(titles[0].line), fmt.Sprintf("taken for a title or a header; the names start on line %d", l.firstLine))
	}
	l.delimiter = delimiter
	return l, nil
}

// entry returns the name in a row, once it is sure that no other cell is it.
func (l *layout) entry(r row) (Entry, error) {
	column := l.columns[0]
	if r.cell(column) == "" {
		return Entry{}, fmt.Errorf("%s has no name; fill it in, or start the line with #", l.describeColumn(column))
	}
	entry, err := ParseName(r.cell(column))
	if err != nil {
		return Entry{}, err
	}
	for _, twin := range l.columns[1:] {
		if other, _ := ParseName(r.cell(twin)); other.Name != entry.Name && r.cell(twin) != "" {
			return Entry{}, fmt.Errorf("two columns could each be the names, %s and %s; %s, and no other",
				l.describeColumn(column), l.describeColumn(twin), headTheColumn)
		}
	}
	if entry.Bare && l.likeness == idnName && r.likeness() == idnName {
		return Entry{}, fmt.Errorf("%s has %s, and the name is in another column; put quotes around cells that hold %q",
			l.describeColumn(column), quote(r.cell(column)), l.delimiter)
	}
	return entry, nil
}
