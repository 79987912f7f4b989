package lists

import (
	"strings"
	"testing"
	"time"
)

// created spells the dates of a file, with "-" for none, or gives the error.
func created(content string) string {
	r := only(strings.NewReader(content))
	r.Dates = true
	entries, err := readAll(r, "list")
	if err != nil {
		return err.Error()
	}
	var dates []string
	for _, e := range entries {
		if e.Created.IsZero() {
			dates = append(dates, "-")
		} else {
			dates = append(dates, strings.TrimSuffix(e.Created.Format("2006-01-02T15:04:05.999999"), "T00:00:00"))
		}
	}
	return strings.Join(dates, " ")
}

var dateSpellings = map[string][]string{
	"2015-03-19": {
		"2015-03-19", "2015/3/19", "2015.03.19", "20150319", "2015-Mar-19", "19/03/2015", "3/19/2015", "19.3.2015", "19-03-15", "19 March 2015",
		"19-MAR-15", "19Mar2015", "19th of March, 2015", "March 19, 2015", "Mar. 19th 2015", "Thursday, 19 March 2015", "19 मार्च 2015", "19 మార్చి, 2015",
		"१९/०३/२०१५", "42082", "'2015-03-19", "2015–03–19", "2015-03-19Z", "2015-03-19+05:30", "2015-03-19 00:00:00 IST", "3/19/2015 12:00:00 AM",
	},
	"2015-03-19T14:30:00": {
		"2015-03-19T14:30:00Z", "2015-03-19T20:00:00+05:30", "2015-03-19 20:00:00+0530", "2015-03-19 14:30:00+00", "2015-03-19 20:00:00.0+05:30", "2015-03-19T14:30:00", "2015-03-19 14:30", "2015-03-19 20:00:00 IST",
		"2015-03-19 14:30:00 +0000 UTC", "20150319T143000Z", "20150319143000", "19/03/2015, 2:30 pm", "3/19/2015 2:30:00\u202FPM", "19-Mar-2015 14:30:00 UTC",
		"19-MAR-15 02.30.00.000000 PM", "Thu, 19 Mar 2015 09:30:00 -0500", "Thu Mar 19 20:00:00 IST 2015", "Mar 19 2015  2:30PM", "March 19, 2015 at 2:30 p.m.",
		"Thu Mar 19 2015 20:00:00 GMT+0530 (India Standard Time)", "2015-03-19T20:00+05:30[Asia/Kolkata]", "1426775400", "1426775400000", "42082.6041666667",
	},
	"2015-03-19T14:30:00.25": {"2015-03-19T14:30:00.25Z", "2015-03-19 14:30:00,250", "1426775400250"},
	"1999-09-01":             {"1-Sept-99"},
	"2020-04-04":             {"04/04/2020"},
	"-": {
		"", "NULL", "soon", "2015", "2015-03", "Mar-15", "March 2015", "14:30", "31/02/2015", "13/13/2015", "2015-13-01", "2015-03-19 25:00", "2015-03-19 14:30 CST", "2015-03-19 or so",
		"0", "0000-00-00", "1970-01-01T00:00:00Z", "01/01/1900", "9999-12-31", "19 Ma 2015", "19/03/201",
	},
}

func TestSpellingsOfDates(t *testing.T) {
	for want, spellings := range dateSpellings {
		for _, cell := range spellings {
			if got := created("Domain\tCreated\nक.भारत\t" + cell + "\n"); got != want {
				t.Errorf("%q: got %s, want %s", cell, got, want)
			}
		}
	}
}

func TestHeadingsOfDates(t *testing.T) {
	for want, headings := range map[string]string{
		"2015-03-19": "Created|Creation date|crDate|created_at|CREATE_TIME|Date Created|Date of registration|Registered on|Reg. Date|" +
			"Domain creation date|Created (UTC)|Creation Date & Time|पंजीकरण की तिथि|నమోదు తేదీ|Created (IST)",
		"-": "Date|Expiry date|Updated|Created by|Contact created|Registration expiry date|Registrar",
	} {
		for heading := range strings.SplitSeq(headings, "|") {
			if got := created("Domain," + heading + "\nक.भारत,2015-03-19\n"); got != want {
				t.Errorf("%q: got %s, want %s", heading, got, want)
			}
		}
	}
	if got := created("Domain,Created (IST)\nक.भारत,2015-03-19 20:00\n"); got != "2015-03-19T14:30:00" {
		t.Errorf("a time zone in the heading: got %s", got)
	}
	if got := created("Registered,Created time,Created date,Domain\n2020-01-01,10:00,2015-03-19,क.भारत\n"); got != "2015-03-19" {
		t.Errorf("several headings: got %s", got)
	}
}

