package main

import (
	"strings"
	"testing"

	"golang.org/x/text/unicode/norm"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/testenv"
)

type typedCase struct{ flags, typed, want string }

func checkTyped(t *testing.T, cases []typedCase) {
	t.Helper()
	for _, tc := range cases {
		if got := checkSummary(t, tc.flags, tc.typed); got != tc.want {
			t.Errorf("%s %q: got %+q, want %+q", tc.flags, tc.typed, got, tc.want)
		}
		// A suggestion, typed in turn, passes and needs no other.
		if words := strings.Fields(tc.want); len(words) == 3 {
			if again := checkSummary(t, tc.flags, words[2]); again != "valid" {
				t.Errorf("%s %q: the suggestion is %s", tc.flags, tc.typed, again)
			}
		}
	}
}

func TestTextThatIsNoNameNeverPasses(t *testing.T) {
	const refused = "invalid repertoire"
	checkTyped(t, []typedCase{
		{"", "xn--11b7f.xn--h2brj9c. A", refused},
		{"--zone भारत", "xn--11b7f.xn--h2brj9c. A", refused},
		{"", "पता.भारत.\t3600 IN NS ns.example.", refused + " पता.भारत"},
		{"", "my site.भारत", refused},
		{"", `[INFO] 127.0.0.1:5353 - 7 "A IN xn--11b7f.xn--h2brj9c. udp 40 false 512" NOERROR qr,aa 96 0.0001s`, refused},
		{"", `["पता.भारत"]`, refused + " पता.भारत"},
		{"", "िक.भारत,2020.01.02", refused},
		{"", `\u092a\u0924\u093e.भारत`, refused + " पता.भारत"},
		{"", `\xe0\xa4\x95.भारत`, refused + " क.भारत"},
		{"", "info@www.पता.भारत", refused},

		{"", "पत्ता.भारत।", refused + " पत्ता.भारत"},
		{"--zone भारत", "पत्ता.भारत।", refused + " पत्ता.भारत"},
		{"", "पत्ता.भारत.॥", refused + " पत्ता.भारत"},
		{"", "पत्ता।", refused + " पत्ता"},
		{"", "पत्ता।भारत", refused + " पत्ता.भारत"},
		{"", "বাংলা।ভারত", refused + " বাংলা.ভারত"},
		{"", "اردو\u06D4بھارت\u06D4", refused + " اردو.بھارت"},
		{"", "पत्ता।किताब", refused},
		{"", "(पत्ता.भारत)", refused + " पत्ता.भारत"},
		{"", "xn--11b.xn--h2brj9c!", refused + " क.भारत"},
		{"", "क.भा\u200bरत", refused + " क.भारत"},
		{"", "క.భారత్\u200c", refused + " క.భారత్"},
		{"", "कु'न.भारत।", refused + " कुʼन.भारत"},
		{"", "िक.भारत।", refused},
		{"", "क(.कु'न.भारत", refused}, // mended, it would still be no name

		// These are names, and get the server's verdict.
		{"", `my\032site.भारत`, "ascii"},
		{"", `a\,b\\u0915.भारत`, "ascii"},
		{"", "*._tcp.क.भारत.", "valid"},
		{"", "क。भारत。", "valid"},
		{"", "a%41.भारत", "ascii"},
	})
}

func TestURLs(t *testing.T) {
	checkTyped(t, []typedCase{
		{"", "https://%E0%A4%95%E0%A4%BC%E0%A4%B2%E0%A4%AE.xn--h2brj9c/", "invalid nukta"},
		{"", "%e0%a4%bf%e0%a4%95.xn--h2brj9c", "invalid sign"},
		{"", "http://xn%2D-11b7f.xn--h2brj9c", "invalid sign"},
		{"", "ftp://user:secret@िक.भारत/a@b", "invalid sign"},
		{"", "पता.भारत:8443/a", "invalid repertoire पता.भारत"},
		{"", "HTTPS://क.भारत/100%?q=a b", "valid"},
	})
}

