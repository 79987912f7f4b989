package main

import (
	"bufio"
	"encoding/json"
	"errors"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/testenv"
)

type outcome struct {
	status         int
	stdout, stderr string
}

func command(stdin string, args ...string) outcome {
	var stdout, stderr strings.Builder
	status := run(args, strings.NewReader(stdin), &stdout, &stderr)
	return outcome{status, stdout.String(), stderr.String()}
}

func records[R record](t *testing.T, o outcome) []R {
	t.Helper()
	var all []R
	for line := range strings.Lines(o.stdout) {
		var r R
		if err := json.Unmarshal([]byte(line), &r); err != nil {
			t.Fatalf("%v in %s", err, line)
		}
		all = append(all, r)
	}
	return all
}

func file(t *testing.T, content string) string {
	t.Helper()
	return testenv.Write(t, filepath.Join(t.TempDir(), "file"), content)
}

func TestExitStatusAndStreams(t *testing.T) {
	good, broken := file(t, "किताब.भारत\n"), file(t, "िक\n???\n")
	for _, tc := range []struct {
		args   string
		status int
		text   string // on standard error for status 2, else on standard output
	}{
		{"--help", 0, "Examples:"},
		{"export rpz --help", 0, "Example:"},
		{"--version", 0, "idnpolicy "},
		{"check क nic", 0, "valid"},
		{"check क िक", 1, "invalid"},
		{"check -- -क", 1, "leading hyphen"},
		{"variants त", 0, "[त्त]"},
		{"variants िक", 1, "sign:"},
		{"audit " + good, 0, "1 name: 0 invalid, 0 collisions"},
		{"export lgr telugu", 0, "<lgr xmlns="},

		{"", 2, "expected one of"},
		{"check --polcy x", 2, "unknown flag --polcy"},
		{"check --policy hindi क", 2, `--policy: unknown policy "hindi"`},
		{"check --zone xn--zz क", 2, "--zone: xn--zz is not a well-formed zone name"},
		{"check --ascii maybe क", 2, `--ascii: unknown value "maybe"; use pass or check`},
		{"check --lgr " + good + " क", 2, good + ":1: there is no <lgr> element"},
		{"check --registered " + broken + " क", 2, broken + ":2: "},
		{"check --zone= क", 2, "--zone: "},
		{"check --registered -", 2, "standard input is needed twice"},
		{"audit --write-allow-file - " + good, 2, "is not a regular file"},
		{"variants --limit 0 त", 2, "--limit must be at least 1"},
		{"audit " + broken, 2, broken + ":2: "},
		{"audit " + good + "-missing", 2, "no such file"},
		{"audit " + filepath.Dir(good), 2, "is a directory"},
		{"audit --write-allow-file " + good + " " + good, 2, "is also an input"},
		{"audit --write-allow-file " + good + "/x " + good, 2, "--write-allow-file: "},
		{"export rpz " + good, 2, "needs --zone"},
		{"export lgr hindi", 2, `unknown policy "hindi"`},
	} {
		got := command("", strings.Fields(tc.args)...)
		used, unused := got.stdout, got.stderr
		if tc.status == exitTrouble {
			used, unused = unused, used
		}
		if got.status != tc.status || !strings.Contains(used, tc.text) || unused != "" {
			t.Errorf("%s: got %+v, want status %d and %q", tc.args, got, tc.status, tc.text)
		}
	}
}

type fullDisk struct{}

func (fullDisk) Write([]byte) (int, error) { return 0, errors.New("no space left") }

func TestOutputThatIsLostIsAFailure(t *testing.T) {
	var stderr strings.Builder
	if status := run([]string{"export", "lgr", "dogri"}, nil, fullDisk{}, &stderr); status != exitTrouble || !strings.Contains(stderr.String(), "no space left") {
		t.Errorf("got status %d and %q", status, stderr.String())
	}
}

func TestNothingFromTheInputReachesATerminalRaw(t *testing.T) {
	const hostile = "त\x1b[2J\u202e\u009b\x7f\U000E0041"
	list := testenv.Write(t, filepath.Join(t.TempDir(), "\u202e"), "त\u202e.भारत\nक.\u202e\n")
	for _, args := range [][]string{
		{"check", hostile, "\xff\x1b", hostile + ".."}, {"check", "--json", hostile}, {"check", "--ascii", "check", "a\x1b"},
		{"variants", hostile}, {"variants", "--json", hostile}, {"audit", list}, {"audit", "--json", list}, {"audit", "--zone", "भारत", list},
		{"audit", hostile}, {"--" + hostile},
	} {
		got := command("", args...)
		if text := strings.ReplaceAll(got.stdout+got.stderr, "\n", ""); text == "" || strings.ContainsFunc(text, dnsname.Invisible) {
			t.Errorf("%q: got %q", args, text)
		}
	}
	if got := records[checkRecord](t, command("", "check", "--json", hostile)); got[0].Input != hostile {
		t.Errorf("the JSON does not read back: %q", got[0].Input)
	}
}

func TestColourOnlyOnATerminalAndNeverUnderNoColor(t *testing.T) {
	terminal, err := os.OpenFile("/dev/ptmx", os.O_RDWR, 0)
	if err != nil {
		t.Skipf("needs a pseudo-terminal: %v", err)
	}
	defer terminal.Close()
	t.Setenv("TERM", "xterm")
	for noColor, want := range map[string]bool{"": true, "1": false} {
		if t.Setenv("NO_COLOR", noColor); wantsColour(terminal) != want || wantsColour(io.Discard) {
			t.Errorf("NO_COLOR=%s: colour on a terminal is %t", noColor, wantsColour(terminal))
		}
	}
}

func TestRightToLeftNamesAreIsolatedOnlyInTextOnATerminal(t *testing.T) {
	for _, tc := range []struct{ terminal, json, want bool }{{true, false, true}, {true, true, false}, {false, false, false}} {
		var out strings.Builder
		c := &console{out: bufio.NewWriter(&out), stderr: io.Discard, terminal: tc.terminal}
		if err := errors.Join(checkCommand{Names: []string{"اردو.بھارت"}, JSON: tc.json}.Run(c), c.out.Flush()); err != nil {
			t.Fatal(err)
		}
		if got := out.String(); strings.HasPrefix(got, "\u2068اردو.بھارت\u2069 (xn--") != tc.want || strings.Contains(got, "\u2068") != tc.want {
			t.Errorf("%+v: got %+q", tc, got)
		}
	}
}

func TestProgressIsShownAndErased(t *testing.T) {
	var terminal strings.Builder
	p := &progressReader{file: io.NopCloser(strings.NewReader("ab")), terminal: &terminal, name: "list", size: 8}
	if _, err := p.Read(make([]byte, 2)); err != nil || p.Close() != nil || terminal.String() != eraseLine+"Reading list: 25%"+eraseLine {
		t.Errorf("got %q, %v", terminal.String(), err)
	}
}

func TestTheCommandDoesNotLinkCoreDNS(t *testing.T) {
	out, err := exec.Command("go", "list", "-deps", ".").Output()
	if err != nil {
		t.Fatal(err)
	}
	if i := slices.IndexFunc(strings.Fields(string(out)), func(p string) bool { return strings.HasPrefix(p, "github.com/coredns/coredns") }); i >= 0 {
		t.Errorf("it imports %s", strings.Fields(string(out))[i])
	}
}
