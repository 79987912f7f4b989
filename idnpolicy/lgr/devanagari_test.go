package lgr_test

import (
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/unicode/norm"
	"pgregory.net/rapid"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/testenv"
)

// devanagariPieces has a member of each class, and all that makes up variants.
var devanagariPieces = strings.Fields("क क ड त य ह प्ट ऱ ऱ्य ऱ्ह अ आ ए ऍ ऎ ऐ ऑ ओ औ ॲ ॳ ॴ ॵ \u093c \u093c ् ा ा ि ॅ ॆ े ॉ ो ौ ॏ ऺ ऻ ँ ं ं ः 1 १ - - ऽ")

// firstVariants has every variant under Telugu and Dogri.
func firstVariants(p *idnpolicy.Policy, label string) string {
	listed, _, _ := p.Variants(label, 125)
	return strings.Join(listed, " ")
}

// disagreement compares the built-in policy with the published one on a label.
func disagreement(reference *idnpolicy.Policy, label string) string {
	if got, want := idnpolicy.Devanagari().Check(label), reference.Check(label); (got == nil) != (want == nil) {
		return "got " + verdict(got) + ", want " + verdict(want)
	}
	if got, want := firstVariants(idnpolicy.Devanagari(), label), firstVariants(reference, label); got != want {
		return "got the variants " + got + ", want " + want
	}
	return ""
}

func TestDevanagariGivesThePublishedRows(t *testing.T) {
	checkPublishedRows(t, idnpolicy.Devanagari(), "und-Deva")
}

func TestDevanagariAgreesOnEveryCodePoint(t *testing.T) {
	reference := published(t, "und-Deva")
	alphabet := []rune("-0123456789aʼ\u200c\u200d")
	for r := rune(0x0900); r <= 0x097F; r++ {
		alphabet = append(alphabet, r)
	}
	for _, start := range []string{"", "क", "ऱ"} {
		for _, first := range alphabet {
			for _, second := range alphabet {
				label := start + string(first) + string(second)
				if problem := disagreement(reference, label); problem != "" {
					t.Fatalf("%+q: %s", label, problem)
				}
			}
		}
	}
}

func TestDevanagariAgreesOnRealWords(t *testing.T) {
	for _, language := range []struct {
		name                   string
		words                  func(testing.TB) []string
		total, byDogri, byBoth int
	}{
		{"Hindi", testenv.HindiWords, 15_983, 992, 7},
		{"Marathi", testenv.MarathiWords, 70_671, 5_315, 144},
		{"Nepali", testenv.NepaliWords, 34_544, 2_179, 413},
	} {
		t.Run(language.name, func(t *testing.T) {
			reference, words := published(t, "und-Deva"), language.words(t)
			for i, word := range words {
				words[i] = norm.NFC.String(word)
			}
			slices.Sort(words)
			words = slices.Compact(words)
			byDogri, byBoth := 0, 0
			for _, word := range words {
				if problem := disagreement(reference, word); problem != "" {
					t.Fatalf("%s: %s", word, problem)
				}
				if idnpolicy.Dogri().Check(word) != nil {
					byDogri++
				}
				if idnpolicy.Check(word, idnpolicy.Dogri(), idnpolicy.Devanagari()) != nil {
					byBoth++
				}
			}
			if len(words) != language.total || byDogri != language.byDogri || byBoth != language.byBoth {
				t.Errorf("of %d words Dogri refuses %d and both refuse %d; want %d, %d and %d",
					len(words), byDogri, byBoth, language.total, language.byDogri, language.byBoth)
			}
		})
	}
}

func TestDevanagariAgreesOnGeneratedLabels(t *testing.T) {
	reference := published(t, "und-Deva")
	rapid.Check(t, func(t *rapid.T) {
		label := ""
		for _, piece := range rapid.SliceOfN(rapid.SampledFrom(devanagariPieces), 4, 20).Draw(t, "pieces") {
			if problem := disagreement(reference, label+piece); problem != "" {
				t.Fatalf("%+q: %s", label+piece, problem)
			}
			if reference.Check(label+piece+"क") == nil {
				label += piece
			}
		}
		// Variants of variants are the near misses, and show what blocks one way only.
		family := []string{label}
		for range 3 {
			if listed := strings.Fields(firstVariants(reference, family[len(family)-1])); len(listed) > 0 {
				family = append(family, rapid.SampledFrom(listed).Draw(t, "variant"))
			}
		}
		for _, registered := range family {
			ours, theirs := register(idnpolicy.Devanagari(), registered), register(reference, registered)
			for _, query := range family {
				if got, want := verdict(ours.Check(query)), verdict(theirs.Check(query)); (got == "variant") != (want == "variant") {
					t.Fatalf("%+q with %+q registered: got %s, want %s", query, registered, got, want)
				}
			}
		}
	})
}
