package lists

import (
	"errors"
	"fmt"
	"slices"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/textfile"
)

const chooseTheColumn = "say which column has the names, with the setting column or the flag --column"

// A column is what the sample shows of one.
type column struct {
	index   int
	heading heading
	// usual is the likeness that half of its cells reach, and best that of any.
	usual, best likeness
	// names is set if half of its cells could be names, and constant if all are the same.
	names, constant bool
	// blanks is set if a cell has no value.
	blanks bool
}

// summarizeColumn looks at one column. It can count as constant only if rowsDiffer,
// because in a table of one name every column is.
func summarizeColumn(index int, header row, data []row, rowsDiffer bool) column {
	c := column{index: index, heading: headingOf(header.cell(index)), names: true}
	if len(data) == 0 {
		return c
	}
	var likenesses []likeness
	names, same := 0, true
	for _, r := range data {
		cell := r.cell(index)
		like := likenessOf(cell)
		likenesses = append(likenesses, like)
		c.blanks = c.blanks || isMissing(cell, unlike)
		if _, err := ParseName(cell); err == nil && !isNumber(cell) && !isMissing(cell, unlike) || like > unlike {
			names++
		}
		same = same && cell == data[0].cell(index)
	}
	slices.Sort(likenesses)
	c.usual, c.best = likenesses[len(data)/2], likenesses[len(data)-1]
	c.names, c.constant = 2*names >= len(data), same && rowsDiffer
	return c
}

// differsInNames reports whether some cell that looks like an IDN differs.
func (r row) differsInNames(other row) bool {
	for i, cell := range r.cells {
		if cell != other.cell(i) && likenessOf(cell) >= idnLabel {
			return true
		}
	}
	return false
}

// pickColumns finds the columns that could be the names. It leaves out those headed
// like "Name server", those headed like "Registrant" unless they hold full IDNs, those
// that are the same in every row, and those of numbers or sentences. If several
// remain, they must agree in every row, or the load stops: a wrong guess would be silent.
func (l *layout) pickColumns(data []row) error {
	width := len(l.header.cells)
	for _, r := range data {
		width = max(width, len(r.cells))
	}
	rowsDiffer := slices.ContainsFunc(data, func(r row) bool { return r.differsInNames(data[0]) })
	var candidates []column
	for index := range width {
		c := summarizeColumn(index, l.header, data, rowsDiffer)
		if c.constant && c.heading == sureHeading && c.best > unlike {
			return fmt.Errorf("%s is the same in every row, so it may be the zone and not the names; %s", l.describeColumn(index), l.remedy())
		}
		// Only a name server's heading outweighs a column of full IDNs.
		ruledOut := c.heading == serverHeading || c.heading == otherHeading && c.usual < idnName
		if !ruledOut && !c.constant && (c.names || c.heading == sureHeading && c.best > unlike) {
			candidates = append(candidates, c)
		}
	}
	picked, setAside := breakTie(applyColumnRules(candidates))
	if len(picked) == 0 {
		// A column headed "Domain" is taken even so, to get the error that says what is wrong in it.
		index := slices.IndexFunc(l.header.cells, func(cell string) bool { return headingOf(cell) == sureHeading })
		if index < 0 || len(data) > 0 && isNumber(data[0].cell(index)) {
			return errors.New("no column seems to have domain names; " + l.remedy())
		}
		picked = []column{{index: index}}
	}
	slices.SortStableFunc(picked, func(a, b column) int { return int(b.usual - a.usual) })
	l.likeness = picked[0].usual
	for _, c := range picked {
		l.columns = append(l.columns, c.index)
	}
	for _, c := range setAside {
		if slices.ContainsFunc(data, func(r row) bool { return l.disagrees(r, c.index) }) {
			l.passedOver = append(l.passedOver, c.index)
		}
	}
	return nil
}

func (l *layout) describeColumn(index int) string {
	if heading := l.header.cell(index); heading != "" && !l.private {
		return fmt.Sprintf("column %d (%s)", index+1, textfile.Quote(heading))
	}
	return fmt.Sprintf("column %d", index+1)
}
