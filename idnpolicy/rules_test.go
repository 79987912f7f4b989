package idnpolicy_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"golang.org/x/net/idna"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/testenv"
)

// ownCases holds labels, with spaces between them, by the verdict that they get.
var ownCases = map[*idnpolicy.Policy]map[string]string{
	idnpolicy.Telugu(): {
		"valid":         "తెలుగు భారత్ అందం స్త్రీ దుఃఖం క-1 క్-ష కఽ ద్దద్దద్ద",
		"repertoire":    "తెలుగుa అ౦దం ఎక్స్\u200cప్రెస్ कమ",
		"hyphen":        "-క క- క--క",
		"sign":          "ాక అా కాి కంం కంః అ్ కా్ 1ం ఽక",
		"halant":        "క్అ",
		"cluster":       "లక్ష్మ్య",
		"repeat":        "క్క్క",
		"variant-limit": "ద్దద్దద్దద్ద",
	},
	idnpolicy.Dogri(): {
		"valid":         "डोगरी कुʼन चाह् पड\u093cा ज\u093c्यादा कऽ ततत क-1",
		"repertoire":    "माँ दुःख बाळ क१ कु'न \u095c",
		"hyphen":        "-क क- क--क",
		"sign":          "िक अा कंं तुंʼदा कʼं ʼक क्ं",
		"nukta":         "क\u093cलम पडा\u093c ड\u093c\u093c",
		"halant":        "क्अ",
		"cluster":       "क्ष्म्य",
		"repeat":        "क्क्क",
		"variant-limit": "तततत",
	},
	idnpolicy.Devanagari(): {
		"valid":      "माँ दुःख बाळ क\u093cलम दऱ्या ऱ्हास क१२ क12 क--क क्ष्म्य क्क्क तततत आ\u093c का\u093cं जगत् ॲप",
		"repertoire": "कुʼन कऽ कa \u095c कऱ ऱ्क कऱ् क1१ क१क1 क्\u200dष",
		"hyphen":     "-क क- कक--क",
		"sign":       "िक अा कंं किि क्ं अ् का\u093c् आ\u093cा 1ं",
		"nukta":      "त\u093c कि\u093c क\u093c\u093c अ\u093c",
		"halant":     "क्अ",
	},
	idnpolicy.Arabic(): {
		"valid":      "بھارت بارت ڀارت ب۱۲ على",
		"repertoire": "بَ ب1۱ ب١۱ بa",
		"place":      "1ب ١ب ىب",
		"mixing":     "هہ كی فڢ",
	},
	idnpolicy.Bengali(): {
		"valid": "ভারত ভাৰত অ্যাপ হঠাৎ র্ৎ বাড\u09bcি", "repertoire": "ক1১", "sign": "অ্ক ংক", "nukta": "ক\u09bc", "halant": "ক্অ",
		"place": "ৎক ক্ৎ", "mixing": "রৰ",
	},
	idnpolicy.Gujarati(): {"valid": "ભારત ક્અ જ\u0abc", "repertoire": "ક1૧", "sign": "અા", "nukta": "ત\u0abc"},
	idnpolicy.Gurmukhi(): {"valid": "ਭਾਰਤ ਪੰਜਾਬ ਪੱਕਾ ਮਾਂ ਪ੍ਰ", "repertoire": "ਕ੧", "sign": "ਕ੍ਕ ਕਂ ਕਾੰ ਕੱ ਕਾੱਕ", "nukta": "ਕ\u0a3c"},
	idnpolicy.Kannada():  {"valid": "ಭಾರತ ಕ೧", "repertoire": "ಕ\u0cbc ಕ1೧", "sign": "ಅಾ", "halant": "ಕ್ಅ"},
	idnpolicy.Malayalam(): {
		"valid": "ഭാരതം അവൻ ഉള്ള അതു്", "repertoire": "ക൧", "sign": "അ് കംം", "place": "ൻക കംൻ കളളള റ ററ",
	},
	idnpolicy.Oriya(): {"valid": "ଭାରତ ଓଡ\u0b3cିଆ", "repertoire": "କ୧", "sign": "ଅା", "nukta": "କ\u0b3c"},
	idnpolicy.Tamil(): {"valid": "இந்தியா ஃப ஸ்ரீஸ்ரீ", "repertoire": "க௧", "sign": "அ் அஃஃ", "mixing": "ஸ்ரீஶ்ரீ"},
}

