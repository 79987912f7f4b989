package lists

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/textfile"
)

const chooseTheColumns = "say which columns have the name, the date and the holder, with the setting seniority_columns or the flag --seniority-columns"

// A Registration is what a registry's export says of one name. Of its Entry, only
// Name, Bare, Created and Place are set.
type Registration struct {
	Entry
	// Before is set for a date such as "before 1996-01-01". Created is that date.
	Before bool
	// Holder is a hash that is the same for one holder throughout this process, or 0
	// if the holder is unknown. The text is personal data, and stays in the reader.
	Holder uint64
	// AllowedVariant is set if a deposit says that the registry allowed this variant.
	AllowedVariant bool
}

// ReadRegistrations calls add for each name in a table or in a FULL escrow deposit.
// For a table, columns is empty, or gives the name, the date and perhaps the holder,
// each as a heading or a number from 1. The watermark is zero for a table.
//
// No error or note quotes the file, because any cell could be a holder. Column,
// Dates and DateFault do not apply. After an error, what add has seen must be thrown away.
func (r Reader) ReadRegistrations(path string, columns []string, add func(Registration) error) (watermark time.Time, err error) {
	if len(columns) > 0 {
		if err := CheckColumns(columns); err != nil {
			return time.Time{}, err
		}
	}
	r = r.withDefaults()
	file, err := r.Open(path)
	if err != nil {
		return time.Time{}, err
	}
	defer file.Close()

	var holders holders
	names, dated := 0, 0
	count := func(reg Registration) error {
		if names++; !reg.Created.IsZero() {
			dated++
		}
		if err := add(reg); err != nil {
			return reg.Errorf("%w", err)
		}
		return nil
	}
	lines := textfile.NewLines(file, path)
	noDates := "no row has a date that can be read; write the dates as YYYY-MM-DD, or " + chooseTheColumns
	if text, isXML := lines.Markup(); isXML {
		noDates = "no domain of the deposit has a crDate that can be read; make the deposit again with the dates"
		watermark, err = readDeposit(text, path, &holders, count)
	} else {
		err = r.readRegistrationTable(lines, columns, &holders, count)
	}
	switch {
	case err != nil:
		return time.Time{}, err
	case names == 0:
		return time.Time{}, lines.Place(0).Errorf("%w", errNoRegistrations)
	case dated == 0:
		return time.Time{}, lines.Place(0).Errorf("%s", noDates)
	}
	holders.warn(path, r.Note)
	return watermark, nil
}

var errNoRegistrations = errors.New("the file has no names; export it again")

// CheckColumns returns an error unless ReadRegistrations can take these columns.
func CheckColumns(columns []string) error {
	if len(columns) < 2 || len(columns) > 3 {
		return errors.New("give two or three columns: the name, the date, and perhaps the holder")
	}
	for _, column := range columns {
		if err := CheckColumn(column); err != nil {
			return err
		}
	}
	return nil
}

func (r Reader) readRegistrationTable(lines *textfile.Lines, columns []string, holders *holders, add func(Registration) error) error {
	sample, isZone, err := sampleOf(lines)
	switch {
	case err != nil:
		return err
	case isZone:
		return lines.Place(0).Errorf("this is a zone file, which has no dates; give the registry's export of names and creation dates, or a FULL escrow deposit")
	case len(sample) == 0:
		return lines.Place(0).Errorf("%w", errNoRegistrations)
	}
	t := table{lines: lines, sample: sample, note: r.Note, holders: holders}
	t.private = true
	if len(columns) == 0 {
		err = t.findRegistrationColumns()
	} else {
		err = t.chooseRegistrationColumns(columns)
	}
	if err == nil {
		err = t.read(add)
	}
	if place, unended := lines.Unended(); err == nil && unended {
		r.Note(place, "the last line has no line end; check that the file is complete")
	}
	return err
}

func (t *table) findRegistrationColumns() error {
	if err := t.findLayout(""); err != nil {
		return err
	}
	if t.dates = t.findDateColumn(); t.dates == nil {
		return t.lines.Place(t.header.line).Errorf(`no column is headed "Created", "Creation date" or the like; add such a column, or %s`, chooseTheColumns)
	}
	t.holderColumn = t.findHolderColumn()
	return nil
}

func (t *table) chooseRegistrationColumns(columns []string) error {
	if err := t.findLayout(columns[0]); err != nil {
		return err
	}
	rows := sampleRows(t.sample, t.delimiter)
	indexes := []int{t.columns[0]}
	for _, column := range columns[1:] {
		index, err := t.locate(column, rows)
		if err == nil && slices.Contains(indexes, index) {
			err = fmt.Errorf("column %d is given twice; %s", index+1, chooseTheColumns)
		}
		if err != nil {
			return t.lines.Place(0).Errorf("%w", err)
		}
		indexes = append(indexes, index)
	}
	t.dates = t.newDateColumn(indexes[1])
	// Its date shows whether the first row is a header.
	if t.dates.parse(t.header.cell(indexes[1])).readable() {
		t.header = row{}
	}
	t.unsureOfHeader = false
	if err := t.checkChosenNames(slices.DeleteFunc(rows, t.skips)); err != nil {
		return t.lines.Place(0).Errorf("%w; %s", err, chooseTheColumns)
	}
	if len(indexes) > 2 {
		t.holderColumn = indexes[2] + 1
		if strings.Contains(headingWord(t.header.cell(indexes[2])), "registrar") {
			t.note(t.lines.Place(t.header.line), fmt.Sprintf("column %d seems to have the registrar, who is not the holder; %s", t.holderColumn, chooseTheColumns))
		}
	} else if found := t.findHolderColumn(); found > 0 {
		t.note(t.lines.Place(t.header.line), fmt.Sprintf("column %d seems to have the holder, but is not read; to let one holder keep two look-alikes, %s", found, chooseTheColumns))
	}
	return nil
}

// locate returns the index of a column that is given by its heading or its number.
func (t *table) locate(column string, rows []row) (int, error) {
	if position, err := strconv.Atoi(strings.TrimSpace(column)); err == nil {
		return position - 1, t.checkPosition(position, rows)
	}
	return t.indexOfHeading(column, t.header)
}

// checkChosenNames refuses a column of names that seems to be another. A holder
// such as C-100 is a good label, and would then be shown in reports as a name.
func (t *table) checkChosenNames(data []row) error {
	index := t.columns[0]
	if len(data) == 0 || t.likeness == idnName || headingOf(t.header.cell(index)) >= likelyHeading {
		return nil
	}
	if holderRank(t.header.cell(index)) > 0 {
		return fmt.Errorf("column %d is given for the names, but its heading is that of a holder", index+1)
	}
	if t.likeness == asciiName && slices.ContainsFunc(data, func(r row) bool { return likenessOf(r.cell(index)) == idnName }) {
		return nil
	}
	first, _ := ParseName(data[0].cell(index))
	for other, cell := range data[0].cells {
		full, _ := ParseName(cell)
		c := summarizeColumn(other, t.header, data, len(data) > 1)
		holdsNames := c.heading != serverHeading && !c.constant && c.usual.isFullName() && c.best == idnName
		if holdsNames && other != index && (first.Name == "" || !strings.HasPrefix(full.Name, first.Name)) {
			return fmt.Errorf("column %d is given for the names, but they seem to be in column %d", index+1, other+1)
		}
	}
	return nil
}
