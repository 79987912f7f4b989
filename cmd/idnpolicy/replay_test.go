package main

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/replay"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/testenv"
)

const (
	replayRegistry = "किताब.भारत\nिक.भारत\nिख.भारत\n"
	// replayInvalid is िक.भारत, as a log spells it.
	replayInvalid = "xn--11b7f.xn--h2brj9c"
)

func replaySummary(t *testing.T, o outcome) replaySummaryRecord {
	t.Helper()
	last := strings.LastIndex(strings.TrimSpace(o.stdout), "\n") + 1
	return records[replaySummaryRecord](t, outcome{stdout: o.stdout[last:]})[0]
}

func bindLogLine(client, name string) string {
	return fmt.Sprintf("21-Dec-2026 10:00:00.000 client @0x1 %s#53 (%s): query: %[2]s IN A + (192.0.2.53)\n", client, name)
}

func TestReplayJSON(t *testing.T) {
	log := bindLogLine("192.0.2.1", "www."+replayInvalid) + bindLogLine("192.0.2.200", strings.ToUpper(replayInvalid)) + bindLogLine("2001:db8:1:2::3", "xn--0.xn--fpcrj9c3d") +
		strings.Repeat("कित्ताब.भारत A\n", 3) + "किताब.भारत NS\nnic.भारत A\nno query here\n"
	got := command(log, "replay", "--json", "--registered", file(t, replayRegistry+"కల.భారత్\n"), "-")
	want := outcome{exitFindings, `{"kind":"name","ascii":"xn--11b7f.xn--h2brj9c","unicode":"िक.भारत","verdict":"invalid","rule":"sign","registered":true,"queries":2}
{"kind":"name","ascii":"xn--11b4aa6a3fd3h.xn--h2brj9c","unicode":"कित्ताब.भारत","verdict":"blocked","rule":"variant","registered":false,"queries":3}
{"kind":"name","ascii":"xn--0.xn--fpcrj9c3d","unicode":"xn--0.భారత్","verdict":"invalid","rule":"punycode","registered":false,"queries":1}
{"kind":"client","prefix":"192.0.2.0/24","queries":2}
{"kind":"client","prefix":"2001:db8:1::/48","queries":1}
{"kind":"summary","queries":8,"valid":1,"ascii":1,"invalid":3,"blocked":3,"outside":0,"skipped":1}
`, "idnpolicy: standard input: skipped line 9: not a query in a known format\n"}
	if got != want {
		t.Errorf("got  %+v\nwant %+v", got, want)
	}
}

func TestReplayJudgesOnlyWhatThePluginJudges(t *testing.T) {
	log := "भारत SOA\n. NS\nxn--11b7f A\nिक.example A\nिक.भारत AXFR\nिक.भारत IXFR\n" + `{"qname":"` + replayInvalid + `.","qtype":"SOA","opcode":4}`
	got := command(log, "replay", "--json", "--registered", file(t, replayRegistry), "-")
	if s := replaySummary(t, got); s.Outside != 7 || s.Queries != 7 || got.status != exitFine || !strings.Contains(got.stderr, "no query was for a name beneath the zones") {
		t.Errorf("got %+v", got)
	}
	if s := replaySummary(t, command(log, "replay", "--json", "--zone", "example", "-")); s.Invalid != 1 || s.Outside != 6 {
		t.Errorf("with --zone: got %+v", s)
	}
}

func TestReplayLeadsWithWhatMatters(t *testing.T) {
	registered := file(t, replayRegistry)
	for _, tc := range []struct {
		log, flags string
		status     int
		start      string
	}{
		{"िग.भारत A\nिग.भारत A\nिक.भारत A\n", "--registered " + registered, exitFindings, "1 registered name would have been denied (queries, name, reason):\n  1  िक.भारत (" + replayInvalid + "): sign: "},
		{"िग.भारत A\nकित्ताब.भारत A\n", "--registered " + registered, exitFine, "No registered name would have been denied.\n"},
		{"िक.भारत A\n", "--registered " + registered + " --allow-file " + file(t, "िक.भारत\n"), exitFine, "No registered name would have been denied.\n"},
		{"िक.भारत A\n", "", exitFine, "It is not known whether"},
	} {
		got := command(tc.log, append([]string{"replay", "-"}, strings.Fields(tc.flags)...)...)
		if got.status != tc.status || !strings.HasPrefix(got.stdout, tc.start) || strings.Contains(got.stderr, "give --registered") != (tc.flags == "") {
			t.Errorf("%q: got %+v", tc.log, got)
		}
	}
}

