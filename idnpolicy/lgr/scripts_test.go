package lgr_test

import (
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/testenv"
)

// A script is a built-in policy that restates one of ICANN's files.
type script struct {
	tag    string
	policy func() *idnpolicy.Policy
	// blocks holds the first and the last code point of each of its Unicode blocks.
	blocks []rune
	// Each of alphabets is a few code points whose rules act on each other.
	alphabets string
}

var scripts = []script{
	{"und-Arab", idnpolicy.Arabic, []rune{0x0600, 0x06FF, 0x0750, 0x077F, 0x08A0, 0x08BF}, "ىء1۱-"},
	{"und-Beng", idnpolicy.Bengali, []rune{0x0980, 0x09FF}, "অ্যা\u09bc র্ৎংঁ ন্থহর"},
	{"und-Deva", idnpolicy.Devanagari, []rune{0x0900, 0x097F}, "ऱ्य- का\u093cं1"},
	{"und-Gujr", idnpolicy.Gujarati, []rune{0x0A80, 0x0AFF}, "ર2૨ાં"},
	{"und-Guru", idnpolicy.Gurmukhi, []rune{0x0A00, 0x0A7F}, "ਸ\u0a3c੍ਰੱ"},
	{"und-Knda", idnpolicy.Kannada, []rune{0x0C80, 0x0CFF}, "ಕ್ಅಂ"},
	{"und-Mlym", idnpolicy.Malayalam, []rune{0x0D00, 0x0D7F}, "റ് ള് റ്രേ ള്രേ നൻ്റം"},
	{"und-Orya", idnpolicy.Oriya, []rune{0x0B00, 0x0B7F}, "ଡ\u0b3c୍ାଁ"},
	{"und-Taml", idnpolicy.Tamil, []rune{0x0B80, 0x0BFF}, "ஒளெௌஃ"},
}

// A comparison holds a built-in policy, and its export loaded again, against ICANN's file.
type comparison struct {
	script
	reference, exported *idnpolicy.Policy
}

func forEachScript(t *testing.T, test func(*testing.T, comparison)) {
	t.Helper()
	for _, s := range scripts {
		t.Run(s.tag, func(t *testing.T) { test(t, comparison{s, published(t, s.tag), load(t, export(t, s.policy()))}) })
	}
}

type fataler interface{ Fatalf(string, ...any) }

// sameVerdict reports whether the label is valid.
func (c comparison) sameVerdict(t fataler, label string) bool {
	want := c.reference.Check(label)
	for _, p := range []*idnpolicy.Policy{c.policy(), c.exported} {
		if got := p.Check(label); (got == nil) != (want == nil) {
			t.Fatalf("%+q under %s: got %v, want %v", label, p.Name(), got, want)
		}
	}
	return want == nil
}

// same compares the verdict, the blocked variants, and the variants of any disposition.
func (c comparison) same(t fataler, label string) {
	if !c.sameVerdict(t, label) {
		return
	}
	want, wantAll := firstVariants(c.reference, label), firstVariants(c.reference.AllVariants(), label)
	for _, p := range []*idnpolicy.Policy{c.policy(), c.exported} {
		if got, all := firstVariants(p, label), firstVariants(p.AllVariants(), label); got != want || all != wantAll {
			t.Fatalf("%+q under %s: got the variants %q of %q, want %q of %q", label, p.Name(), got, all, want, wantAll)
		}
	}
}

// firstVariants has every variant under Telugu and Dogri.
func firstVariants(p *idnpolicy.Policy, label string) string {
	listed, _, _ := p.Variants(label, 125)
	return strings.Join(listed, " ")
}

func (s script) codePoints() []rune {
	all := []rune("-0123456789aʼ\u200c\u200d")
	for block := range slices.Chunk(s.blocks, 2) {
		for r := block[0]; r <= block[1]; r++ {
			all = append(all, r)
		}
	}
	return all
}

