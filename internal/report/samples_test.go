package report

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
)

var monday = time.Date(2026, time.March, 2, 0, 0, 0, 0, time.UTC)

func canonical(t *testing.T, typed string) string {
	t.Helper()
	name, err := dnsname.Parse(typed)
	if err != nil {
		t.Fatal(err)
	}
	return name
}

func violation(t *testing.T, name string) *idnpolicy.Error {
	t.Helper()
	label, _, _ := strings.Cut(name, ".")
	v, _ := errors.AsType[*idnpolicy.Error](idnpolicy.Check(dnsname.Unescape(label), idnpolicy.Dogri(), idnpolicy.Telugu()))
	if v == nil {
		t.Fatalf("%s is valid", name)
	}
	return v
}

func invalid(t *testing.T, typed, place string) Invalid {
	name := canonical(t, typed)
	return Invalid{Listed: Listed{name, place}, Violation: violation(t, name)}
}

func collision(t *testing.T, first, second string) Collision {
	return Collision{Names: [2]Listed{{canonical(t, first), "names.csv:311"}, {canonical(t, second), "names.csv:4087"}}}
}

func sampleRun(t *testing.T, file string) Run {
	return Run{Files: []string{file}, Time: monday.AddDate(0, 0, 7).Add(9 * time.Hour), Zones: []Zone{
		{canonical(t, "भारत"), []string{"dogri"}}, {canonical(t, "భారత్"), []string{"telugu"}},
	}}
}

func sampleAudit(t *testing.T) Audit {
	var names []Invalid
	for i, typed := range []string{"माँ.भारत", "कु'न.भारत", "ఎక్స్\u200cప్రెస్.భారత్", "क़लम.भारत", "ख़बर.भारत", "లక్ష్మ్య.భారత్", "िकताब.भारत"} {
		names = append(names, invalid(t, typed, fmt.Sprintf("names.csv:%d", 120+97*i)))
	}
	names[0].AcceptedBy = "devanagari"
	late := collision(t, "कित्ताब.भारत", "किताब.भारत")
	late.Seniors[0], late.Denied[0] = late.Names[1].Name, true
	return Audit{
		Run: sampleRun(t, "names.csv"), Names: 5214, SawNameServers: true,
		Invalid:    slices.Values(names),
		Collisions: slices.Values([]Collision{collision(t, "అర్థం.భారత్", "అర్ధం.భారత్"), late}),
		Dependents: slices.Values([]Dependent{
			{Listed{canonical(t, "नदी.भारत"), "names.csv:9"}, []string{canonical(t, "ns1.क़लम.भारत")}, false},
			{Listed{canonical(t, "घर.भारत"), "names.csv:12"}, []string{canonical(t, "ns1.क़लम.भारत"), canonical(t, "ns2.क़लम.भारत")}, true},
		}),
	}
}

// scriptAudit has invalid names, and pairs of which the second name is the junior.
func scriptAudit(t *testing.T, policy *idnpolicy.Policy, zone, invalidLabels, pairs string) Audit {
	var names []Invalid
	for label := range strings.FieldsSeq(invalidLabels) {
		v, _ := errors.AsType[*idnpolicy.Error](policy.Check(label))
		names = append(names, Invalid{Listed: Listed{canonical(t, label+"."+zone), "names.csv:12"}, Violation: v})
	}
	var collisions []Collision
	for pair := range slices.Chunk(strings.Fields(pairs), 2) {
		c := collision(t, pair[0]+"."+zone, pair[1]+"."+zone)
		c.Seniors[1] = c.Names[0].Name
		collisions = append(collisions, c)
	}
	host := "ns1." + names[0].Name
	return Audit{
		Run: Run{Files: []string{"names.csv"}, Zones: []Zone{{canonical(t, zone), []string{policy.Name()}}}}, Names: 812, SawNameServers: true,
		Invalid: slices.Values(names), Collisions: slices.Values(collisions),
		Dependents: slices.Values([]Dependent{{collisions[0].Names[0], []string{host}, true}}),
	}
}

