package main

import (
	"os"
	"strings"
	"testing"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/testenv"
)

const (
	datedPair     = "Domain,Created\nपत्ता.भारत,2026-03-01\nपता.भारत,2015-03-09\n"
	ambiguousPair = "Domain,Created\nपत्ता.भारत,03/04/2020\nपता.भारत,04/03/2020\n"
	// The first two rows are read before the last one casts doubt on them.
	mixedDates    = "Domain,Created\nपत्ता.भारत,13/04/2020\nपता.भारत,04/03/2020\nघर.भारत,04/13/2020\n"
	pattaIsJunior = `"junior":"xn--h2baq6f7c"`

	// क़लम is invalid. घर has only its servers, and नदी has another too.
	zoneWithDependents = `$ORIGIN xn--h2brj9c.
@ SOA a.example. b.example. 1 2 3 4 5
xn--11b4cl3b NS ns.xn--11b4cl3b
xn--41b2c NS ns.xn--11b4cl3b
xn--j2bd7e NS ns.example.
xn--j2bd7e NS ns.xn--11b4cl3b
`
)

func TestAuditFindings(t *testing.T) {
	t.Chdir(t.TempDir())
	for name, content := range map[string]string{
		"dated": datedPair, "ambiguous": ambiguousPair, "mixed": mixedDates, "zone": zoneWithDependents,
		"three":     "Domain,Created\nद्ग.भारत,2001-01-01\nद्र.भारत,2002-01-01\nद्न.भारत,2003-01-01\n",
		"raw":       "$ORIGIN xn--h2brj9c.\nपता NS a.\n",
		"elsewhere": "पता.in\n",
		"apex":      "$ORIGIN xn--h2brj9c.\n@ SOA a. b. 1 2 3 4 5\nxn--h2bl5d.in. NS a.\n",
		"allow":     "पत्ता.भारत\nक़लम.भारत\n",
		"Corefile":  "xn--h2brj9c {\n idnpolicy {\n  allow_file kept\n  pause_file pause\n  ledger ledger\n }\n file zone\n}\n",
		"Forward":   "xn--h2brj9c {\n idnpolicy\n forward . 127.0.0.1:5300\n}\n",
		"kept":      "# By hand\n",
		"notes":     "Not a page\n",
	} {
		testenv.Write(t, name, content)
	}
	for _, c := range []struct {
		args         string
		status       int
		want, absent string
	}{
		{"--json dated", 1, pattaIsJunior, ""},
		{"dated", 1, "पत्ता.भारत (xn--h2baq6f7c.xn--h2brj9c) is the junior: it came after पता.भारत.", "take down"},
		{"dated --on-collision log", 1, "both names go on resolving", ""},
		{"dated --on-collision refuse", 1, "would take down the junior", "go on resolving"},
		{"dated --on-collision refuse --allow-file allow", 1, "both names go on resolving", ""},
		{"dated --ledger none", 1, "1 collision", "junior"},
		{"--json three", 1, `"lines":[3,4]}`, `"lines":[2,4]}`},
		{"--json ambiguous", 1, "cannot be told apart", `"junior"`},
		{"--json mixed", 1, `"names":3`, `"junior"`},
		{"ambiguous --on-collision log", 2, "cannot be told apart", "collision"},

		{"--json zone", 1, `{"kind":"dependent","ascii":"xn--41b2c.xn--h2brj9c","unicode":"घर.भारत","hosts":["ns.xn--11b4cl3b.xn--h2brj9c"],"all":true,"file":"zone","line":4}
{"kind":"dependent","ascii":"xn--j2bd7e.xn--h2brj9c","unicode":"नदी.भारत","hosts":["ns.xn--11b4cl3b.xn--h2brj9c"],"file":"zone","line":6}
{"kind":"summary","names":3,"invalid":1,"collisions":0,"rules":{"nukta":1},"dependents":2,"devanagari_accepts":1,"accepted":{"devanagari":1}}`, ""},
		{"zone", 1, "zone:4: घर.भारत (xn--41b2c.xn--h2brj9c) would lose all its name servers", ""},
		{"zone", 1, "would accept 1 of the invalid names", ""},
		{"zone --policy telugu", 1, "The policy devanagari would accept 3 of", ""},
		{"--json zone --policy telugu", 1, `"accepted_by":"devanagari"`, "devanagari_accepts"},
		{"zone --allow-file allow", 0, "3 names: 0 invalid, 0 collisions\n", "dependent"},
		{"raw", 1, "not an A-label; write xn--h2bl5d.xn--h2brj9c", "devanagari"},
		{"--json raw", 1, `"encoded":"xn--h2bl5d.xn--h2brj9c"`, ""},

		{"--zone भारत elsewhere", 2, "पता.in (xn--h2bl5d.in) at elsewhere:1", "0 names"},
		{"--zone भारत apex", 2, "every name lies outside the zones", ""},
		{"--conf Corefile elsewhere", 2, "every name lies outside the zones", ""},
		{"--zone भारत elsewhere dated", 1, "2 names", ""},
		{"--conf Corefile", 1, "3 names: 1 invalid, 0 collisions, 2 dependents", ""},
		{"--conf Forward", 2, "the Corefile gives no registered names", ""},
		{"", 2, "audit needs the registered names", ""},

		{"--conf Corefile --write-allow-file zone", 2, "is also an input", ""},
		{"--conf Corefile --write-allow-file Corefile", 2, "is also an input", ""},
		{"--conf Corefile --write-allow-file ./pause", 2, "is also an input", ""},
		{"--conf Corefile --html ledger", 2, "is also an input", ""},
		{"--conf Corefile --html kept", 2, "is also an input", ""},
		{"zone --html notes", 2, "is not an HTML page", ""},
		{"zone --html new --write-allow-file ./new", 2, "give each its own file", ""},
		{"zone --html nowhere/page.html", 2, "--html: ", ""},
		{"--conf Corefile --write-allow-file kept", 1, "added 1 name to kept", ""},
		{"--conf Corefile --write-allow-file kept", 0, "added 0 names to kept", ""},
	} {
		got := command("", strings.Fields("audit "+c.args)...)
		if all := got.stdout + got.stderr; got.status != c.status || !strings.Contains(all, c.want) || c.absent != "" && strings.Contains(all, c.absent) {
			t.Errorf("audit %s: got %+v, want status %d and %q, without %q", c.args, got, c.status, c.want, c.absent)
		}
	}
	if got := testenv.Read(t, "kept"); got != "# By hand\n"+allowsQalam {
		t.Errorf("the Corefile's allow file is %q", got)
	}
	if _, err := os.Stat("ledger"); err == nil {
		t.Error("audit wrote a ledger")
	}
}

func TestAuditWritesItsFindingsToThePage(t *testing.T) {
	t.Chdir(t.TempDir())
	testenv.Write(t, "zone", zoneWithDependents+"కల.xn--fpcrj9c3d. NS a.\n")
	for range 2 { // a page may replace a page
		got := command(datedPair, "audit", "--html", "page.html", "--on-collision", "refuse", "-", "zone")
		if got.status != exitFindings || !strings.HasPrefix(got.stdout, "6 names") {
			t.Fatalf("got %+v", got)
		}
	}
	page := testenv.Read(t, "page.html")
	for _, want := range []string{
		"2 of 6 registered names", "Junior: denied", "प<mark>त्ता</mark>", "<mark>क़</mark>लम", "zone:3",
		"devanagari accepts it", "Would stop resolving", "standard input", "Write it as",
	} {
		if !strings.Contains(page, want) {
			t.Errorf("the page lacks %q", want)
		}
	}
}
