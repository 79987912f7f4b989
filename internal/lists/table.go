package lists

import (
	"errors"
	"fmt"
	"slices"
	"strings"
)

const noteQuotedLines = "a quote that opens here runs over several lines; if it is a mistake, the names in those lines are lost"

var errEndOfSample = errors.New("end of the sample")

// readTable reads a spreadsheet export, or a plain list as a table of one column.
func (r Reader) readTable(lines *Lines, sample []Line, add func(Entry) error) error {
	l, err := findLayout(lines, sample)
	if err != nil {
		return err
	}
	r.noteGuesses(&l, lines, sample)
	rows, swallowed := rowReader{lines: lines, delimiter: l.delimiter}, false
	for row, ok := rows.next(); ok; row, ok = rows.next() {
		if l.skips(row) {
			continue
		}
		entry, err := l.entry(row)
		if err != nil {
			return lines.place(row.line).errorf("%w", err)
		}
		entry.Place = lines.place(row.line)
		if !swallowed && l.quotesARow(row) {
			swallowed = true
			r.Note(entry.Place, noteQuotedLines)
		}
		if err := add(entry); err != nil {
			return err
		}
	}
	return rows.err
}

func findLayout(lines *Lines, sample []Line) (layout, error) {
	delimiter := findDelimiter(sample)
	rows := sampleRows(sample, delimiter)
	if delimiter == noDelimiter {
		return plainLayout(rows), nil
	}
	if len(rows) == 0 {
		return layout{}, lines.place(sample[0].Number).errorf("%w", errOpenQuote)
	}
	l, err := tableLayout(rows)
	if err != nil {
		return l, lines.place(rows[0].line).errorf("%w", err)
	}
	l.delimiter = delimiter
	return l, nil
}

// noteGuesses tells of each choice that could lose a name if it is wrong.
func (r Reader) noteGuesses(l *layout, lines *Lines, sample []Line) {
	if len(l.above) > 0 && l.header.cells == nil {
		r.Note(lines.place(l.above[0].line), "taken for a title or a header, and skipped")
	}
	if l.delimiter == noDelimiter {
		return
	}
	if l.likeness < idnName && headingOf(l.header.cell(l.columns[0])) <= noHeading {
		r.Note(lines.place(0), fmt.Sprintf("took %s for the names; to be sure, %s", l.describeColumn(l.columns[0]), headTheColumn))
	}
	if i := slices.IndexFunc(sample, func(line Line) bool {
		return strings.HasPrefix(line.Text, "#") && holdsNoRow(line.Text) && l.columns[0] > 0 && l.hasName(line.Text)
	}); i >= 0 {
		r.Note(lines.place(sample[i].Number), "this row has a name, but rows that start with # are comments")
	}
}

// hasName reports whether a line, split naively, has a full name in its place.
func (l *layout) hasName(line string) bool {
	cells := row{cells: strings.Split(line, string(l.delimiter))}
	return len(cells.cells) > 1 && likenessOf(clean(cells.cell(l.columns[0]))) == idnName
}

// quotesARow reports whether two stray quotes may have swallowed rows.
func (l *layout) quotesARow(r row) bool {
	return slices.ContainsFunc(r.cells, func(cell string) bool {
		_, further, several := strings.Cut(cell, "\n")
		return several && slices.ContainsFunc(strings.Split(further, "\n"), l.hasName)
	})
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
		if other, _ := ParseName(r.cell(twin)); r.cell(twin) != "" && !sameName(entry, other) {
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

// sameName allows other to be just the label of a full name.
func sameName(entry, other Entry) bool {
	return other.Name == entry.Name || other.Bare && strings.HasPrefix(entry.Name, other.Name)
}
