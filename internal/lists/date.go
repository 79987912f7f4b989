package lists

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"
)

// A date is what a cell can mean. The two times are equal unless the cell is like
// 03/04/2020. Each is zero if the cell cannot be read in that order.
type date struct {
	dayFirst, monthFirst time.Time
	// shortYear is set for a cell like 15-03-09, whose year could also be first.
	shortYear bool
	// before is set for a cell like "before 1996-01-01".
	before bool
}

// isClear reports whether the order of day and month makes no difference.
func (d date) isClear() bool { return d.dayFirst.Equal(d.monthFirst) }

func (d date) readable() bool { return !d.dayFirst.IsZero() || !d.monthFirst.IsZero() }

// exactly is a date with one meaning. One that is before the first domain name, or
// far ahead, stands for "unknown" in some database, and must not make a senior.
func exactly(t time.Time) date {
	const firstYear, lastYear = 1985, 2098
	if t.Year() < firstYear || t.Year() > lastYear {
		return date{}
	}
	// The ledger knows a date with no time by its being midnight in UTC.
	if hour, minute, second := t.Clock(); hour+minute+second == 0 {
		t = time.Date(t.Year(), t.Month(), t.Day(), 0, 0, 0, t.Nanosecond(), time.UTC)
	}
	return date{dayFirst: t.UTC(), monthFirst: t.UTC()}
}

const (
	monthWord = `([\pL\pM]{2,})`
	dayNumber = `(\d\d?)(?:st|nd|rd|th)?`
	anyYear   = `(\d{4}|\d\d)`
)

// Each pattern ends with the rest of the cell, which is the time of day.
var (
	yearMonthDay = regexp.MustCompile(`^(\d{4})[-/. ](\d\d?|[\pL\pM]{2,})[-/. ](\d\d?)(\D.*)?$`)
	compactDate  = regexp.MustCompile(`^(\d{4})(\d\d)(\d\d)((?:t?\d{6})?(?:\D.*)?)$`)
	numbersYear  = regexp.MustCompile(`^(\d\d?)[-/. ] ?(\d\d?)[-/. ] ?` + anyYear + `(\D.*)?$`)
	dayMonthYear = regexp.MustCompile(`^` + dayNumber + `(?: of)?[-/. ]*` + monthWord + `[-/., ]*` + anyYear + `(\D.*)?$`)
	monthDayYear = regexp.MustCompile(`^` + monthWord + `[-/. ]*` + dayNumber + `[-/., ]+` + anyYear + `([^\d:].*)?$`)
	unixDate     = regexp.MustCompile(`^` + monthWord + ` (\d\d?)( \d\d?:.*) (\d{4})$`)

	weekday     = regexp.MustCompile(`^(mon|tue|wed|thu|fri|sat|sun)[a-z]*[,. ]+`)
	plainNumber = regexp.MustCompile(`^(\d{5}|\d{9,10}|\d{12,13})([.,]\d+)?$`)
)

// parseDate reads a cell. A time with no zone is in the given one.
func parseDate(cell string, zone *time.Location) date {
	// The patterns below are several times slower than package time.
	if t, err := parseISO(cell, zone); err == nil {
		return exactly(t)
	}
	text := weekday.ReplaceAllString(simplifyDate(cell), "")
	at := func(year, month, day, clock string) date { return exactly(makeTime(year, month, day, clock, zone)) }
	for _, pattern := range []*regexp.Regexp{yearMonthDay, compactDate} {
		if p := pattern.FindStringSubmatch(text); p != nil {
			return at(p[1], p[2], p[3], p[4])
		}
	}
	if p := numbersYear.FindStringSubmatch(text); p != nil {
		return date{dayFirst: at(p[3], p[2], p[1], p[4]).dayFirst, monthFirst: at(p[3], p[1], p[2], p[4]).dayFirst, shortYear: len(p[3]) == 2}
	}
	if p := dayMonthYear.FindStringSubmatch(text); p != nil {
		return at(p[3], p[2], p[1], p[4])
	}
	if p := monthDayYear.FindStringSubmatch(text); p != nil {
		return at(p[3], p[1], p[2], p[4])
	}
	if p := unixDate.FindStringSubmatch(text); p != nil {
		return at(p[4], p[1], p[2], p[3])
	}
	if p := plainNumber.FindStringSubmatch(text); p != nil {
		return exactly(fromNumber(p[1], p[2], zone).In(zone))
	}
	return date{}
}

