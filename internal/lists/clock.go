package lists

import (
	"regexp"
	"time"
)

var (
	timeOfDay = regexp.MustCompile(`^(?:[t_:, ]+(?:at )?(\d\d?)[:.](\d\d)(?:[:.](\d\d)([.,:]\d+)?)?|t?(\d\d)(\d\d)(\d\d)(\.\d+)?) ?(?:([ap])\.?m\.?)?(.*)$`)
	// An offset may be followed by the name of its zone, as in "+0530 IST".
	zoneOffset = regexp.MustCompile(`^ ?(?:utc|gmt)? ?([-+])(\d\d?)(?::?([0-5]\d))?(?: [a-z]+| ?\(.*\)|\[.*\])?$`)
	zoneWord   = regexp.MustCompile(`^ ?\(?([a-z/]*)\)?$`)
)

// zoneMinutes has the zones whose short names have one meaning. IST has three, and
// here it is India's.
var zoneMinutes = map[string]int{
	"z": 0, "utc": 0, "gmt": 0, "ist": 330, "asia/kolkata": 330, "asia/calcutta": 330,
	"cet": 60, "cest": 120, "est": -300, "edt": -240, "pst": -480, "pdt": -420,
}

func namedZone(name string) (*time.Location, bool) {
	minutes, ok := zoneMinutes[name]
	return time.FixedZone("", minutes*60), ok
}

// parseClock reads what follows a day: nothing, a time, a zone, or both.
func parseClock(text string, zone *time.Location) (sinceMidnight time.Duration, _ *time.Location, ok bool) {
	if text == "" {
		return 0, zone, true
	}
	if p := timeOfDay.FindStringSubmatch(text); p != nil {
		// Only one of the two spellings has matched.
		hour, minute, second, half := number(p[1]+p[5]), number(p[2]+p[6]), number(p[3]+p[7]), p[9]
		if hour > 23 || minute > 59 || second > 60 || half != "" && hour > 12 {
			return 0, nil, false
		}
		if half != "" {
			hour %= 12
		}
		if half == "p" {
			hour += 12
		}
		sinceMidnight, text = time.Duration((hour*60+minute)*60+second)*time.Second+part(p[4]+p[8], time.Second), p[10]
	}
	zone, ok = parseZone(text, zone)
	return sinceMidnight, zone, ok
}

func parseZone(text string, unsaid *time.Location) (*time.Location, bool) {
	const farthestHours = 14
	if text == "" {
		return unsaid, true
	}
	if p := zoneOffset.FindStringSubmatch(text); p != nil {
		return time.FixedZone("", int(number(p[1]+"60")*(number(p[2])*60+number(p[3])))), number(p[2]) <= farthestHours
	}
	if p := zoneWord.FindStringSubmatch(text); p != nil {
		return namedZone(p[1])
	}
	return nil, false
}