func TestSuggestions(t *testing.T) {
	const both = "--policy dogri,devanagari"
	checkTyped(t, []typedCase{
		{"", "అ౦దం", "invalid repertoire అందం"},
		{"", "అ౦ద౦.భారత్", "invalid repertoire అందం.భారత్"},
		{"", "స౦బ౦ధo", "invalid repertoire సంబంధం"},
		{"", "క౧౦", "invalid repertoire క10"},
		{"", "క౦౭", "invalid repertoire క07"},
		{"", "क१०", "invalid repertoire क10"},
		{"", "डॉ०", "invalid repertoire"},

		{"", "कु'न.भारत", "invalid repertoire कुʼन.भारत"},
		{"", "कु’न", "invalid repertoire कुʼन"},
		{"", "कु`न", "invalid repertoire कुʼन"},
		{"", "कु\u00B4न", "invalid repertoire कुʼन"},
		{"", "कु\u02BBन", "invalid repertoire कुʼन"},
		{"", "तुं'दा", "invalid repertoire"},
		{"", "'क", "invalid repertoire"},
		{"", "राम–राज", "invalid repertoire राम-राज"},
		{"", "క\u2212గ\u2011జ", "invalid repertoire క-గ-జ"},

		{"", "अ\u093eम", "invalid sign आम"},
		{"", "अ\u093e\u0948र", "invalid sign और"},
		{"", "ए\u0947नक", "invalid sign ऐनक"},
		{"", "क\u093e\u0947ट", "invalid sign कोट"},
		{"", "ఒ\u0c4cను", "invalid sign ఔను"},
		{"", "पडा\u093c", "invalid nukta पड\u093cा"},
		{"", "पढें\u093c", "invalid nukta पढ\u093cें"},
		{"", "ह\u0902\u0948", "invalid sign हैं"},
		{"", "कि\u093fताब", "invalid sign किताब"},
		{"", "क\u093cलम", "invalid nukta"},
		{"", "దు:ఖం", "invalid repertoire దుఃఖం"},
		{"", "दु:ख", "invalid repertoire"},
		{both, "दु:ख१", "invalid repertoire दुःख१"},

		{"", "ఎక్స్\u200cప్రెస్", "invalid repertoire ఎక్స్-ప్రెస్"},
		{"", "క్\u200cష౧౨", "invalid repertoire క్ష12"},
		{"", "భారత్\u200c", "invalid repertoire భారత్"},
		{"", "क्\u200dष९", "invalid repertoire क्ष9"},
		{"", "दर्\u200dया", "invalid repertoire"}, // दर्या is another word
		{both, "दर्\u200dया", "invalid repertoire दऱ्या"},

		{"--labels all", "अ\u093eम.कु'न.भारत", "invalid repertoire आम.कुʼन.भारत"},
		{"--registered " + file(t, "पता-घर\n"), "पत्ता–घर", "invalid repertoire"},
	})
}

func TestAnApostropheAfterAnAnusvaraIsExplained(t *testing.T) {
	if got := command("", "check", "तुं'दा").stdout; !strings.Contains(got, "Dogri allows only one of anusvara and U+02BC") || strings.Contains(got, "instead") {
		t.Error(got)
	}
}

// Each slip is made in every fifth word of a dictionary that has a place for it.
func TestSuggestionsRestoreRealWords(t *testing.T) {
	for _, tc := range []struct {
		words  func(testing.TB) []string
		policy *idnpolicy.Policy
		slips  *strings.Replacer
	}{
		{testenv.TeluguWords, idnpolicy.Telugu(), strings.NewReplacer("ం", "౦")},
		{testenv.HindiWords, idnpolicy.Dogri(), strings.NewReplacer("आ", "अ\u093e", "\u094b", "\u093e\u0947", "\u093cा", "ा\u093c", "ें", "\u0902\u0947")},
	} {
		var meant []string
		var typed strings.Builder
		for i, word := range tc.words(t) {
			if word = norm.NFC.String(word); i%5 == 0 && tc.policy.Check(word) == nil && tc.slips.Replace(word) != word {
				meant = append(meant, word)
				typed.WriteString(tc.slips.Replace(word) + "\n")
			}
		}
		got := records[checkRecord](t, command(typed.String(), "check", "--json"))
		if len(got) != len(meant) || len(got) < 500 {
			t.Fatalf("got %d answers for %d words", len(got), len(meant))
		}
		for i, word := range meant {
			if got[i].Suggestion != word {
				t.Errorf("%+q: got %q, want %s", got[i].Input, got[i].Suggestion, word)
			}
		}
	}
}

func TestMissingValuesAndPiecesOfOtherFilesAreNoNames(t *testing.T) {
	const passes = ""
	for want, lines := range map[string][]string{
		"missing value":     {"NULL", `\N`, `"NULL",`, "None", "N/A", "<null>"},
		"not a domain name": {"{", "}", "[", "],", "{}", "[1]", `{"a":"b"}`, "level=info", "2026-01-01T10:00:00Z", "[INFO] plugin/reload"},
		passes:              {"null", "none", "NULL.भारत", `a\[b.भारत`},
	} {
		for _, line := range lines {
			if got := command(line+"\n", "check", "--json"); strings.Contains(got.stdout, `"verdict":"ascii"`) != (want == passes) {
				t.Errorf("%s: got %s%s", line, got.stdout, got.stderr)
			}
			if got := command(line+"\n", "check"); !strings.Contains(got.stdout, want) {
				t.Errorf("%s: want %q in\n%s%s", line, want, got.stdout, got.stderr)
			}
		}
	}
}