// members returns the code points and sequences that ICANN's file lists, and then
// those of them that are variants.
func (s script) members(tb testing.TB) (all, varying []string) {
	file := testenv.Read(tb, testenv.Shared(tb, "lgr/"+s.tag+".xml"))
	data, _, _ := strings.Cut(file, "</data>")
	found := map[string]map[string]bool{"char": {}, "var": {}}
	for _, match := range regexp.MustCompile(`<(char|var) cp="(.+?)"`).FindAllStringSubmatch(data, -1) {
		var text []rune
		for hex := range strings.FieldsSeq(match[2]) {
			r, _ := strconv.ParseInt(hex, 16, 32)
			text = append(text, rune(r))
		}
		found[match[1]][string(text)] = true
	}
	return slices.Sorted(maps.Keys(found["char"])), slices.Sorted(maps.Keys(found["var"]))
}

func TestScriptsGiveThePublishedRows(t *testing.T) {
	forEachScript(t, func(t *testing.T, c comparison) {
		checkPublishedRows(t, c.policy(), c.tag)
		checkPublishedRows(t, c.exported, c.tag)
	})
}

func TestScriptsAgreeOnEveryPairOfCodePoints(t *testing.T) {
	forEachScript(t, func(t *testing.T, c comparison) {
		members, _ := c.members(t)
		letter := members[len(members)/2] // a consonant in each script
		if !c.sameVerdict(t, letter) {
			t.Fatalf("%+q cannot carry a sign", letter)
		}
		for _, r := range c.codePoints() {
			c.same(t, string(r))
			c.same(t, letter+string(r))
		}
		for _, first := range members {
			for _, second := range members {
				c.sameVerdict(t, first+second)
				c.sameVerdict(t, letter+first+second)
				c.sameVerdict(t, letter+first+second+letter)
			}
		}
	})
}

func TestScriptsAgreeOnEveryShortLabel(t *testing.T) {
	forEachScript(t, func(t *testing.T, c comparison) {
		for alphabet := range strings.FieldsSeq(c.alphabets) {
			// The smaller the alphabet, the longer its labels get.
			labels := []string{""}
			for i := 0; len(labels) < 4000; i++ {
				for _, r := range alphabet {
					labels = append(labels, labels[i]+string(r))
					c.same(t, labels[len(labels)-1])
				}
			}
		}
	})
}

func TestScriptsAgreeOnMutations(t *testing.T) {
	forEachScript(t, func(t *testing.T, c comparison) {
		var seeds []string
		for _, row := range testenv.Rows(t, "lgr/"+c.tag+".pairs.tsv") {
			seeds = append(seeds, row[0])
		}
		members, varying := c.members(t)
		pieces := rapid.OneOf(rapid.SampledFrom(members), rapid.SampledFrom(append(varying, "", "-")))
		rapid.Check(t, func(t *rapid.T) {
			label := rapid.SampledFrom(seeds).Draw(t, "seed")
			for range 8 {
				old := []rune(label)
				start := rapid.IntRange(0, len(old)).Draw(t, "start")
				end := min(start+rapid.IntRange(0, 2).Draw(t, "cut"), len(old))
				if mutated := string(old[:start]) + pieces.Draw(t, "piece") + string(old[end:]); c.sameVerdict(t, mutated) {
					label = mutated
				}
			}
			c.same(t, label)
			c.sameBlocking(t, label)
		})
	})
}

// sameBlocking registers variants of variants. They are the near misses, show what
// blocks one way only, and are enough to be searched as a batch.
func (c comparison) sameBlocking(t *rapid.T, label string) {
	family := []string{label}
	for range 7 {
		if listed, _, _ := c.reference.AllVariants().Variants(family[len(family)-1], 20); len(listed) > 0 {
			family = append(family, rapid.SampledFrom(listed).Draw(t, "variant"))
		}
	}
	for _, registered := range [][]string{family[:1], family[1:]} {
		for _, pair := range [][2]*idnpolicy.Policy{{c.policy(), c.reference}, {c.policy().AllVariants(), c.reference.AllVariants()}} {
			ours, theirs := register(pair[0], registered...), register(pair[1], registered...)
			for _, query := range family {
				if verdict(ours.Check(query)) != verdict(theirs.Check(query)) || !slices.Equal(ours.Blockers(query), theirs.Blockers(query)) {
					t.Fatalf("%+q with %+q registered: got %v, want %v", query, registered, ours.Check(query), theirs.Check(query))
				}
			}
		}
	}
}

