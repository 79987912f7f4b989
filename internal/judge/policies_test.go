package judge

import (
	"slices"
	"strings"
	"testing"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/testenv"
)

// recordCompiled returns a function that lists the policies asked for since its last call.
func recordCompiled(t *testing.T) func() string {
	original, asked := builtIns, []string{}
	t.Cleanup(func() { builtIns = original })
	builtIns = slices.Clone(original)
	for i, b := range original {
		builtIns[i].compile = func() *idnpolicy.Policy {
			asked = append(asked, b.name)
			return b.compile()
		}
	}
	return func() string {
		defer func() { asked = nil }()
		return strings.Join(asked, " ")
	}
}

func TestEachZoneCompilesOnlyItsDefaults(t *testing.T) {
	compiled := recordCompiled(t)
	for zones, want := range map[string]string{
		"భారత్": "telugu", "भारत सरकार.भारत": "dogri", "भारतम् भारोत": "dogri devanagari", "ভারত ভাৰত": "bengali",
		"بھارت بارت ڀارت": "arabic", "ભારત": "gujarati", "ਭਾਰਤ": "gurmukhi", "ಭಾರತ": "kannada", "ഭാരതം": "malayalam",
		"ଭାରତ": "oriya", "இந்தியா அரசு.இந்தியா": "tamil", "in இலங்கை இந்தியா.example": "telugu dogri",
	} {
		for text := range strings.FieldsSeq(zones) {
			names, err := ParseZone(text)
			if err != nil {
				t.Fatal(err)
			}
			var got []string
			for _, p := range (Rules{}).Under(names[0]).Policies {
				got = append(got, p.Name())
			}
			if asked := compiled(); strings.Join(got, " ") != want || asked != want || UnderCCTLD(names[0]) == (want == "telugu dogri") {
				t.Errorf("%s: got %q after compiling %q, want %s", names[0], got, asked, want)
			}
		}
	}
}

func TestNamingAPolicyCompilesNone(t *testing.T) {
	compiled := recordCompiled(t)
	if _, err := BuiltIn("urdu"); err == nil || !IsBuiltIn("Tamil") || IsBuiltIn("urdu") || len(BuiltInNames()) != 11 {
		t.Errorf("got %v, and the names %q", err, BuiltInNames())
	}
	if asked := compiled(); asked != "" {
		t.Errorf("compiled %s", asked)
	}
}

func TestAcceptedByTriesOnlyTheLabelsScript(t *testing.T) {
	compiled := recordCompiled(t)
	for _, c := range []struct{ label, want, tried string }{
		{"தமிழ்", "tamil", "tamil"},
		{"1-தமிழ்", "tamil", "tamil"},
		{"اردو", "arabic", "arabic"},
		{"माँ", "devanagari", "devanagari"},
		{"कुʼन", "dogri", "devanagari dogri"},
		{"िक", "", "devanagari dogri"},
		{"münchen", "", ""},
		{"123", "", ""},
	} {
		label, _ := idnpolicy.ToASCII(c.label)
		if got, tried := AcceptedBy(label), compiled(); got != c.want || tried != c.tried {
			t.Errorf("%s: got %q after trying %q, want %q after %q", c.label, got, tried, c.want, c.tried)
		}
	}
}

func TestRealNamesPassByDefaultOutsideDogri(t *testing.T) {
	for _, row := range testenv.Rows(t, "real/domains.tsv") {
		name := row[0] + "."
		labels, _ := dnsname.CutLast(name)
		if tld := name[len(labels):]; tld != DogriTLD {
			if verdict := (Rules{}).Under(tld).Judge(name); verdict.Violation != nil {
				t.Errorf("%s: %v", name, verdict.Violation)
			}
		}
	}
}
