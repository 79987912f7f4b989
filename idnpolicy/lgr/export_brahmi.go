package lgr

import (
	"slices"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy/internal/akshara"
	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy/internal/brahmi"
)

type brahmiExporter struct{ brahmi.Table }

// These are the when and not-when attributes of the export.
var (
	afterConsonant    = attribute{"when", "after-a-consonant"}
	afterLetter       = attribute{"when", "after-a-letter-nukta-or-matra"}
	afterNuktaBase    = attribute{"when", "after-what-takes-a-nukta"}
	beforeLetterOrEnd = attribute{"when", "before-a-letter-or-the-end"}
	notAfterHalant    = attribute{"not-when", "after-a-halant"}
	notBeforeNukta    = attribute{"not-when", "before-a-nukta"}
	hyphenMayStart    = attribute{"not-when", "first-or-fourth-after-a-hyphen"}
	hyphenMayStand    = attribute{"not-when", "no-place-for-a-hyphen"}
)

var swapContexts = map[brahmi.Context][]attribute{
	brahmi.AfterConsonant:      {afterConsonant},
	brahmi.NotBeforeNukta:      {notBeforeNukta},
	brahmi.BeforeLetterOrEnd:   {beforeLetterOrEnd},
	brahmi.WhereHyphenMayStart: {hyphenMayStart},
}

var classContexts = map[string]attribute{
	"vowel": notAfterHalant, "matra": afterConsonant, "halant": afterConsonant, "modifier": afterLetter, "nukta": afterNuktaBase,
}

func (x brahmiExporter) classes() []namedClass {
	return []namedClass{
		{"ascii-digit", akshara.Expand([]akshara.Range{{'0', '9'}})},
		{"script-digit", akshara.Expand([]akshara.Range{x.Digits})},
		{"vowel", akshara.Expand(x.Vowels)},
		{"consonant", akshara.Expand(x.Consonants)},
		{"matra", akshara.Expand(x.Matras)},
		{"modifier", x.Modifiers},
		{"halant", []rune{x.Halant}},
		{"nukta", []rune{x.Nukta}},
		{"takes-nukta", x.TakesNukta},
	}
}

// data gives a sequence the context of its first code point. Otherwise the
// sequence would be a way around that context.
func (x brahmiExporter) data() *element {
	contexts := map[rune][]attribute{'-': {hyphenMayStand}}
	for _, class := range x.classes() {
		if context, ok := classContexts[class.name]; ok {
			for _, r := range class.members {
				contexts[r] = []attribute{context}
			}
		}
	}
	chars := taggedChars(x.classes())
	for _, r := range x.BoundBefore {
		sequence := []rune{x.Bound, x.Halant, r}
		chars[string(sequence)] = char(sequence...)
	}
	for _, s := range x.Swaps() {
		from := string(s.From)
		if chars[from] == nil {
			chars[from] = char(s.From...)
		}
		variant := node("var").with("cp", formatSequence(s.To)).with("type", blocked)
		variant.attrs = append(variant.attrs, swapContexts[s.When]...)
		chars[from].children = append(chars[from].children, variant)
	}
	for text, e := range chars {
		first := []rune(text)[0]
		if first == '-' && text != "-" {
			e.attrs = append(e.attrs, hyphenMayStart) // the sequence may end the label
		} else {
			e.attrs = append(e.attrs, contexts[first]...)
		}
	}
	return sortedData(chars)
}

func (x brahmiExporter) rules() *element {
	after := func(parts ...*element) *element { return group(node("look-behind", parts...), node("anchor")) }
	before := func(parts ...*element) *element { return group(node("anchor"), node("look-ahead", parts...)) }
	inOrder := func(first, second string) *element { return group(class(first), anyNumber(node("any")), class(second)) }
	const mixedDigits = "two-kinds-of-digit"
	return node("rules", slices.Concat(declareClasses(x.classes()), []*element{
		named(afterConsonant.value, after(class("consonant"), optional(class("nukta")))),
		named(afterLetter.value, after(choice(class("vowel"), class("consonant"), class("nukta"), class("matra")))),
		named(afterNuktaBase.value, after(class("takes-nukta"))),
		named(notAfterHalant.value, after(class("halant"))),
		named(notBeforeNukta.value, before(class("nukta"))),
		named(beforeLetterOrEnd.value, before(choice(class("vowel"), class("consonant"), char(x.Bound), node("end")))),
		named(hyphenMayStart.value, after(node("start"), optional(group(times(2, node("any")), char('-'))))),
		named(hyphenMayStand.value, group(choice(ref(hyphenMayStart.value), before(node("end"))))),
		named(mixedDigits, group(choice(inOrder("ascii-digit", "script-digit"), inOrder("script-digit", "ascii-digit")))),
		node("action").with("disp", invalid).with("match", mixedDigits),
		node("action").with("disp", blocked).with("any-variant", blocked),
		node("action").with("disp", "valid"),
	})...)
}
