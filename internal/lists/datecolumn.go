package lists

import (
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/textfile"
)

// dateHeadings match a heading less its spaces and signs. The first is preferred,
// because "Registered" may also be the last renewal.
var dateHeadings = []*regexp.Regexp{
	dateHeading(`creat(?:ed?|ion)|cr|crt|निर्माण|सृजन|సృష్టించిన`),
	dateHeading(`regist(?:ered|er|ration)|regn?|पंजीकरण|पंजीयन|నమోదు|రిజిస్ట్రేషన్`),
}

func dateHeading(event string) *regexp.Regexp {
	const when = `(?:date|time|stamp|dt|ts|on|at|of|since|when|की|तिथि|तारीख|दिनांक|తేదీ)*`
	return regexp.MustCompile(`^(?:domain|rdedomain|csvdomainf|first|original)?` + when + `(?:` + event + `)` + when + dateHints)
}

// dateHints end a heading that gives the order of day and month, or the time zone.
const dateHints = `(ddmmy+|mmddy+|y+mmdd)?(utc|gmt|ist)?$`

var endsInDateHints = regexp.MustCompile(dateHints)

var headingSigns = strings.NewReplacer(".", "", "/", "", "[", "", "]", "", "&", "", ",", "")

// findDateColumn returns nil if no heading is that of a creation date.
func (t *table) findDateColumn() *dateColumn {
	rows := sampleRows(t.sample, t.delimiter)
	var withoutDates *dateColumn
	for _, pattern := range dateHeadings {
		for index, heading := range t.header.cells {
			if !pattern.MatchString(headingSigns.Replace(headingWord(heading))) || index == t.columns[0] {
				continue
			}
			c := t.newDateColumn(index)
			if slices.ContainsFunc(rows, func(r row) bool { return c.parse(r.cell(index)).readable() }) {
				return c
			}
			if withoutDates == nil {
				withoutDates = c // its dates may start further down
			}
		}
	}
	return withoutDates
}

func (t *table) newDateColumn(index int) *dateColumn {
	heading := t.header.cell(index)
	c := &dateColumn{table: t, index: index, days: map[string]date{}, orderCell: heading, orderLine: t.header.line}
	hints := endsInDateHints.FindStringSubmatch(headingSigns.Replace(headingWord(heading)))
	c.zone, _ = namedZone(hints[2])
	if strings.HasPrefix(hints[1], "dd") {
		c.order = dayFirst
	} else if strings.HasPrefix(hints[1], "mm") {
		c.order = monthFirst
	}
	return c
}

// An order says which of the first two numbers of a date is the day.
type order int

const (
	unknownOrder order = iota
	dayFirst
	monthFirst
)

// A dateColumn gives entries their dates. While a date could be in either order,
// it holds back that entry and all after it, until some row shows the order. That can
// keep a whole file in memory.
type dateColumn struct {
	table *table
	index int
	zone  *time.Location
	// days holds the cells with no time of day that were parsed, since those repeat.
	days map[string]date
	// fault is Reader.DateFault. Once it has been told, failed is set.
	fault  func(error)
	failed bool

	order order
	// orderCell is the cell that showed the order, and orderLine is its line.
	orderCell string
	orderLine int

	waiting []waitingEntry
	// unclearCell is the cell of the first entry that waits.
	unclearCell    string
	notedShortYear bool
}

// A waitingEntry is kept small, because a whole file may have to wait.
type waitingEntry struct {
	name   string
	bare   bool
	line   int
	holder uint64
	date   date
}

// parse reads "before" dates only for registrations. An Entry could not mark them.
func (c *dateColumn) parse(cell string) date {
	const longestDay, mostDays = len("2 Jan, 2006"), 1 << 15
	d, known := c.days[cell]
	if known {
		return d
	}
	if d = parseDate(cell, c.zone); !d.readable() && c.table.private {
		d = parseBefore(cell, c.zone)
	}
	if len(cell) <= longestDay && len(c.days) < mostDays {
		c.days[strings.Clone(cell)] = d
	}
	return d
}

func (c *dateColumn) addRow(reg Registration, r row, add func(Registration) error) error {
	if c.failed {
		return add(reg)
	}
	cell := r.cell(c.index)
	d := c.parse(cell)
	if len(c.waiting) == 0 {
		c.unclearCell = cell
	}
	c.waiting = append(c.waiting, waitingEntry{reg.Name, reg.Bare, reg.Line, reg.Holder, d})
	if err := c.learnOrder(d, cell, reg.Place); err != nil {
		return c.fail(err, add)
	}
	if d.shortYear && !c.notedShortYear {
		c.notedShortYear = true
		c.table.note(reg.Place, "the last number of "+c.table.quote(cell, "this date")+" is read as the year; to be sure, write dates as YYYY-MM-DD")
	}
	if c.order == unknownOrder && !c.waiting[0].date.isClear() {
		return nil
	}
	return c.addWaiting(add)
}

func (c *dateColumn) learnOrder(d date, cell string, place textfile.Place) error {
	if d.dayFirst.IsZero() == d.monthFirst.IsZero() {
		return nil
	}
	shown := dayFirst
	if d.dayFirst.IsZero() {
		shown = monthFirst
	}
	if c.order == unknownOrder {
		c.order, c.orderCell, c.orderLine = shown, cell, place.Line
	}
	if shown != c.order {
		return place.Errorf("day and month are in one order in %s, and in the other order in %s on line %d; write the dates as YYYY-MM-DD",
			c.table.quote(cell, "this date"), c.table.quote(c.orderCell, "the cell"), c.orderLine)
	}
	return nil
}

func (c *dateColumn) addWaiting(add func(Registration) error) error {
	for _, w := range c.waiting {
		e := Entry{Name: w.name, Bare: w.bare, Place: c.table.lines.Place(w.line), Created: w.date.dayFirst}
		if c.order == monthFirst {
			e.Created = w.date.monthFirst
		}
		if err := add(Registration{Entry: e, Before: w.date.before, Holder: w.holder}); err != nil {
			return err
		}
	}
	c.waiting = c.waiting[:0]
	return nil
}

// fail returns err, unless the caller wants the names without their dates.
func (c *dateColumn) fail(err error, add func(Registration) error) error {
	if c.fault == nil {
		return err
	}
	c.fault(err)
	c.failed = true
	for i := range c.waiting {
		c.waiting[i].date = date{}
	}
	return c.addWaiting(add)
}

// finish returns an error if the whole file has not shown the order.
func (c *dateColumn) finish(add func(Registration) error) error {
	if len(c.waiting) == 0 {
		return nil
	}
	return c.fail(c.table.lines.Place(c.waiting[0].line).Errorf("day and month cannot be told apart in %s, and no other row shows which comes first; "+
		"write the dates as YYYY-MM-DD, or add (DD/MM/YYYY) or (MM/DD/YYYY) to their heading", c.table.quote(c.unclearCell, "this date")), add)
}
