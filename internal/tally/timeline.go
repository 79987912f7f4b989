package tally

import (
	"iter"
	"time"
)

const (
	maxPeriods = 2000
	day        = 24 * 60 * 60
)

// steps are the lengths of a period, in seconds. Each is a multiple of the one
// before, so that periods can be joined. The last fits all the years that Add takes.
var steps = [...]int64{1, 5, 15, 60, 5 * 60, 15 * 60, 60 * 60, 6 * 60 * 60, day, 7 * day, 28 * day}

// Counts are the queries of one period.
type Counts struct{ Queries, Violations, Registered int }

func (c *Counts) add(more Counts) {
	c.Queries += more.Queries
	c.Violations += more.Violations
	c.Registered += more.Registered
}

// A Timeline counts queries by time, in any order. It makes its periods longer
// whenever there would be too many. The zero value is ready for use.
type Timeline struct {
	level int
	// periods are found by their start, in seconds since 1970.
	periods map[int64]*Counts
	// recent spares most queries the look-up.
	recent      *Counts
	recentStart int64
}

// Add counts at the time t. It passes over a time that no recorder can have
// written, such as the zero time.
func (l *Timeline) Add(t time.Time, counts Counts) {
	const year2100 = 4102444800
	seconds := t.Unix()
	if seconds <= 0 || seconds >= year2100 {
		return
	}
	if l.recent == nil || seconds < l.recentStart || seconds >= l.recentStart+steps[l.level] {
		for len(l.periods) >= maxPeriods {
			l.lengthen()
		}
		l.recentStart, l.recent = l.period(seconds)
	}
	l.recent.add(counts)
}

func (l *Timeline) period(seconds int64) (start int64, counts *Counts) {
	if l.periods == nil {
		l.periods = map[int64]*Counts{}
	}
	start = seconds - seconds%steps[l.level]
	if l.periods[start] == nil {
		l.periods[start] = new(Counts)
	}
	return start, l.periods[start]
}

func (l *Timeline) lengthen() {
	shorter := l.periods
	l.level, l.periods = l.level+1, nil
	for start, counts := range shorter {
		_, joined := l.period(start)
		joined.add(*counts)
	}
}

// Step returns the length of the periods.
func (l *Timeline) Step() time.Duration { return time.Duration(steps[l.level]) * time.Second }

// Periods gives the start and the counts of each period that has any, in no order.
func (l *Timeline) Periods() iter.Seq2[time.Time, Counts] {
	return func(yield func(time.Time, Counts) bool) {
		for start, counts := range l.periods {
			if !yield(time.Unix(start, 0).UTC(), *counts) {
				return
			}
		}
	}
}
