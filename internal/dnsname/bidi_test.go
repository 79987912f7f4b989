package dnsname

import (
	"os/exec"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/testenv"
)

// wordsKeepTheirPlaces lays a line out with GNU FriBidi, and reports whether each
// word is drawn in one piece, to the right of the word before it.
func wordsKeepTheirPlaces(t *testing.T, line string) bool {
	t.Helper()
	cmd := exec.Command(testenv.Program(t, "fribidi"), "--novisual", "--nobreak", "--ltov")
	cmd.Stdin = strings.NewReader(line + "\n")
	out, err := cmd.Output()
	places, characters := strings.Fields(string(out)), []rune(line)
	if err != nil || len(places) != len(characters) {
		t.Fatalf("fribidi gave %q, %v", out, err)
	}
	drawn, word := make([]int, len(characters)), 0
	for i, r := range characters {
		if r == ' ' || i > 0 && characters[i-1] == ' ' {
			word++
		}
		place, _ := strconv.Atoi(places[i])
		drawn[place] = word
	}
	return slices.IsSorted(drawn)
}

func TestIsolatedNamesKeepTheirPlaces(t *testing.T) {
	for _, line := range []string{
		"اردو.بھارت (xn--mgbqf7g.xn--mgbbh1a71e): valid",
		"  xn--mgbce3h  کتاب  [ک]تاب",
		"It looks like اردو, 12 times.",
		"Zones: بھارت, بارت and ب۱۲ 3",
	} {
		if wordsKeepTheirPlaces(t, line) {
			t.Errorf("%q needs no help, so it tests nothing", line)
		}
		if !wordsKeepTheirPlaces(t, Isolate(line)) {
			t.Errorf("%+q is scrambled", Isolate(line))
		}
	}
}

func TestIsolateTakesWholeNamesAndNothingElse(t *testing.T) {
	shown := strings.NewReplacer("\u2068", "<", "\u2069", ">")
	for text, want := range map[string]string{
		"पता.भारत (xn--h2bl5d.xn--h2brj9c)":   "पता.भारत (xn--h2bl5d.xn--h2brj9c)",
		`Is it "www.ب-1.بھارت"? Or ب\u200Cا.`: `Is it "<www.ب-1.بھارت>"? Or <ب\u200Cا>.`,
		"\x1b[1;31mک\x1b[0mتاب\n":             "<\x1b[1;31mک\x1b[0mتاب>\n",
	} {
		if got := shown.Replace(Isolate(text)); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
	if got := Trim(Isolate("اردو.بھارت")); got != "اردو.بھارت" {
		t.Errorf("a name that was copied from the terminal reads as %+q", got)
	}
}

func TestLogLinesKeepTheirOrderWithNothingAdded(t *testing.T) {
	for _, typed := range []string{"اردو.بھارت", "ب۱۲.بھارت", "1ب.بھارت", "123.بھارت", "ب-.بارت", "ب\u202eا.بھارت", "ب(ا.بھارت", "١.ڀارت"} {
		name, err := Parse(typed)
		if err != nil {
			t.Fatal(err)
		}
		label, _, _ := strings.Cut(name, ".")
		for _, line := range []string{
			"[INFO] violation name=" + name + " label=" + Field(UnicodeLabel(label)) + " rule=place action=log",
			"[WARNING] Zone " + Describe(Parent(name)) + ": 2 names: " + Describe(name) + ", " + Describe(name) + " 12",
		} {
			if !wordsKeepTheirPlaces(t, line) || strings.ContainsFunc(line, Invisible) {
				t.Errorf("%+q is scrambled, or has an invisible character", line)
			}
		}
	}
}
