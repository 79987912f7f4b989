package report

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy"
)

// percentOf gives the length of a bar. A count above zero can always be seen.
func percentOf(count, largest int) string {
	if count == 0 {
		return "0%"
	}
	return fmt.Sprintf("%.2f%%", max(1, 100*float64(count)/float64(largest)))
}

type ruleBar struct {
	Rule         idnpolicy.Rule
	Count        int
	Length, Part string
}

// ruleBars ranks the rules, the most often broken first.
func ruleBars(counts map[idnpolicy.Rule]int) []ruleBar {
	var bars []ruleBar
	total := 0
	for rule, count := range counts {
		bars, total = append(bars, ruleBar{Rule: rule, Count: count}), total+count
	}
	slices.SortFunc(bars, func(a, b ruleBar) int { return cmp.Or(b.Count-a.Count, cmp.Compare(a.Rule, b.Rule)) })
	for i, bar := range bars {
		bars[i].Length, bars[i].Part = percentOf(bar.Count, bars[0].Count), share(bar.Count, total)
	}
	return bars
}

// Lengths of time, in seconds. A time.Duration would overflow on the wild dates
// of a damaged capture.
const (
	minute = 60
	hour   = 60 * minute
	day    = 24 * hour
)

const maxColumns = 96

// A timeline is periods of one length, with no gaps.
type timeline struct {
	Periods []Period
	step    int64
}

func newTimeline(periods []Period, step time.Duration) *timeline {
	if len(periods) == 0 {
		return nil
	}
	byStart := func(a, b Period) int { return a.Start.Compare(b.Start) }
	first, last := slices.MinFunc(periods, byStart).Start.Unix(), slices.MaxFunc(periods, byStart).Start.Unix()
	given := max(1, int64(step/time.Second))
	t := &timeline{step: roundStep(given, last-first)}
	origin := first - (first%t.step+t.step)%t.step/given*given
	t.Periods = make([]Period, (last-origin)/t.step+1)
	for i := range t.Periods {
		t.Periods[i].Start = time.Unix(origin+int64(i)*t.step, 0).UTC()
	}
	for _, p := range periods {
		sum := &t.Periods[(p.Start.Unix()-origin)/t.step]
		sum.Queries += p.Queries
		sum.Violations += p.Violations
		sum.Registered += p.Registered
	}
	return t
}

// roundStep returns a multiple of given, so that each column joins equally many
// periods. It prefers the lengths that clocks have.
func roundStep(given, span int64) int64 {
	needed := (span/(maxColumns-1)/given + 1) * given
	for _, round := range []int64{
		1, 2, 5, 10, 15, 30, minute, 2 * minute, 5 * minute, 10 * minute, 15 * minute, 30 * minute,
		hour, 2 * hour, 3 * hour, 6 * hour, 12 * hour, day, 2 * day, 7 * day,
	} {
		if needed <= round && round <= 4*needed && round%given == 0 {
			return round
		}
	}
	return needed
}

// Step says how long a period is.
func (t *timeline) Step() string {
	switch step := int(t.step); {
	case step%day == 0:
		return count(step/day, "day", "days")
	case step%hour == 0:
		return count(step/hour, "hour", "hours")
	case step%minute == 0:
		return count(step/minute, "minute", "minutes")
	default:
		return count(step, "second", "seconds")
	}
}

// Clock writes a time no more exactly than the periods need.
func (t *timeline) Clock(at time.Time) string {
	if t.step%minute == 0 {
		return at.Format("2 Jan 2006, 15:04")
	}
	return at.Format("2 Jan 2006, 15:04:05")
}

// A columnChart is one series of a timeline.
type columnChart struct {
	Columns          []column
	Peak             int
	PeakAt, From, To string
}

type column struct {
	When, Height string
	Count        int
}

// Violations charts all the violations.
func (t *timeline) Violations() columnChart {
	return t.chart(func(p Period) int { return p.Violations })
}

// Registered has a chart of its own, since junk would dwarf it.
func (t *timeline) Registered() columnChart {
	return t.chart(func(p Period) int { return p.Registered })
}

func (t *timeline) chart(series func(Period) int) columnChart {
	peak := slices.MaxFunc(t.Periods, func(a, b Period) int { return series(a) - series(b) })
	end := time.Unix(t.Periods[len(t.Periods)-1].Start.Unix()+t.step, 0).UTC()
	chart := columnChart{Peak: series(peak), PeakAt: t.Clock(peak.Start), From: t.Clock(t.Periods[0].Start), To: t.Clock(end)}
	for _, p := range t.Periods {
		chart.Columns = append(chart.Columns, column{t.Clock(p.Start), percentOf(series(p), chart.Peak), series(p)})
	}
	return chart
}