// parseISO reads ISO 8601 as databases write it. Package time is fastest with RFC 3339.
func parseISO(cell string, zone *time.Location) (time.Time, error) {
	const day = len(time.DateOnly)
	if len(cell) < len(time.DateTime) || cell[day] != 'T' && cell[day] != ' ' {
		return time.ParseInLocation(time.DateOnly, cell, zone)
	}
	minutes := ""
	switch offset := strings.TrimLeft(cell[len(time.DateTime):], ".0123456789"); len(offset) {
	case 0:
		return time.ParseInLocation(time.DateTime, cell[:day]+" "+cell[day+1:], zone)
	case len("+00"):
		minutes = ":00"
	}
	return time.ParseInLocation(time.RFC3339, cell[:day]+"T"+cell[day+1:]+minutes, zone)
}

var beforeDate = regexp.MustCompile(`^(?:before|prior to|pre|<)[-: ]*(.+)$`)

// parseBefore reads what a registry writes for names that are older than its records.
// "Before Aug-1996" and "before 1996" mean the first day of that month or year.
func parseBefore(cell string, zone *time.Location) date {
	if p := beforeDate.FindStringSubmatch(simplifyDate(cell)); p != nil {
		for _, whole := range []string{p[1], "1 " + p[1], p[1] + "-01", p[1] + "-01-01"} {
			if d := parseDate(whole, zone); d.readable() {
				d.before = true
				return d
			}
		}
	}
	return date{}
}

// simplifyDate gives lower case, single spaces, and ASCII digits and hyphens.
func simplifyDate(cell string) string {
	return strings.Join(strings.Fields(strings.Map(func(r rune) rune {
		switch {
		case '०' <= r && r <= '९':
			return '0' + r - '०'
		case '౦' <= r && r <= '౯':
			return '0' + r - '౦'
		case unicode.Is(unicode.Pd, r) || r == '−':
			return '-'
		case r == '\'' || unicode.Is(unicode.Cf, r):
			return -1
		}
		return unicode.ToLower(r)
	}, cell)), " ")
}

// fromNumber reads a spreadsheet's count of days, or Unix seconds or milliseconds.
func fromNumber(whole, fraction string, zone *time.Location) time.Time {
	switch len(whole) {
	case 5:
		day := time.Date(1899, time.December, 30+int(number(whole)), 0, 0, 0, 0, zone)
		return day.Add(part(fraction, 24*time.Hour).Round(time.Second))
	case 9, 10:
		return time.Unix(number(whole), 0).Add(part(fraction, time.Second))
	}
	return time.UnixMilli(number(whole))
}

// part returns a decimal fraction, such as ".25" or ",25", of a unit.
func part(fraction string, unit time.Duration) time.Duration {
	value, _ := strconv.ParseFloat("0."+strings.TrimLeft(fraction, ".,:"), 64)
	return time.Duration(value*float64(unit) + 0.5)
}

// makeTime returns zero unless there is such a day and time.
func makeTime(year, month, day, clock string, zone *time.Location) time.Time {
	y, m, d := int(number(year)), monthOf(month), int(number(day))
	if len(year) == 2 {
		const firstOfLastCentury = 69 // as in POSIX
		if y += 1900; y < 1900+firstOfLastCentury {
			y += 100
		}
	}
	sinceMidnight, zone, ok := parseClock(clock, zone)
	if !ok {
		return time.Time{}
	}
	midnight := time.Date(y, m, d, 0, 0, 0, 0, zone)
	if midnight.Month() != m || midnight.Day() != d {
		return time.Time{}
	}
	return midnight.Add(sinceMidnight)
}

// monthNames are in Hindi and Telugu.
var monthNames = [12][]string{
	{"जनवरी", "జనవరి"}, {"फरवरी", "फ\u093Cरवरी", "ఫిబ్రవరి"}, {"मार्च", "మార్చి"}, {"अप्रैल", "ఏప్రిల్"},
	{"मई", "మే"}, {"जून", "జూన్"}, {"जुलाई", "జులై", "జూలై"}, {"अगस्त", "ఆగస్టు"},
	{"सितंबर", "सितम्बर", "సెప్టెంబర్"}, {"अक्टूबर", "अक्तूबर", "అక్టోబర్"}, {"नवंबर", "नवम्बर", "నవంబర్"}, {"दिसंबर", "दिसम्बर", "డిసెంబర్"},
}

// monthOf reads a number or a name. It returns 0 for anything else.
func monthOf(text string) time.Month {
	if n, err := strconv.Atoi(text); err == nil {
		return time.Month(n)
	}
	for month := time.January; month <= time.December; month++ {
		if len(text) >= 3 && strings.HasPrefix(strings.ToLower(month.String()), text) || slices.Contains(monthNames[month-1], text) {
			return month
		}
	}
	return 0
}

// number reads digits that a pattern has matched. No digits are 0.
func number(text string) int64 {
	n, _ := strconv.ParseInt(text, 10, 64)
	return n
}