// The library tells only blocked variants from the rest. To see another disposition,
// this test makes a copy of a ruleset in which only that one blocks.
func TestExportsKeepTheDispositions(t *testing.T) {
	for _, s := range scripts {
		_, varying := s.members(t)
		if varying == nil {
			continue
		}
		ours, theirs := export(t, s.policy()), testenv.Read(t, testenv.Shared(t, "lgr/"+s.tag+".xml"))
		for _, disposition := range []string{"allocatable", "activated"} {
			only := strings.NewReplacer(`disp="blocked"`, `disp="other"`, `disp="`+disposition+`"`, `disp="blocked"`)
			exported, reference := load(t, only.Replace(ours)), load(t, only.Replace(theirs))
			for _, row := range testenv.Rows(t, "lgr/"+s.tag+".pairs.tsv") {
				if got := verdict(register(exported, row[0]).Check(row[1])); (got == "variant") != (row[2] == disposition) {
					t.Errorf("%s is %s beside %s, but got %s where only %s blocks", row[1], row[2], row[0], got, disposition)
				}
			}
			// With a digit, a label shows which of two types decides.
			for _, text := range varying {
				for _, label := range []string{text, text + "1"} {
					if got, want := firstVariants(exported, label), firstVariants(reference, label); got != want {
						t.Errorf("%+q: got the %s variants %q, want %q", label, disposition, got, want)
					}
				}
			}
		}
	}
}

// The manual quotes these counts.
func TestScriptsAgreeOnRealWords(t *testing.T) {
	type counts struct {
		language       string
		words, refused int
	}
	dictionaries := map[string][]counts{
		"und-Arab": {{"Arabic", 108_355, 13}, {"Persian", 331_788, 117_948}},
		"und-Beng": {{"Bengali", 110_750, 11_024}},
		"und-Deva": {{"Hindi", 15_983, 7}, {"Marathi", 70_671, 168}, {"Nepali", 34_544, 413}},
		"und-Gujr": {{"Gujarati", 168_952, 529}},
		"und-Guru": {{"Punjabi", 2_045, 28}},
		"und-Knda": {{"Kannada", 59_493, 3_007}},
		"und-Mlym": {{"Malayalam", 142_576, 47_475}},
		"und-Orya": {{"Oriya", 1_029, 1}},
		"und-Taml": {{"Tamil", 13_917, 0}},
	}
	forEachScript(t, func(t *testing.T, c comparison) {
		for _, want := range dictionaries[c.tag] {
			words := testenv.Dictionary(t, want.language)
			got := counts{language: want.language, words: len(words)}
			for i, word := range words {
				if !c.sameVerdict(t, word) {
					got.refused++
				} else if i%(len(words)/100) == 0 { // listing variants is slow
					c.same(t, word)
				}
			}
			if got != want {
				t.Errorf("got %+v, want %+v", got, want)
			}
		}
	})
}

// The manual quotes these counts too.
func TestDogriOnRealWordsOfOtherLanguages(t *testing.T) {
	for language, want := range map[string][2]int{"Hindi": {992, 7}, "Marathi": {5_315, 144}, "Nepali": {2_179, 413}} {
		var got [2]int
		for _, word := range testenv.Dictionary(t, language) {
			for i, policies := range [][]*idnpolicy.Policy{{idnpolicy.Dogri()}, {idnpolicy.Dogri(), idnpolicy.Devanagari()}} {
				if idnpolicy.Check(word, policies...) != nil {
					got[i]++
				}
			}
		}
		if got != want {
			t.Errorf("%s: Dogri refuses %d words, and %d with Devanagari; want %d", language, got[0], got[1], want)
		}
	}
}
