package lists

import (
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/textfile"
)

// dateHeadings match a heading less its spaces and signs. The first is preferred,
// because "Registered" may also be the last renewal. The groups are the order of
// day and month, and the time zone, for a heading that gives them.
var dateHeadings = []*regexp.Regexp{
	dateHeading(`creat(?:ed?|ion)|cr|crt|निर्माण|सृजन|సృష్టించిన`),
	dateHeading(`regist(?:ered|er|ration)|regn?|पंजीकरण|पंजीयन|నమోదు|రిజిస్ట్రేషన్`),
}

func dateHeading(event string) *regexp.Regexp {
	const when = `(?:date|time|stamp|dt|ts|on|at|of|since|when|की|तिथि|तारीख|दिनांक|తేదీ)*`
	return regexp.MustCompile(`^(?:domain|rdedomain|csvdomainf|first|original)?` + when + `(?:` + event + `)` + when + `(ddmmy+|mmddy+|y+mmdd)?(utc|gmt|ist)?$`)
}

var headingSigns = strings.NewReplacer(".", "", "/", "", "[", "", "]", "", "&", "", ",", "")

// findDateColumn returns nil if no heading is that of a creation date.
func findDateColumn(r Reader, l *layout, sample []textfile.Line, add func(Entry) error) *dateColumn {
	rows := sampleRows(sample, l.delimiter)
	var withoutDates *dateColumn
	for _, pattern := range dateHeadings {
		for index, heading := range l.header.cells {
			hints := pattern.FindStringSubmatch(headingSigns.Replace(headingWord(heading)))
			if hints == nil || index == l.columns[0] {
				continue
			}
			c := &dateColumn{index: index, note: r.Note, fault: r.DateFault, add: add, evidence: heading, evidenceLine: l.header.line}
			c.zone, _ = namedZone(hints[2])
			if strings.HasPrefix(hints[1], "dd") {
				c.order = dayFirst
			} else if strings.HasPrefix(hints[1], "mm") {
				c.order = monthFirst
			}
			if slices.ContainsFunc(rows, func(r row) bool { return parseDate(r.cell(index), c.zone).readable() }) {
				return c
			}
			if withoutDates == nil {
				withoutDates = c // its dates may start further down
			}
		}
	}
	return withoutDates
}

// An order says which of the first two numbers of a date is the day.
type order int

const (
	unknownOrder order = iota
	dayFirst
	monthFirst
)

// A dateColumn gives entries their dates. While a date could be in either order,
// it holds back that entry and all after it, until some row shows the order.
type dateColumn struct {
	index int
	zone  *time.Location
	note  func(textfile.Place, string)
	add   func(Entry) error
	// fault is Reader.DateFault. Once it has been told, failed is set.
	fault  func(error)
	failed bool

	order order
	// evidence is the cell that showed the order, and evidenceLine is its line.
	evidence     string
	evidenceLine int

	waiting []waitingEntry
	// doubt is the cell of the first entry that waits.
	doubt          string
	notedShortYear bool
}

// A waitingEntry is kept small, because a whole file may have to wait.
type waitingEntry struct {
	name string
	bare bool
	textfile.Place
	date date
}

func (c *dateColumn) addRow(e Entry, r row) error {
	if c.failed {
		return c.add(e)
	}
	cell := r.cell(c.index)
	d := parseDate(cell, c.zone)
	if err := c.learnOrder(d, cell, e.Place); err != nil {
		c.waiting = append(c.waiting, waitingEntry{e.Name, e.Bare, e.Place, d})
		return c.fail(err)
	}
	if d.shortYear && !c.notedShortYear {
		c.notedShortYear = true
		c.note(e.Place, "the last number of "+textfile.Quote(cell)+" is read as the year; to be sure, write dates as YYYY-MM-DD")
	}
	if len(c.waiting) == 0 {
		c.doubt = cell
	}
	c.waiting = append(c.waiting, waitingEntry{e.Name, e.Bare, e.Place, d})
	if first := c.waiting[0].date; c.order == unknownOrder && !first.dayFirst.Equal(first.monthFirst) {
		return nil
	}
	return c.release()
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
		c.order, c.evidence, c.evidenceLine = shown, cell, place.Line
	}
	if shown != c.order {
		return place.Errorf("day and month are in one order in %s, and in the other order in %s on line %d; write the dates as YYYY-MM-DD",
			textfile.Quote(cell), textfile.Quote(c.evidence), c.evidenceLine)
	}
	return nil
}

func (c *dateColumn) release() error {
	for _, w := range c.waiting {
		e := Entry{Name: w.name, Bare: w.bare, Place: w.Place, Created: w.date.dayFirst}
		if c.order == monthFirst {
			e.Created = w.date.monthFirst
		}
		if err := c.add(e); err != nil {
			return err
		}
	}
	c.waiting = c.waiting[:0]
	return nil
}

// fail returns err, unless the caller wants the names without their dates.
func (c *dateColumn) fail(err error) error {
	if c.fault == nil {
		return err
	}
	c.fault(err)
	c.failed = true
	for i := range c.waiting {
		c.waiting[i].date = date{}
	}
	return c.release()
}

// finish returns an error if the whole file has not shown the order.
func (c *dateColumn) finish() error {
	if len(c.waiting) == 0 {
		return nil
	}
	return c.fail(c.waiting[0].Errorf("day and month cannot be told apart in %s, and no other row shows which comes first; "+
		"write the dates as YYYY-MM-DD, or add (DD/MM/YYYY) or (MM/DD/YYYY) to their heading", textfile.Quote(c.doubt)))
}
