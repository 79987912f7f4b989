package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/testenv"
)

const (
	pata, patta = "xn--h2bl5d.xn--h2brj9c", "xn--h2baq6f7c.xn--h2brj9c"
	matraFirst  = "xn--11b7f.xn--h2brj9c"

	// पता is parked, and the two spellings of किताब have one holder.
	registryExport = "Domain,Created,Registrant ID\nपत्ता.भारत,2025-03-20,secret-b\nपता.भारत,2024-02-11T09:30:00Z,secret-a\n" +
		"किताब.भारत,2020-01-01,secret-c\nकित्ताब.भारत,2021-01-01,secret-c\n"
	delegations = "पत्ता NS x.|किताब NS x.|कित्ताब NS x."
)

func TestTheSharedExportsGiveTheirJunior(t *testing.T) {
	for name, flags := range map[string]string{"deposit.xml": "", "escrow-dates.csv": "--seniority-columns 1,10,6", "before.csv": ""} {
		args := append(strings.Fields("export withheld --on-collision nxdomain "+flags), "--seniority", testenv.Shared(t, "faults/"+name))
		if got := command("", args...); got.status != exitFine || got.stdout != patta+"\n" {
			t.Errorf("%s: got %+v", name, got)
		}
	}
}

func TestWhatTheVerbsSayUnderSeniority(t *testing.T) {
	t.Chdir(t.TempDir())
	for name, content := range map[string]string{
		"export": registryExport, "zone": unsignedZone(delegations), "held": unsignedZone("किताब NS x.|िक NS x."),
		"list": "nic.भारत\nिक.भारत\n", "bare": "िक\n", "empty": "", "pause": "",
		"servers": unsignedZone("@ NS a.nic|a.nic A 192.0.2.1|web NS x.|िक.पता TXT x"),
		"deep":    strings.ReplaceAll(unsignedZone("िक NS x."), "$ORIGIN ", "$ORIGIN gov."),
		"swapped": "secret-a,2020-01-01,पता\nsecret-b,,पत्ता\n",
		"telugu":  "Domain,Created\nకల.భారత్,2020-01-01\n", "labels": "Domain,Created\nకల,2020-01-01\n",
		"future":   "Domain,Created\nपता.भारत,2090-01-01\nपत्ता.भारत,2020-01-01\n",
		"short":    "Domain,Created,Holder\nपता.भारत,2019-01-01,a\nपत्ता.भारत,2020-01-01\n",
		"Nested":   ". {\nidnpolicy भारत {\ntransfers filter 0\n}\nidnpolicy gov.भारत\n}\n",
		"dated":    datedPair,
		"pair":     "पता.भारत\nपत्ता.भारत\n",
		"early":    "Domain,Created\nपता.भारत,2020-01-01\n",
		"tie":      "Domain,Created\nपता.भारत,2020-01-01\nपत्ता.भारत,2020-01-01\n",
		"Corefile": "xn--h2brj9c {\nidnpolicy {\nseniority export\non_collision nxdomain\n}\nfile held\n}\n",
		"Paused":   "xn--h2brj9c {\nidnpolicy {\npause_file pause\n}\nfile held\n}\n",
	} {
		testenv.Write(t, name, content)
	}
	const deny = " --seniority export --on-collision nxdomain"
	for _, c := range []struct {
		args   string
		status int
		// stdout is all of it for an export, and else a part.
		stdout, stderr string
	}{
		{"check पत्ता.भारत --registered zone" + deny, 1, "Its date of creation is 2025-03-20, and that of पता is 2024-02-11T09:30:00Z.", ""},
		{"check पत्ता.भारत --json" + deny, 1, `"blocked_by":"xn--h2bl5d","senior":"xn--h2bl5d","created":"2025-03-20","senior_created":"2024-02-11T09:30:00Z"`, ""},
		{"check पत्ता.भारत --seniority export", 0, "It is the junior of पता. It resolves", ""},
		{"check कित्ताब.भारत" + deny, 0, "It looks like किताब, but both have one holder", ""},
		{"check पत्ता.भारत --registered held" + deny, 0, "valid\n", ""}, // the file adds no names
		{"check पता.भारत --registered pair" + deny, 0, "It is the senior of पत्ता.", ""},
		{"check पत्ता.भारत --registered pair --seniority early", 0, "like पता, which is registered too. Neither is the junior of the other, because the seniority file lacks a date", ""},
		{"check पत्ता.भारत --seniority tie", 0, "registered too. Neither is known to be the junior", ""},
		{"check पत्ता.भारत --registered pair", 0, "registered too. Neither is known to be the junior", ""},
		{"audit pair --seniority early", 1, "because the seniority file lacks a date", ""},
		{"audit --seniority tie", 1, "Neither is known to be the junior", ""},
		{"check क --seniority-columns 1,2", 2, "", "no use without --seniority"},
		{"check क --seniority empty", 2, "", "empty"},
		{"check क --seniority swapped --seniority-columns 1,2", 0, "valid", "the name at swapped:2"},
		{"check 192.0.2.1", 1, "it is an IP address", ""},
		{"audit zone" + deny, 1, "zone:5: पत्ता.भारत (" + patta + ") collides with पता.भारत (" + pata + "), which is only in the seniority file", ""},
		{"audit zone" + deny, 1, "These two have one holder", ""},
		{"audit --json" + deny, 1, `"lines":[2,3],"junior":"xn--h2baq6f7c","created":["2025-03-20","2024-02-11T09:30:00Z"]`, ""},
		{"audit --json zone --html page" + deny, 1, `"same_holder":true`, ""},

		{"export withheld zone" + deny, 0, patta + "\n", ""},
		{"export withheld held" + deny, 0, matraFirst + "\n", ""},
		{"export withheld --conf Corefile", 0, matraFirst + "\n" + patta + "\n", ""}, // पत्ता is on hold
		{"export withheld --conf Corefile held", 0, matraFirst + "\n", ""},
		{"export withheld --json" + deny, 0, `{"ascii":"` + patta + `","unicode":"पत्ता.भारत","rule":"collision","blocked_by":"xn--h2bl5d"}` + "\n", ""},
		{"export withheld --seniority export", 0, "", "give --on-collision nxdomain"},
		{"export withheld dated --on-collision refuse", 0, patta + "\n", ""},
		{"export withheld --conf Paused", 0, "", "the pause file exists"},
		{"export withheld --conf Paused --max-withheld 0", 0, "", "without the pause, more labels"},
		{"export withheld list --ascii check", 0, matraFirst + "\n", ""},
		{"export withheld servers --ascii check --labels all", 0, "web.xn--h2brj9c\nxn--11b7f." + pata + "\n", "nic.भारत (nic.xn--h2brj9c) is not withheld"},
		{"export withheld deep", 0, "xn--11b7f.gov.xn--h2brj9c\n", ""},
		{"export withheld --conf Corefile --max-withheld 1", 2, "", "2 labels would be withheld, but the maximum is 1"},
		{"export withheld bare", 2, "", "give --zone"},
		{"export withheld empty", 2, "", "no registered name lies in the zones"},
		{"export withheld --zone భారత్" + deny, 2, "", "no name of the seniority file lies in the zones"},
		{"export withheld --conf Corefile --seniority telugu", 2, "", "no name of the zone भारत (xn--h2brj9c) is listed"},
		{"export withheld --seniority dated --on-collision refuse", 0, patta + "\n", "has a known holder"},
		{"export withheld --seniority future --on-collision refuse", 0, pata + "\n", "in the future"},
		{"export withheld --seniority short --on-collision refuse", 0, "", "too few cells"},
		{"check క --seniority labels --zone .", 0, "valid", "count under every zone"},
		{"export withheld --conf Nested deep", 0, "xn--11b7f.gov.xn--h2brj9c\n", ""},
		{"export withheld", 2, "", "needs the registered names"},
		{"export withheld zone --ledger new" + deny, 0, patta + "\n", ""},
	} {
		got := command("", strings.Fields(c.args)...)
		right := got.stdout == c.stdout || !strings.HasPrefix(c.args, "export") && strings.Contains(got.stdout, c.stdout)
		if got.status != c.status || !right || !strings.Contains(got.stderr, c.stderr) || strings.Contains(got.stdout+got.stderr, "secret") {
			t.Errorf("%s:\ngot  %+v\nwant %+v", c.args, got, c)
		}
	}
	page := testenv.Read(t, "page")
	for _, want := range []string{"Created: 2025-03-20", "Created: 2024-02-11T09:30:00Z", "have one holder", "only in the seniority file"} {
		if !strings.Contains(page, want) || strings.Contains(page, "secret") {
			t.Errorf("the page lacks %q, or shows a holder", want)
		}
	}
	if _, err := os.Stat("new"); err == nil {
		t.Error("export withheld wrote a ledger")
	}
}

