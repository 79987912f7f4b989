package idnpolicy

import "github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy/internal/akshara"

// Dogri returns the policy for Dogri, one of the languages of the ccTLD भारत.
// On its own it refuses many good names in Hindi, Marathi and Nepali, which
// [Devanagari] accepts.
func Dogri() *Policy { return dogri.ofLanguage(dogriTable) }

func dogriTable() akshara.Table {
	return akshara.Table{
		Name:     "dogri",
		Language: "doi",
		Source:   "the Department of Information Technology's draft policy for Dogri, version 1.3 (2013)",

		Vowels:     []akshara.Range{{0x0905, 0x090B}, {0x090F, 0x0911}, {0x0913, 0x0914}},
		Consonants: []akshara.Range{{0x0915, 0x0928}, {0x092A, 0x0930}, {0x0932, 0x0932}, {0x0935, 0x0939}},
		Matras:     []akshara.Range{{0x093E, 0x0943}, {0x0947, 0x0949}, {0x094B, 0x094C}},
		Modifiers: []rune{
			0x0902, // D, anusvara
			0x02BC, // S, vowel modifier
		},
		Halant:     0x094D,
		Avagraha:   0x093D,
		Nukta:      0x093C,
		TakesNukta: []rune{0x091C, 0x0921, 0x0922, 0x092B},

		Variants: []string{
			"द्ग द्र द्न",
			"द्ध द्घ",
			"ष्ट ष्ठ",
			"श्व श्र्व",
			"श्न श्र्न",
			"श्च श्र्च",
			"श्ल श्र्ल",
			"त्त त",
			"द्व द्ब",
		},

		OneModifier:        "Dogri allows only one of anusvara and U+02BC",
		Apostrophe:         0x02BC,
		TypedForApostrophe: []rune{0x0027, 0x0060, 0x00B4, 0x02B9, 0x02BB, 0x02BD, 0x2018, 0x2019, 0x2032, 0xFF07},
	}
}
