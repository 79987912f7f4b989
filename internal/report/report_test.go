package report

import (
	"errors"
	"html"
	"io"
	"maps"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"
	"unicode/utf8"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
)

var tags = regexp.MustCompile(`(?s)<style>.*?</style>|<[^>]*>`)

// says checks that a page has these texts, in this order. Brackets stand for a mark.
func says(t *testing.T, page string, texts ...string) {
	t.Helper()
	rest := html.UnescapeString(tags.ReplaceAllString(strings.NewReplacer("<mark>", "[", "</mark>", "]").Replace(page), ""))
	for _, text := range texts {
		_, after, found := strings.Cut(rest, text)
		if !found {
			t.Fatalf("%q is missing from\n%.3000s", text, rest)
		}
		rest = after
	}
}

func TestAuditPage(t *testing.T) {
	says(t, render(t, WriteAudit, sampleAudit(t)),
		"7 of 5,214 registered names break the policy",
		"Character not allowed repertoire", "3", "42.9%", "Misplaced nukta", "would accept 1 of the invalid names",
		"Senior", "कि[ता]ब.भारत", "Junior: denied", "कि[त्ता]ब.भारत", "[◌्]U+094D", "came later, so it is the junior. These settings deny it.",
		"అ[ర్థం].భారత్", "[థ]U+0C25", "అ[ర్ధం].భారత్", "Both resolve.",
		"[माँ].भारत", "only the letters", "character 3: ◌ँ", "devanagari accepts it",
		"ఎ[క్స్U+200C]ప్రెస్", "which cannot be seen (zero width non-joiner, U+200C)",
		"घर.भारत", "Would stop resolving", "ns2.क़लम.भारत", "नदी.भारत", "Would lose some",
		"भारत, judged by dogri")
}

func TestAJuniorOfAThirdNameIsNotCalledTheOthersJunior(t *testing.T) {
	c := collision(t, "द्र.भारत", "द्न.भारत")
	c.Seniors[1], c.Denied[1] = canonical(t, "द्ग.भारत"), true
	page := render(t, WriteAudit, Audit{Names: 3, Collisions: slices.Values([]Collision{c})})
	says(t, page, "but 1 pair looks alike", "junior of the other. [द्न].भारत is the junior of a third name, द्ग.भारत.")
}

func TestReplayPage(t *testing.T) {
	says(t, render(t, WriteReplay, sampleReplay(t)),
		"2 registered names would have been denied", "in 7,712 queries", "94,320 Violations", "20,610,415 Queries",
		"[क़]लम.भारत", "7,412 queries", "कि[त्ता]ब.भारत", "It looks like कि[ता]ब.भारत",
		"Each column is 2 hours", "from 6 Mar 2026, 04:00", "9 Mar 2026, 00:00",
		"The counts are estimates", "≈ 12,400", "≈ 2,100", "≈ 950",
		"The counts are exact", "192.0.2.0/2451,00054.1%", "2001:db8:1234::/48",
		"3 packets or lines could not be read")
}

func TestAPageClaimsNothingThatWasNotExamined(t *testing.T) {
	says(t, render(t, WriteAudit, Audit{}), "No name was examined", "This was not checked")
	says(t, render(t, WriteAudit, Audit{Names: 1, SawNameServers: true}), "none look alike", "No name has a name server under")
	says(t, render(t, WriteReplay, Replay{Outside: 1}), "so none was judged")
	says(t, render(t, WriteReplay, Replay{Valid: 1}), "No registered name would", "does not say when")
	says(t, render(t, WriteReplay, Replay{Invalid: 1, Run: Run{UnknownZones: []string{"example."}}}), "1 query would have been denied", "cannot tell them from junk")
}

func TestTextFromUsersStaysText(t *testing.T) {
	for _, page := range []string{render(t, WriteAudit, awkwardAudit(t)), render(t, WriteReplay, awkwardReplay(t))} {
		says(t, page, "<img", "U+0020", "src=x>", "U+202E", ".<b>", `<script>alert(1)</script><img src=x>\u202Eabc\u200D"'&amp;`)
		if !utf8.ValidString(page) || strings.ContainsFunc(page, func(r rune) bool { return r != '\n' && dnsname.Invisible(r) }) {
			t.Error("the page holds a character that cannot be seen")
		}
	}
}

func TestAHundredThousandFindingsMakeASmallPage(t *testing.T) {
	late := collision(t, "किताब.भारत", "कित्ताब.भारत")
	late.Seniors[1] = late.Names[0].Name
	common := invalid(t, "माँ.भारत", "")
	page := render(t, WriteAudit, Audit{
		Names:      1_000_000,
		Invalid:    slices.Values(append(slices.Repeat([]Invalid{common}, 50_000), invalid(t, "क़लम.भारत", ""))),
		Collisions: slices.Values(append(slices.Repeat([]Collision{collision(t, "पता.भारत", "पत्ता.भारत")}, 50_000), late)),
	})
	says(t, page, "leaves out 99,301 findings", "कि[त्ता]ब", "shows 500 of 50,001, and leaves out 49,501", "shows 200 of 50,000", "[क़]लम")

	names := slices.Repeat([]Queried{{common.Name, common.Violation, 1}}, 100_000)
	replayPage := render(t, WriteReplay, Replay{Registered: append(names, sampleReplay(t).Registered...)})
	says(t, replayPage, "100,002 registered names", "[क़]लम", "shows 1,000 of 100,002")
	if size := max(len(page), len(replayPage)); size > 2<<20 {
		t.Errorf("a page has %d bytes", size)
	}
}

func TestATimelineKeepsEveryQueryInFewColumns(t *testing.T) {
	for _, step := range []time.Duration{0, time.Second, 64 * time.Second, time.Minute, time.Hour} {
		for _, starts := range [][]int64{{0}, {5, 0}, {0, 94}, {0, 95, 96}, {1, 10_000}, {-1 << 31, 0, 1 << 32}} {
			var periods []Period
			for _, start := range starts {
				periods = append(periods, Period{time.Unix(monday.Unix()+start*int64(max(step, time.Second).Seconds()), 0), 3, 2, 1})
			}
			line, sum := newTimeline(periods, step), Period{}
			for _, p := range line.Periods {
				sum = Period{Queries: sum.Queries + p.Queries, Violations: sum.Violations + p.Violations, Registered: sum.Registered + p.Registered}
			}
			if n := len(starts); len(line.Periods) > maxColumns || sum != (Period{Queries: 3 * n, Violations: 2 * n, Registered: n}) {
				t.Errorf("%v by %v: got %d columns with %+v", starts, step, len(line.Periods), sum)
			}
		}
	}
}

func TestAShareIsNotRoundedToNoneOrAll(t *testing.T) {
	want := map[int]string{0: "0%", 1: "under 0.1%", 1250: "12.5%", 9999: "over 99.9%", 10_000: "100%"}
	for _, part := range slices.Sorted(maps.Keys(want)) {
		if got := share(part, 10_000); got != want[part] {
			t.Errorf("%d: got %s", part, got)
		}
	}
}

func TestAFailedWriteIsAnError(t *testing.T) {
	r, w := io.Pipe()
	r.Close()
	if err := WriteAudit(w, Audit{}); !errors.Is(err, io.ErrClosedPipe) {
		t.Errorf("got %v", err)
	}
}