func urduAudit(t *testing.T) Audit {
	return scriptAudit(t, idnpolicy.Arabic(), "بھارت", "24خبریں كہانی خوش\u200cآمدید اُردو دہلی1۲ webسائٹ", "پانی پانے اسلام اسلأم گھر24 گہر24")
}

func tamilAudit(t *testing.T) Audit {
	return scriptAudit(t, idnpolicy.Tamil(), "இந்தியா", "ஸ்ரீஶ்ரீ தமிழ்் ெகாடி கடை௧", "கௌரி கெளரி ஔவை ஒளவை")
}

func sampleReplay(t *testing.T) Replay {
	queried := func(typed string, queries int) Queried {
		name := canonical(t, typed)
		return Queried{name, violation(t, name), queries}
	}
	r := Replay{
		Run: sampleRun(t, "week.pcap"), Valid: 18_204_113, ASCII: 2_310_774, Invalid: 90_120, Blocked: 4_200, Outside: 1_208, Skipped: 3,
		Rules: map[idnpolicy.Rule]int{"repertoire": 61_000, "sign": 21_120, "nukta": 8_000, "variant": 3_900, "collision": 300},
		Registered: []Queried{
			{canonical(t, "कित्ताब.भारत"), &idnpolicy.Error{Rule: "collision", BlockedBy: "xn--11b4aya5ed"}, 300}, queried("क़लम.भारत", 7_412),
		},
		Junk: []Queried{
			queried("िक.भारत", 950), queried("कु'न.भारत", 12_400),
			{canonical(t, "पत्ता.भारत"), &idnpolicy.Error{Rule: "variant", BlockedBy: "xn--h2bl5d"}, 2_100},
		},
		Clients:       []Client{{"198.51.100.0/24", 9_100}, {"192.0.2.0/24", 51_000}, {"2001:db8:1234::/48", 20_400}},
		JunkEstimated: true, Step: time.Hour,
	}
	for h := range 7 * 24 {
		busy := 12 - max(h%24-12, 12-h%24)
		r.Timeline = append(r.Timeline, Period{monday.Add(time.Duration(h) * time.Hour), 20_000 * (busy + 1), 200 + 55*busy + h*h%97, 7 * busy})
	}
	r.Timeline[100].Violations += 1500
	return r
}

// awkward is text that a page must show as it is, and not obey.
const awkward = "<script>alert(1)</script><img src=x>\u202eabc\u200d\"'&amp;"

func awkwardAudit(t *testing.T) Audit {
	name := canonical(t, "<img\\032src=x>\u202eक.<b>")
	return Audit{
		Run: Run{Files: []string{awkward}, Zones: []Zone{{name, []string{awkward}}}}, Names: 123_456_789, SawNameServers: true,
		Invalid: slices.Values([]Invalid{
			{Listed: Listed{name, awkward}, Violation: &idnpolicy.Error{Rule: "repertoire", Position: 12, CodePoint: '\u202e', Policy: awkward}},
			invalid(t, `\255\000a.भारत`, strings.Repeat("long/", 40)),
			invalid(t, strings.Repeat("क", 80)+".भारत", ""),
			invalid(t, "שלום.भारत", ""),
		}),
		Collisions: slices.Values([]Collision{
			{Names: [2]Listed{{name, awkward}, {name, awkward}}},
			collision(t, strings.Repeat("कल", 20)+"त.भारत", strings.Repeat("कल", 20)+"त्त.भारत"),
		}),
		Dependents: slices.Values([]Dependent{{Listed{name, awkward}, []string{name}, true}}),
	}
}

func awkwardReplay(t *testing.T) Replay {
	name := canonical(t, "<img\\032src=x>\u202eक.<b>")
	names := []Queried{{name, &idnpolicy.Error{Rule: "variant", BlockedBy: awkward}, 1_000_000_000}}
	return Replay{Run: Run{Files: []string{awkward}}, Blocked: 2_000_000_000, Registered: names, Junk: names, Clients: []Client{{awkward, 1}}}
}

func render[Data any](t *testing.T, write func(io.Writer, Data) error, data Data) string {
	t.Helper()
	var page strings.Builder
	if err := write(&page, data); err != nil {
		t.Fatal(err)
	}
	return page.String()
}