func TestAZoneThatIsCutShort(t *testing.T) {
	whole, cut, dates := testenv.Shared(t, "faults/whole.zone"), testenv.Shared(t, "faults/cut.zone"), testenv.Shared(t, "faults/registry.csv")
	for _, c := range []struct {
		flags         []string
		status        int
		said          string
		withheldAfter bool
	}{
		{[]string{"--seniority", dates}, exitFine, "withheld पत्ता.भारत", true},
		{[]string{"--max-removed", "10%"}, exitTrouble, "lacks 901 of the 1002 labels", true},
		{nil, exitFine, "पत्ता.भारत (" + patta + ") is released", false},
	} {
		ledger := file(t, command("", "export", "ledger", dates).stdout)
		export := func(zone string) outcome {
			return command("", append([]string{"export", "zone", zone, "--ledger", ledger, "--on-collision", "nxdomain"}, c.flags...)...)
		}
		first, second, third := export(whole), export(cut), export(whole)
		if strings.Contains(first.stdout, patta) || second.status != c.status || !strings.Contains(second.stderr, c.said) ||
			third.status != exitFine || strings.Contains(third.stdout, patta) == c.withheldAfter {
			t.Errorf("%v: it said\n%s\n%s\n%s", c.flags, first.stderr, second.stderr, third.stderr)
		}
	}
	if got := command("", "export", "zone", cut, "--max-removed", "10%", "--ledger", filepath.Join(t.TempDir(), "mistyped")); !strings.Contains(got.stderr, "checks nothing") {
		t.Errorf("with a new ledger: %s", got.stderr)
	}
	if got := command("", "export", "zone", whole, "--max-removed", "10%"); got.status != exitTrouble || !strings.Contains(got.stderr, "give --ledger") {
		t.Errorf("with no ledger: %d, %s", got.status, got.stderr)
	}
}