func TestReplayStaysExactWhereItMustUnderAFlood(t *testing.T) {
	const junk = 3 * replay.RankingSize
	var log strings.Builder
	log.WriteString("िख.भारत A\n")
	for i := range junk {
		log.WriteString(bindLogLine(fmt.Sprintf("2001:db8:%x::1", i), fmt.Sprintf("xn--%d-.xn--h2brj9c", i)))
		if i%100 == 0 {
			log.WriteString("कित्ताब.भारत A\n")
		}
	}
	args := []string{"replay", "--registered", file(t, replayRegistry), file(t, log.String())}
	got := command("", append(args, "--json")...)
	if s := replaySummary(t, got); s.Invalid != junk+1 || s.Blocked != junk/100 {
		t.Errorf("got %+v", s)
	}
	lines := slices.Collect(strings.Lines(got.stdout))
	for i, end := range map[int]string{0: `"registered":true,"queries":1}`, 1: `"registered":false,"queries":300,"estimated":true}`, 1 + replay.TopSize: `::/48","queries":1,"estimated":true}`} {
		if len(lines) != 2+2*replay.TopSize || !strings.HasSuffix(lines[i], end+"\n") {
			t.Errorf("line %d of %d is %s", i, len(lines), lines[i])
		}
	}
	if text := command("", args...).stdout; strings.Count(text, "(an estimate") != 2 {
		t.Errorf("got\n%s", text)
	}
}

func TestReplayOfFilesThatCannotBeRead(t *testing.T) {
	good, empty := file(t, "किताब.भारत A\n"), file(t, "")
	for _, tc := range []struct{ args, stdout, stderr string }{
		{empty, "", empty + ": is empty; expected pcap"},
		{file(t, replayRegistry), "", "has no DNS query: it is text, with 3 lines; skipped 3 lines"},
		{empty + " " + empty, "", "no file could be read"},
		{good + " " + empty + " " + good, "2  in all", "1 file could not be read; the results cover only the others"},
		{good + " " + good + "-missing", "", "no such file"},
		{filepath.Dir(good), "", "is a directory"},
		{"--html " + good + " " + good, "", "is also an input"},
		{"--registered - -", "", "standard input is needed twice"},
	} {
		got := command(replayRegistry, append([]string{"replay"}, strings.Fields(tc.args)...)...)
		if got.status != exitTrouble || !strings.Contains(got.stdout, tc.stdout) || (got.stdout == "") != (tc.stdout == "") || !strings.Contains(got.stderr, tc.stderr) {
			t.Errorf("%s: got %+v", tc.args, got)
		}
	}
}

func TestReplayWritesItsPage(t *testing.T) {
	path := filepath.Join(t.TempDir(), "replay.html")
	log := bindLogLine("192.0.2.1", replayInvalid) + strings.Replace(bindLogLine("192.0.2.1", replayInvalid), "10:00", "10:30", 1)
	if got := command(log, "replay", "--html", path, "--registered", file(t, replayRegistry), "-"); got.status != exitFindings {
		t.Fatalf("got %+v", got)
	}
	for _, want := range []string{"xn--11b7f", "192.0.2.0/24", "10:30", "standard input"} {
		if !strings.Contains(testenv.Read(t, path), want) {
			t.Errorf("the page lacks %q", want)
		}
	}
}

func TestReplayShowsEnforcementWhileTheServerIsOnTrial(t *testing.T) {
	names := file(t, "Domain,Created\nपता.भारत,2026-02-11\nपत्ता.भारत,2026-03-20\nिक.भारत,2026-01-01\n")
	corefile := func(onCollision string) string {
		return file(t, fmt.Sprintf(". {\nidnpolicy भारत {\nregistered %s\non_invalid log\non_collision %s\npause_file %s\n}\nidnpolicy భారత్\n}\n", names, onCollision, file(t, "")))
	}
	for onCollision, want := range map[string]string{"pass": "sign", "log": "collision sign"} {
		got := command("पता.भारत A\nपत्ता.भारत A\nपत्ता.भारत A\nिक.भारत A\n", "replay", "--json", "--conf", corefile(onCollision), "-")
		var rules []string
		for _, r := range records[replayNameRecord](t, outcome{stdout: got.stdout[:strings.LastIndexByte(got.stdout, '{')]}) {
			if r.Registered {
				rules = append(rules, string(r.Rule))
			}
		}
		if strings.Join(rules, " ") != want || got.status != exitFindings {
			t.Errorf("on_collision %s: got %+v", onCollision, got)
		}
	}
	// Nothing says which names are registered under భారత్.
	for log, start := range map[string]string{"िग.भारत A": "No registered name", "లక్ష్మ్య.భారత్ A": "It is not known"} {
		if got := command(log, "replay", "--conf", corefile("pass"), "-"); !strings.HasPrefix(got.stdout, start) {
			t.Errorf("%s: got %+v", log, got)
		}
	}
}
