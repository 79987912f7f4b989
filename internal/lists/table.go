package lists

import (
	"fmt"
	"slices"
	"strings"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/textfile"
)

// A table is a spreadsheet export, or a plain list as a table of one column.
type table struct {
	lines  *textfile.Lines
	sample []textfile.Line
	note   func(textfile.Place, string)
	layout
	// dates is nil if no dates are read.
	dates *dateColumn
	// holderColumn counts from 1. It is 0 if no holders are read.
	holderColumn int
	holders      *holders
}

func (t *table) read(add func(Registration) error) error {
	t.noteGuesses()
	rows := rowReader{lines: t.lines, delimiter: t.delimiter, holderColumn: t.holderColumn}
	width, notedQuote, notedWidth := t.usualWidth(), false, false
	for row, ok := rows.next(); ok; row, ok = rows.next() {
		if t.skips(row) {
			continue
		}
		entry, err := t.entry(row)
		entry.Place = t.lines.Place(row.line)
		if err != nil {
			return entry.Errorf("%w", err)
		}
		if !notedQuote && t.quotesARow(row) {
			notedQuote = true
			t.note(entry.Place, textfile.NoteQuotedLines)
		}
		// A wrong date or holder could make a junior, so those of a row whose cells have
		// moved are not used. A bare label in it may even be a part of the holder.
		if t.private && (len(row.cells) > width || len(row.cells) < t.holderColumn) {
			switch {
			case notedWidth:
			case len(row.cells) > width:
				t.note(entry.Place, fmt.Sprintf("this row has too many cells, so its date and holder are not used; put quotes around each cell that has %q in it", t.delimiter))
			default:
				t.note(entry.Place, "this row has too few cells, so its date is not used; give it a cell for the holder, even an empty one")
			}
			if row.cells, notedWidth = nil, true; entry.Bare {
				continue
			}
		}
		reg := Registration{Entry: entry}
		if t.holderColumn > 0 {
			reg.Holder = t.holders.hash(row.cell(t.holderColumn-1), entry.Place)
		}
		if t.dates != nil {
			err = t.dates.addRow(reg, row, add)
		} else {
			err = add(reg)
		}
		if err != nil {
			return err
		}
	}
	if rows.err == nil && t.dates != nil {
		return t.dates.finish(add)
	}
	return rows.err
}

// usualWidth is the number of cells in the header, or in most rows if that is more.
func (t *table) usualWidth() int {
	widths := []int{0}
	for _, r := range sampleRows(t.sample, t.delimiter) {
		widths = append(widths, len(r.cells))
	}
	slices.Sort(widths)
	return max(len(t.header.cells), widths[(len(widths)-1)/2])
}

// findLayout uses the column of names that the operator gave, if there is one.
func (t *table) findLayout(column string) error {
	if column != "" {
		if isTable, err := t.choose(column, t.sample); err != nil {
			return t.lines.Place(0).Errorf("%w", err)
		} else if isTable {
			return nil
		}
	}
	t.delimiter = findDelimiter(t.sample)
	rows := sampleRows(t.sample, t.delimiter)
	if t.delimiter == noDelimiter {
		t.guessPlainList(rows)
		return nil
	}
	if len(rows) == 0 {
		return t.lines.Place(t.sample[0].Number).Errorf("%w", textfile.ErrOpenQuote)
	}
	if err := t.guessTable(rows); err != nil {
		return t.lines.Place(rows[0].line).Errorf("%w", err)
	}
	return nil
}

// noteGuesses tells of each choice that could lose a name if it is wrong.
func (t *table) noteGuesses() {
	names := t.describeColumn(t.columns[0])
	if len(t.above) > 0 && t.header.cells == nil {
		t.note(t.lines.Place(t.above[0].line), "this line is read as a title or a header, and is skipped")
	}
	if t.unsureOfHeader {
		t.note(t.lines.Place(t.header.line), t.quote(t.header.cell(t.columns[0]), "this line")+" is read as a header, and is skipped; if it is a name, write it with its zone")
	}
	if t.delimiter == noDelimiter {
		return
	}
	if len(t.passedOver) > 0 {
		t.note(t.lines.Place(0), fmt.Sprintf("the names are read from %s, because %s has empty cells; to be sure, %s", names, t.describeColumn(t.passedOver[0]), t.remedy()))
	} else if !t.chosen && t.likeness < idnName && headingOf(t.header.cell(t.columns[0])) <= noHeading {
		t.note(t.lines.Place(0), fmt.Sprintf("the names are read from %s; to be sure, %s", names, t.remedy()))
	}
	if i := slices.IndexFunc(t.sample, func(line textfile.Line) bool {
		return strings.HasPrefix(line.Text, "#") && holdsNoRow(line.Text) && t.columns[0] > 0 && t.hasName(line.Text)
	}); i >= 0 {
		t.note(t.lines.Place(t.sample[i].Number), "this row has a name, but it starts with #, so it is skipped as a comment")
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
		return Entry{}, fmt.Errorf("%s has no name, only %s, which stands for a missing value; fill it in, or start the line with #", l.describeColumn(column), l.quote(cell, "a word"))
	}
	entry, err := ParseName(r.cell(column))
	if err != nil && l.private {
		err = fmt.Errorf("the cell in %s is not a domain name: %w; correct it, or %s", l.describeColumn(column), withoutText(err), l.remedy())
	}
	if err != nil {
		return Entry{}, err
	}
	for _, other := range l.columns[1:] {
		if l.differs(entry, r.cell(other)) {
			return Entry{}, fmt.Errorf("two columns could each be the names, %s and %s; %s", l.describeColumn(column), l.describeColumn(other), l.remedy())
		}
	}
	if entry.Bare && l.likeness == idnName && r.likeness() == idnName {
		return Entry{}, fmt.Errorf("%s has %s, and the name is in another column; put quotes around each cell that has %q in it",
			l.describeColumn(column), l.quote(r.cell(column), "only a label"), l.delimiter)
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
