package main

import (
	"slices"
	"strings"
	"testing"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/testenv"
)

func TestAuditOfTheTeluguDictionary(t *testing.T) {
	got := command(strings.Join(testenv.TeluguWords(t), "\n"), "audit", "--json", "--policy", "telugu", "-")
	summaries := records[summaryRecord](t, outcome{stdout: got.stdout[strings.LastIndex(got.stdout, `{"kind"`):]})
	if s := summaries[0]; s.Kind != "summary" || s.Names != 125_082 || s.Invalid != 73 || got.status != exitFindings ||
		strings.Count(got.stdout, `"kind":"invalid"`) != 73 || strings.Count(got.stdout, `"kind":"collision"`) != s.Collisions {
		t.Errorf("got %+v and status %d", s, got.status)
	}
	if !slices.ContainsFunc(records[collisionRecord](t, got), func(c collisionRecord) bool {
		return dnsname.UnicodeLabel(c.Labels[0]) == "అభివృద్ది" && dnsname.UnicodeLabel(c.Labels[1]) == "అభివృద్ధి"
	}) {
		t.Error("the collision of అభివృద్ధి with అభివృద్ది is missing")
	}
}

func TestAuditJSON(t *testing.T) {
	t.Chdir(t.TempDir())
	testenv.Write(t, "a", "पता.भारत\nिक\n")
	testenv.Write(t, "b", "$ORIGIN xn--h2brj9c.\nxn--h2baq6f7c NS a.\nns.xn--11b7f A 192.0.2.1\nxn--23b NS a.\n")
	const want = `{"kind":"invalid","ascii":"xn--11b7f","unicode":"िक","zone":"xn--h2brj9c","rule":"sign","message":"sign: matra with no consonant right before it at position 1","file":"a","line":2}
{"kind":"invalid","ascii":"xn--23b.xn--h2brj9c","unicode":"` + "\u095C" + `.भारत","zone":"xn--h2brj9c","rule":"repertoire","message":"repertoire: U+095C is not allowed at position 1","file":"b","line":4}
{"kind":"collision","labels":["xn--h2bl5d","xn--h2baq6f7c"],"zone":"xn--h2brj9c","files":["a","b"],"lines":[1,2]}
{"kind":"summary","names":4,"invalid":2,"collisions":1,"rules":{"repertoire":1,"sign":1}}
`
	if got := command("", "audit", "--json", "--zone", "भारत", "a", "b"); got.stdout != want {
		t.Errorf("got\n%swant\n%s", got.stdout, want)
	}
}

func TestRPZ(t *testing.T) {
	// द्ग and द्र both block द्न.
	got := command("द्ग\nद्र\nताल\nतीर\nिक\nपता.in\n", "export", "rpz", "--zone", "भारत", "--allow-file", file(t, "त्ताल\nwww.त्तीर.भारत\n"), "-")
	name, _ := dnsname.Parse("द्न.भारत")
	_, rules, _ := strings.Cut(got.stdout, "NS localhost.\n")
	if want := dnsname.TrimDot(name) + " CNAME .\n*." + dnsname.TrimDot(name) + " CNAME .\n"; rules != want || !strings.Contains(got.stderr, "outside the zones") {
		t.Errorf("got %+v, want the rules\n%s", got, want)
	}
}

func TestListsThatStopAtTheLimitSaySo(t *testing.T) {
	flags := []string{"--zone", "भारत", "--lgr", testenv.Shared(t, "lgr/und-Deva.xml"), "--limit", "7"}
	label := strings.Repeat("कां", 12)
	if got := records[variantsRecord](t, command(label, append([]string{"variants", "--json"}, flags...)...))[0]; len(got.Variants) != 7 || !got.Truncated {
		t.Errorf("variants --json: got %+v", got)
	}
	if got := command(label, append([]string{"variants"}, flags...)...); !strings.Contains(got.stdout, "stops at --limit") {
		t.Errorf("variants: got %+v", got)
	}
	got := command(label, append([]string{"export", "rpz", "-"}, flags...)...)
	if strings.Count(got.stdout, "CNAME") != 2*7 || !strings.Contains(got.stdout, "; truncated") || !strings.Contains(got.stderr, "--limit 7") {
		t.Errorf("export rpz: got %+v", got)
	}
}

func TestAuditOfADeeperZoneAsksForItsName(t *testing.T) {
	got := command("$ORIGIN सरकार.भारत.\n@ SOA a. b. 1 2 3 4 5\nिक NS a.\n", "audit", "-")
	if !strings.Contains(got.stderr, "give --zone xn--11b7cb3a6a.xn--h2brj9c") {
		t.Errorf("got %+v", got)
	}
}