func TestTheWholeFileDecidesTheOrderOfDayAndMonth(t *testing.T) {
	const header, doubtful = "Domain,Created\n", "क,03/04/2020\n"
	for content, want := range map[string]string{
		header + doubtful + "ख,\nग,13/04/2020\n" + doubtful:       "2020-04-03 - 2020-04-13 2020-04-03",
		header + doubtful + "ग,04/13/2020\n":                      "2020-03-04 2020-04-13",
		header + strings.Repeat(doubtful, 300) + "ग,04/13/2020\n": strings.Repeat("2020-03-04 ", 300) + "2020-04-13",
		"Domain,Created (DD/MM/YYYY)\n" + doubtful:                "2020-04-03",
		"Domain,Created (mm-dd-yy)\n" + doubtful:                  "2020-03-04",
		header + "ख,2020-04-13\n" + doubtful + "ग,31/02/2020\n":   `list:3: day and month cannot be told apart in "03/04/2020"`,
		header + "ख,13/04/2020\n" + doubtful + "ग,04/13/2020\n":   `list:4: day and month are in one order in "04/13/2020", and in the other order in "13/04/2020" on line 2`,
		"Domain,Created (DD/MM/YYYY)\n" + "ग,04/13/2020\n":        "list:2: day and month are in one order",
	} {
		if got := created(content); got != want && (!strings.HasPrefix(want, "list:") || !strings.HasPrefix(got, want)) {
			t.Errorf("%.80q:\ngot  %.200s\nwant %.200s", content, got, want)
		}
		entries, err := readAll(only(strings.NewReader(content)), "list")
		if err != nil || !entries[0].Created.IsZero() {
			t.Errorf("%.80q, with no dates asked for: got %v, %v", content, entries, err)
		}
	}
}

func TestDateFaultKeepsEveryName(t *testing.T) {
	for content, want := range map[string]string{
		"Domain,Created\nक,03/04/2020\nख,\nग,2020-01-01\n":           "cannot be told apart",
		"Domain,Created\nक,13/04/2020\nख,04/13/2020\nग,04/14/2020\n": "in the other order",
	} {
		var faults []error
		got, _ := readNoted(Reader{Dates: true, DateFault: func(err error) { faults = append(faults, err) }}, content)
		if got != "क:2 ख:3 ग:4" || len(faults) != 1 || !strings.Contains(faults[0].Error(), want) {
			t.Errorf("%q: got %s, and the faults %v", content, got, faults)
		}
	}
}

func TestAShortYearIsNoted(t *testing.T) {
	checkReadings(t, Reader{Dates: true}, map[string]reading{"": {"Domain,Created\nक,19-03-15\n", "क:2", `the last number of "19-03-15" is read as the year`}})
}

func FuzzParseDate(f *testing.F) {
	for _, spellings := range dateSpellings {
		for _, cell := range spellings {
			f.Add(cell)
		}
	}
	f.Fuzz(func(t *testing.T, cell string) {
		d := parseDate(cell, time.UTC)
		for _, meaning := range []time.Time{d.dayFirst, d.monthFirst} {
			// The margin is for a time zone that moves a date over the first or the last year.
			if meaning.Year() <= 1985 || meaning.Year() >= 2098 {
				if !meaning.IsZero() && (meaning.Year() < 1984 || meaning.Year() > 2099) {
					t.Fatalf("got %v", meaning)
				}
				continue
			}
			if again := parseDate(meaning.Format("2 Jan 2006 3:04:05.000000000 PM MST"), time.UTC); !again.dayFirst.Equal(meaning) {
				t.Fatalf("%v reads back as %v", meaning, again.dayFirst)
			}
		}
	})
}
