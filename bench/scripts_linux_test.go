package bench

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy"
	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy/lgr"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/rig"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/testenv"
)

func sharedRuleset(b *testing.B, path string) *idnpolicy.Policy {
	b.Helper()
	p, err := lgr.Load(strings.NewReader(testenv.Read(b, testenv.Shared(b, path))), path)
	rig.Must(b, err)
	return p
}

// nearMisses is a group of labels that nearly block one query.
type nearMisses struct {
	size        int
	name, query string
	label       func(n int) string
}

// spellBits writes the ten bits of n with two texts.
func spellBits(n int, zero, one string) string {
	return strings.NewReplacer("0", zero, "1", one).Replace(fmt.Sprintf("%010b", n))
}

func devanagariNearMisses() []nearMisses {
	const nukta = "\u093c"
	tail, vowels := strings.Repeat("ऐ", 24), func(n int) string { return spellBits(n, "ऎ", "ऐ") }
	random := rand.New(rand.NewPCG(7, 7))
	drawn := func(count int, spellings ...string) func(int) string {
		return func(int) string {
			var label strings.Builder
			for range count {
				label.WriteString(spellings[random.IntN(len(spellings))])
			}
			return label.String() + "ग" + nukta
		}
	}
	return []nearMisses{
		{1000, "differ in their nuktas", vowels(0) + spellBits(0, "क", ""), func(n int) string { return vowels(n) + spellBits(n, "क", "क"+nukta) }},
		{1000, "differ only at the end of a long label", vowels(0) + tail + "ग", func(n int) string { return vowels(n) + tail + "ग" + nukta }},
		{1000, "fail only by a context", vowels(0) + tail + "ॴ1", func(n int) string { return vowels(n) + tail + "आं1" }},
		{1000, "spell it at several lengths", strings.Repeat("आं", 14) + "ग", drawn(14, "आं", "ॴ", "आ"+nukta+"ं")},
		{1000, "differ everywhere in a long label", strings.Repeat("ऎ", 46) + "ग", drawn(46, "ऎ", "ऐ")},
		// So few are tried one by one.
		{4, "fail only by a context", strings.Repeat("आं", 22) + "ॴ1", func(n int) string {
			return spellBits(n, "आं", "आ"+nukta+"ं") + strings.Repeat("आं", 12) + "आं1"
		}},
	}
}

// measureNearMisses adds the groups to a registry, and compares their queries with words.
func measureNearMisses(b *testing.B, t *table, name string, r *idnpolicy.Registry, words []string, groups []nearMisses) {
	b.Helper()
	for _, group := range groups {
		builder := r.Edit()
		for n, added := 1, 0; added < group.size; n++ {
			isNew, err := builder.Add(group.label(n), 0)
			rig.Must(b, err)
			if isNew {
				added++
			}
			builder.Build() // one at a time, which packs a group less well than a load
		}
		enlarged := builder.Build()
		rig.Must(b, enlarged.Check(group.query)) // a blocked query would end the search early
		c := alternate(*rounds, cpuPerLabel(slices.Repeat(aLabels([]string{group.query}), 100), enlarged.Check), cpuPerLabel(words, enlarged.Check))
		t.atMost(fmt.Sprintf("%s: a query with %d near misses that %s, against a word (%.0f µs against %.2f)",
			name, group.size, group.name, 1e6*c[0].mean(), 1e6*c[1].mean()), c[0].over(c[1]), 100)
	}
}

// BenchmarkScripts measures zones with several policies, and crafted registries.
func BenchmarkScripts(b *testing.B) {
	labels := aLabels(testenv.Devanagari.Words(*registrySize, 1))
	deva := sharedRuleset(b, "lgr/und-Deva.xml")
	var ten []*idnpolicy.Policy
	for script := range strings.FieldsSeq("Arab Beng Gujr Guru Knda Mlym Orya Taml Telu") {
		ten = append(ten, sharedRuleset(b, "lgr/und-"+script+".xml"))
	}
	builtIn, one := registryOf(labels, idnpolicy.Dogri(), idnpolicy.Devanagari()), registryOf(labels, deva)
	// The ruleset that accepts the words comes last, which is the slowest order.
	many := registryOf(labels, append(ten, deva)...)
	common := registryOf(labels, append(ten, deva, sharedRuleset(b, "lgr-cross/common.xml").VariantsOnly())...)
	words := slices.DeleteFunc(aLabels(testenv.HindiWords(b)), one.Contains)

	var t table
	c := alternate(*rounds, cpuPerLabel(words, toUnicode), cpuPerLabel(words, builtIn.Check),
		cpuPerLabel(words, one.Check), cpuPerLabel(words, many.Check), cpuPerLabel(words, common.Check))
	times := func(i, j int) string { return fmt.Sprintf(" (%.0f ns against %.0f)", 1e9*c[i].mean(), 1e9*c[j].mean()) }
	t.atMost(fmt.Sprintf("An unregistered Hindi word among %d labels, under `dogri devanagari`: time against `idna.Registration.ToUnicode`", len(labels))+times(1, 0),
		c[1].over(c[0]), 1)
	t.atMost("The same word under ten rulesets, against und-Deva alone"+times(3, 2), c[3].over(c[2]), 3)
	t.atMost("The same with the Common LGR for variants too"+times(4, 2), c[4].over(c[2]), 3)

	measureNearMisses(b, &t, "und-Deva", one, words, devanagariNearMisses())
	measureNearMisses(b, &t, "`dogri devanagari`", builtIn, words, devanagariNearMisses())
	alefs := func(n int) string { return "ب" + spellBits(n, "ا", "آ") + strings.Repeat("ب", 20) }
	measureNearMisses(b, &t, "Ten rulesets", many, words, []nearMisses{{1000, "have it as an allocatable variant in Arabic", alefs(0), alefs}})
	t.print(b)
}