func TestTheLedgerCoversOnlyTheTimeSinceTheExport(t *testing.T) {
	export := file(t, "Domain,Created\nपता.भारत,2020-01-01\n")
	flags := []string{"--seniority", export, "--ledger", filepath.Join(t.TempDir(), "ledger"), "--on-collision", "refuse"}
	writtenAt := func(offset time.Duration) {
		if err := os.Chtimes(export, time.Time{}, time.Now().Add(offset)); err != nil {
			t.Fatal(err)
		}
	}
	const senior, both = "पता NS x.", "पता NS x.|पत्ता NS x."
	writtenAt(-time.Hour)
	expectExport(t, senior, senior, "^$", flags...)
	expectExport(t, both, senior, "withheld पत्ता", flags...)
	writtenAt(time.Hour)
	expectExport(t, both, both, "^$", flags...)
	testenv.Write(t, export, "Domain,Created,Holder\nपता.भारत,2020-01-01,a\nपत्ता.भारत,2021-01-01,a\n")
	writtenAt(-time.Hour)
	expectExport(t, both, both, "", flags...)
}

func TestGlueThatWasLeftBehindIsNoSenior(t *testing.T) {
	ledger := command("Domain,Created\nपता.भारत,2020-01-01\n", "export", "ledger", "-").stdout
	export := file(t, "Domain,Created\nघर.भारत,2020-01-01\n")
	if err := os.Chtimes(export, time.Time{}, time.Now().Add(-time.Hour)); err != nil {
		t.Fatal(err)
	}
	const zone = "ns.पता A 192.0.2.1|पत्ता NS x."
	expectExport(t, zone, zone, "^$", "--seniority", export, "--ledger", file(t, ledger), "--on-collision", "refuse")
}
