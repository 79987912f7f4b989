package idnpolicy

import (
	"sync"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy/internal/akshara"
	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy/internal/brahmi"
	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy/internal/handle"
)

// Devanagari returns the policy for the whole Devanagari script, which covers
// Hindi, Marathi and Nepali. It has the repertoire, rules and variants of ICANN's
// second-level reference rules of 2024-10-25. It lacks the avagraha and Dogri's
// U+02BC, so under भारत use it together with [Dogri].
func Devanagari() *Policy { return devanagari() }

var devanagari = sync.OnceValue(func() *Policy {
	return (*Policy)(handle.New(devanagariTable.Name, brahmi.Compile(devanagariTable)))
})

// The facts in this table are the work of ICANN and its Neo-Brahmi Generation Panel.
var devanagariTable = brahmi.Table{
	Name:     "devanagari",
	Language: "und-Deva",
	Source:   "ICANN's second-level reference LGR for the Devanagari script, version 2 (2024-10-25)",

	Vowels:     []akshara.Range{{0x0905, 0x090B}, {0x090D, 0x0914}, {0x0972, 0x0977}},
	Consonants: []akshara.Range{{0x0915, 0x0928}, {0x092A, 0x0930}, {0x0932, 0x0933}, {0x0935, 0x0939}, {0x097B, 0x097C}, {0x097E, 0x097F}},
	Matras:     []akshara.Range{{0x093A, 0x093B}, {0x093E, 0x0943}, {0x0945, 0x094C}, {0x094F, 0x094F}, {0x0956, 0x0957}},
	Digits:     akshara.Range{0x0966, 0x096F},
	Modifiers: []rune{
		0x0901, // B, chandrabindu
		0x0902, // D, anusvara
		0x0903, // X, visarga
	},
	Halant: 0x094D,
	Nukta:  0x093C,
	TakesNukta: []rune{
		0x0915, 0x0916, 0x0917, 0x091A, 0x091B, 0x091C, 0x0921, 0x0922, 0x092B, // C1: क ख ग च छ ज ड ढ फ
		0x0906, 0x0913, // V1: आ ओ
		0x093E, 0x094B, // M1: the matras of आ and ओ
	},
	Bound:       0x0931,                 // ऱ, for the eyelash form of र in Marathi and Nepali
	BoundBefore: []rune{0x092F, 0x0939}, // य ह

	// Code points, since the entries of a row are by design hard to tell apart.
	Variants: []brahmi.Row{
		{Entries: [][]rune{{0x0905, 0x0901}, {0x0972, 0x0902}}},                                                   // अँ
		{Entries: [][]rune{{0x0905, 0x0902}, {0x0973}}},                                                           // अं
		{Entries: [][]rune{{0x0906}, {0x0906, 0x093C}}, When: brahmi.NotBeforeNukta},                              // आ
		{Entries: [][]rune{{0x0906, 0x0901}, {0x0906, 0x093C, 0x0901}, {0x0911, 0x0902}}},                         // आँ
		{Entries: [][]rune{{0x0906, 0x0902}, {0x0906, 0x093C, 0x0902}, {0x0974}}, When: brahmi.BeforeLetterOrEnd}, // आं
		{Entries: [][]rune{{0x090F, 0x0901}, {0x090D, 0x0902}}},                                                   // एँ
		{Entries: [][]rune{{0x0910}, {0x090E}}},                                                                   // ऐ
		{Entries: [][]rune{{0x0913}, {0x0913, 0x093C}}, When: brahmi.NotBeforeNukta},                              // ओ
		{Entries: [][]rune{{0x0914}, {0x0975}}},                                                                   // औ

		{Entries: [][]rune{{0x0901}, {0x0945, 0x0902}}, When: brahmi.AfterConsonant},                              // कँ
		{Entries: [][]rune{{0x0902}, {0x093A}}},                                                                   // कं
		{Entries: [][]rune{{0x093E}, {0x093E, 0x093C}}, When: brahmi.NotBeforeNukta},                              // का
		{Entries: [][]rune{{0x093E, 0x0901}, {0x093E, 0x093C, 0x0901}, {0x0949, 0x0902}}},                         // काँ
		{Entries: [][]rune{{0x093E, 0x0902}, {0x093E, 0x093C, 0x0902}, {0x093B}}, When: brahmi.BeforeLetterOrEnd}, // कां
		{Entries: [][]rune{{0x0947}, {0x0946}}},                                                                   // के
		{Entries: [][]rune{{0x094B}, {0x094B, 0x093C}}, When: brahmi.NotBeforeNukta},                              // को
		{Entries: [][]rune{{0x094C}, {0x094F}}},                                                                   // कौ

		{Entries: [][]rune{{0x0931, 0x094D, 0x092F}, {'-', 0x092F}}, When: brahmi.WhereHyphenMayStart}, // ऱ्य
		{Entries: [][]rune{{0x0931, 0x094D, 0x0939}, {'-', 0x0939}}, When: brahmi.WhereHyphenMayStart}, // ऱ्ह
	},
}
