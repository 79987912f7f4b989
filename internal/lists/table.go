package lists

import (
	"fmt"
	"slices"
	"strings"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/textfile"
)

// readTable reads a spreadsheet export, or a plain list as a table of one column.
func (r Reader) readTable(lines *textfile.Lines, sample []textfile.Line, add func(Entry) error) error {
	l, err := r.findLayout(lines, sample)
	if err != nil {
		return err
	}
	r.noteGuesses(&l, lines, sample)
	var dates *dateColumn
	if r.Dates {
		dates = findDateColumn(r, &l, sample, add)
	}
	rows, swallowed := rowReader{lines: lines, delimiter: l.delimiter}, false
	for row, ok := rows.next(); ok; row, ok = rows.next() {
		if l.skips(row) {
			continue
		}
		entry, err := l.entry(row)
		if err != nil {
			return lines.Place(row.line).Errorf("%w", err)
		}
		entry.Place = lines.Place(row.line)
		if !swallowed && l.quotesARow(row) {
			swallowed = true
			r.Note(entry.Place, textfile.NoteQuotedLines)
		}
		if dates != nil {
			err = dates.addRow(entry, row)
		} else {
			err = add(entry)
		}
		if err != nil {
			return err
		}
	}
	if rows.err == nil && dates != nil {
		return dates.finish()
	}
	return rows.err
}

func (r Reader) findLayout(lines *textfile.Lines, sample []textfile.Line) (layout, error) {
	if r.Column != "" {
		if l, isTable, err := chosenLayout(r.Column, sample); err != nil {
			return l, lines.Place(0).Errorf("%w", err)
		} else if isTable {
			return l, nil
		}
	}
	delimiter := findDelimiter(sample)
	rows := sampleRows(sample, delimiter)
	if delimiter == noDelimiter {
		return plainLayout(rows), nil
	}
	if len(rows) == 0 {
		return layout{}, lines.Place(sample[0].Number).Errorf("%w", textfile.ErrOpenQuote)
	}
	l, err := tableLayout(rows)
	if err != nil {
		return l, lines.Place(rows[0].line).Errorf("%w", err)
	}
	l.delimiter = delimiter
	return l, nil
}

// noteGuesses tells of each choice that could lose a name if it is wrong.
func (r Reader) noteGuesses(l *layout, lines *textfile.Lines, sample []textfile.Line) {
	names := l.describeColumn(l.columns[0])
	if len(l.above) > 0 && l.header.cells == nil {
		r.Note(lines.Place(l.above[0].line), "this line is read as a title or a header, and is skipped")
	}
	if l.unsureOfHeader {
		r.Note(lines.Place(l.header.line), textfile.Quote(l.header.cell(l.columns[0]))+" is read as a header, and is skipped; if it is a name, write it with its zone")
	}
	if l.delimiter == noDelimiter {
		return
	}
	if len(l.rivals) > 0 {
		r.Note(lines.Place(0), fmt.Sprintf("the names are read from %s, because %s has empty cells; to be sure, %s", names, l.describeColumn(l.rivals[0]), chooseTheColumn))
	} else if !l.chosen && l.likeness < idnName && headingOf(l.header.cell(l.columns[0])) <= noHeading {
		r.Note(lines.Place(0), fmt.Sprintf("the names are read from %s; to be sure, %s", names, chooseTheColumn))
	}
	if i := slices.IndexFunc(sample, func(line textfile.Line) bool {
		return strings.HasPrefix(line.Text, "#") && holdsNoRow(line.Text) && l.columns[0] > 0 && l.hasName(line.Text)
	}); i >= 0 {
		r.Note(lines.Place(sample[i].Number), "this row has a name, but it starts with #, so it is skipped as a comment")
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
	switch cell := r.cell(column); {
	case cell == "":
		return Entry{}, fmt.Errorf("%s has no name; fill it in, or start the line with #", l.describeColumn(column))
	case isMissing(cell, l.likeness):
		return Entry{}, fmt.Errorf("%s has no name, only %s, which stands for a missing value; fill it in, or start the line with #", l.describeColumn(column), textfile.Quote(cell))
	}
	entry, err := ParseName(r.cell(column))
	if err != nil {
		return Entry{}, err
	}
	for _, twin := range l.columns[1:] {
		if l.differs(entry, r.cell(twin)) {
			return Entry{}, fmt.Errorf("two columns could each be the names, %s and %s; %s", l.describeColumn(column), l.describeColumn(twin), chooseTheColumn)
		}
	}
	if entry.Bare && l.likeness == idnName && r.likeness() == idnName {
		return Entry{}, fmt.Errorf("%s has %s, and the name is in another column; put quotes around each cell that has %q in it",
			l.describeColumn(column), textfile.Quote(r.cell(column)), l.delimiter)
	}
	return entry, nil
}

// disagrees reports whether a column has another name than that of the row.
func (l *layout) disagrees(r row, column int) bool {
	entry, _ := ParseName(r.cell(l.columns[0]))
	return l.differs(entry, r.cell(column))
}

// differs allows cell to be empty, or just the label of a full name.
func (l *layout) differs(entry Entry, cell string) bool {
	if isMissing(cell, l.likeness) {
		return false
	}
	other, _ := ParseName(cell)
	return other.Name != entry.Name && (!other.Bare || !strings.HasPrefix(entry.Name, other.Name))
}