func TestEachRuleOfEachPolicy(t *testing.T) {
	for p, cases := range ownCases {
		for want, labels := range cases {
			for label := range strings.FieldsSeq(labels) {
				if got := verdict(p.Check(label)); got != want {
					t.Errorf("%s, %s: got %s, want %s", p.Name(), label, got, want)
				}
			}
		}
		for label, want := range map[string]string{"xn--abc-": "punycode", "": "length", strings.Repeat("1", 64): "length"} {
			if got := verdict(p.Check(label)); got != want {
				t.Errorf("%s, %q: got %s, want %s", p.Name(), label, got, want)
			}
		}
	}
}

func TestMessagesFitAnExtendedError(t *testing.T) {
	for p, cases := range ownCases {
		for _, labels := range cases {
			for label := range strings.FieldsSeq(labels + " तुं'दा") {
				// A position further right takes one more digit.
				if err := p.Check(label); err != nil && (len(err.Error()) >= 100 || strings.ContainsFunc(err.Error(), func(r rune) bool { return r > '~' })) {
					t.Errorf("%q is too long, or not ASCII", err)
				}
			}
		}
	}
}

func TestAdviceOnTheApostropheCanBeFollowed(t *testing.T) {
	const onlyOne = "; Dogri allows only one of anusvara and U+02BC"
	for label, want := range map[string]string{
		"कु`न":   "position 3; write U+02BC instead",
		"तुं'दा": "position 4" + onlyOne,
		"तु'ंदा": "position 3" + onlyOne,
		"तुंʼदा": "position 4" + onlyOne,
		"'क":     "position 1",
		"क्'":    "position 3",
	} {
		if got := fmt.Sprint(idnpolicy.Dogri().Check(label)); !strings.HasSuffix(got, want) {
			t.Errorf("%s: got %s, want it to end in %q", label, got, want)
		}
	}
}

func TestDevanagariVariants(t *testing.T) {
	for label, want := range map[string][]string{
		"कमल":  nil,
		"के":   {"क\u0946"},
		"क12":  {"क१२"},
		"का":   {"का\u093c"},
		"कँ":   {"क\u0945\u0902"},
		"किँ":  nil, // only right after a consonant
		"कां":  {"क\u093b", "का\u093cं"},
		"कां1": {"कां१", "का\u093cं1", "का\u093cं१"}, // U+093B only before a letter or the end
		"दऱ्य": {"द-य"},
		"ऱ्य":  nil, // a hyphen cannot come first
	} {
		if got := variants(idnpolicy.Devanagari(), label); !slices.Equal(got, want) {
			t.Errorf("%s: got %+q, want %+q", label, got, want)
		}
		registry := register([]string{label}, idnpolicy.Devanagari())
		for _, variant := range want {
			if got := blockedBy(registry.Check(variant)); got != ascii(label) {
				t.Errorf("%+q: blocked by %q, want %s", variant, got, label)
			}
		}
	}
	if listed, truncated, _ := idnpolicy.Devanagari().Variants(strings.Repeat("कां", 15), 50); len(listed) != 50 || !truncated || !slices.IsSorted(listed) {
		t.Errorf("of millions of variants, got %d, truncated %t", len(listed), truncated)
	}
}

