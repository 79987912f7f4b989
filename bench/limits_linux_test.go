package bench

import (
	"bufio"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/rig"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/testenv"
)

// runMeasured returns a command's standard error, exit status and peak memory.
// GNU time stands between, because a child's peak starts at its parent's.
func runMeasured(b *testing.B, cmd *exec.Cmd) (stderr string, status int, megabytes float64) {
	b.Helper()
	report := filepath.Join(b.TempDir(), "peak")
	measured := exec.Command(testenv.Program(b, "time"), append([]string{"-q", "-f", "%M", "-o", report}, cmd.Args...)...)
	var out strings.Builder
	measured.Stdin, measured.Stderr = cmd.Stdin, &out
	if err := measured.Run(); measured.ProcessState == nil {
		b.Fatal(err)
	}
	kibibytes, err := strconv.ParseFloat(testenv.Lines(b, report)[0], 64)
	rig.Must(b, err)
	return out.String(), measured.ProcessState.ExitCode(), kibibytes * 1024 / 1e6
}

// stream gives n pieces of text without holding them.
func stream(b *testing.B, n int, piece func(i int) string) io.Reader {
	b.Helper()
	r, w := io.Pipe()
	b.Cleanup(func() { _ = r.Close() })
	go func() {
		out := bufio.NewWriter(w)
		for i := range n {
			if _, err := out.WriteString(piece(i)); err != nil {
				return
			}
		}
		w.CloseWithError(out.Flush())
	}()
	return r
}

// BenchmarkLimits takes each stated limit with the command, under a cap on its
// memory. The plugin reads through the same code.
func BenchmarkLimits(b *testing.B) {
	sparse := testenv.Write(b, filepath.Join(b.TempDir(), "sparse"), "")
	rig.Must(b, os.Truncate(sparse, 8<<30+1))
	same := func(text string) func(int) string { return func(int) string { return text } }
	words := testenv.Devanagari.Words(20_000, 1)
	label := func(i int) string { return words[i%len(words)] + strconv.Itoa(i/len(words)) + "\n" }
	ruleset := func(rules string) io.Reader {
		return strings.NewReader(`<lgr xmlns="urn:ietf:params:xml:ns:lgr-1.0"><data><char cp="0915"/><char cp="20000"/></data><rules>` + rules + `</rules></lgr>`)
	}
	anys := func(n int) string {
		return `<rule name="r">` + strings.Repeat(`<any comment="fills it to 32 M"/>`, n) + `</rule>`
	}

	var t table
	for _, tc := range []struct {
		measure, args string
		input         io.Reader
		capMiB        int
		refusal       string
	}{
		{"A line with no end", "audit -", stream(b, 1<<30, same("aaaaaaaa")), 256, "limit of 64 KiB"},
		{"A quoted cell with no end", "audit -", io.MultiReader(strings.NewReader("Domain,Note\nक,\""), stream(b, 1<<30, same("a\n"))), 256, "limit of 64 KiB"},
		{"A file of 8 GiB and 1 byte", "audit " + sparse, nil, 256, "limit of 8 GiB"},
		{"A pipe of over 8 GiB", "audit -", stream(b, 1<<20, same("#"+strings.Repeat(" ", 9000)+"\n")), 256, "limit of 8 GiB"},
		{"20,000,000 labels", "audit --zone भारत -", stream(b, 20_000_000, label), 4096, ""},
		{"20,000,001 labels", "audit --zone भारत -", stream(b, 20_000_001, label), 4096, "20 million labels a zone"},
		{"A ruleset of just under 32 MiB and a million elements", "check क --lgr -", ruleset(anys(999_990)), 1024, ""},
		{"A ruleset with no end", "check क --lgr -", stream(b, 1<<30, same("<!-- -->")), 512, "32 MiB a ruleset"},
		{"A ruleset of 5,000,000 elements", "check क --lgr -", ruleset(strings.Repeat("<any/>", 5_000_000)), 512, "a million elements"},
		{"A ruleset of 100,000 classes over Han", "check क --lgr -", ruleset(`<rule name="r">` + strings.Repeat("<class>0915</class>", 100_000) + "</rule>"), 512, "64 MiB for the classes"},
		{"A ruleset of 20,000 variant types", "check क --lgr -", ruleset(`<action disp="blocked" any-variant="` + strings.Join(words, " ") + `"/>`), 256, "60 variant types"},
		{"A ruleset nested 2,000,000 deep", "check क --lgr -", ruleset(strings.Repeat("<rule>", 2_000_000)), 512, "64 levels of nesting"},
	} {
		cmd := exec.Command(testenv.Program(b, "prlimit"),
			append([]string{fmt.Sprint("--data=", tc.capMiB<<20), rig.Binary(b, "idnpolicy")}, strings.Fields(tc.args)...)...)
		cmd.Stdin = tc.input
		began := time.Now()
		stderr, status, megabytes := runMeasured(b, cmd)
		outcome := "loaded"
		if tc.refusal != "" {
			outcome = "refused by name"
		}
		if (status == 2) != (tc.refusal != "") || status > 2 || !strings.Contains(stderr, tc.refusal) {
			b.Errorf("%s: got status %d and %.500s", tc.measure, status, stderr)
			outcome = "FAILED"
		}
		t.note(fmt.Sprintf("%s, capped at %d MiB", tc.measure, tc.capMiB), fmt.Sprintf("%s in %.1f s, with %.0f MB", outcome, time.Since(began).Seconds(), megabytes))
	}
	t.print(b)
}