func TestMessagesOfTheScripts(t *testing.T) {
	for _, c := range []struct {
		policy      *idnpolicy.Policy
		label, want string
	}{
		{idnpolicy.Arabic(), "۱ب", "place: leading digit at position 1; a right-to-left label must start with a letter"},
		{idnpolicy.Arabic(), "بهبہ", "mixing: U+06C1 starts a second form at position 4; use U+0647 or U+06C1, but not both"},
		{idnpolicy.Arabic(), "بهبہa", "mixing: U+06C1 starts a second form at position 4; use U+0647 or U+06C1, but not both"},
		{idnpolicy.Arabic(), "بهaہ", "repertoire: U+0061 is not allowed at position 3"},
		{idnpolicy.Bengali(), "কিি", "sign: matra with no consonant right before it at position 3"},
		{idnpolicy.Gurmukhi(), "ਕ੍ਕ", "sign: halant at position 2; it must follow a consonant, and come before ra, va or ha"},
		{idnpolicy.Malayalam(), "കളളള", "place: U+0D33 is repeated too often at position 4; it may follow itself only once in a row"},
		{idnpolicy.Tamil(), "ஸ்ரீகஶ்ரீ", "mixing: U+0BB6 starts a second form at position 6; spell sri in only one way in a label"},
	} {
		if got := fmt.Sprint(c.policy.Check(c.label)); got != c.want {
			t.Errorf("%s: got %s, want %s", c.label, got, c.want)
		}
	}
}

// BenchmarkWords reports the time to judge an unregistered word, with the other
// half of its dictionary registered, over the time that x/net/idna takes to decode
// it. The target is at most 1.
func BenchmarkWords(b *testing.B) {
	for _, c := range []struct {
		language string
		policies []*idnpolicy.Policy
	}{
		{"Arabic", []*idnpolicy.Policy{idnpolicy.Arabic()}},
		{"Persian", []*idnpolicy.Policy{idnpolicy.Arabic()}},
		{"Bengali", []*idnpolicy.Policy{idnpolicy.Bengali()}},
		{"Hindi", []*idnpolicy.Policy{idnpolicy.Dogri(), idnpolicy.Devanagari()}},
		{"Gujarati", []*idnpolicy.Policy{idnpolicy.Gujarati()}},
		{"Punjabi", []*idnpolicy.Policy{idnpolicy.Gurmukhi()}},
		{"Kannada", []*idnpolicy.Policy{idnpolicy.Kannada()}},
		{"Malayalam", []*idnpolicy.Policy{idnpolicy.Malayalam()}},
		{"Oriya", []*idnpolicy.Policy{idnpolicy.Oriya()}},
		{"Tamil", []*idnpolicy.Policy{idnpolicy.Tamil()}},
	} {
		b.Run(c.language, func(b *testing.B) { benchmarkWords(b, testenv.Dictionary(b, c.language), c.policies) })
	}
}

func benchmarkWords(b *testing.B, words []string, policies []*idnpolicy.Policy) {
	var registered, queries []string
	for i, word := range words {
		if i%2 == 0 {
			registered = append(registered, word)
		} else {
			queries = append(queries, ascii(word))
		}
	}
	registry := register(registered, policies...)
	// The fastest pass over a batch is the one that other processes disturbed least.
	batches := slices.Collect(slices.Chunk(queries, 500))
	fastest := slices.Repeat([]struct{ ours, theirs time.Duration }{{time.Hour, time.Hour}}, len(batches))
	for b.Loop() {
		for i, batch := range batches {
			start := time.Now()
			for _, query := range batch {
				_ = registry.Check(query)
			}
			middle := time.Now()
			for _, query := range batch {
				_, _ = idna.Registration.ToUnicode(query)
			}
			fastest[i].ours, fastest[i].theirs = min(fastest[i].ours, middle.Sub(start)), min(fastest[i].theirs, time.Since(middle))
		}
	}
	var ours, theirs time.Duration
	for _, f := range fastest {
		ours, theirs = ours+f.ours, theirs+f.theirs
	}
	b.ReportMetric(float64(ours)/float64(len(queries)), "ns/word")
	b.ReportMetric(float64(ours)/float64(theirs), "x-ToUnicode")
}
