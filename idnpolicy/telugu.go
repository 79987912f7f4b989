package idnpolicy

import "github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy/internal/akshara"

// Telugu returns the policy for Telugu, the language of the ccTLD భారత్.
func Telugu() *Policy { return telugu.ofLanguage(teluguTable) }

func teluguTable() akshara.Table {
	return akshara.Table{
		Name:     "telugu",
		Language: "te",
		Source:   "C-DAC's policy for internationalized domain names in Telugu",

		Vowels:     []akshara.Range{{0x0C05, 0x0C0B}, {0x0C0E, 0x0C10}, {0x0C12, 0x0C14}, {0x0C60, 0x0C60}},
		Consonants: []akshara.Range{{0x0C15, 0x0C28}, {0x0C2A, 0x0C33}, {0x0C35, 0x0C39}, {0x0C58, 0x0C59}},
		Matras:     []akshara.Range{{0x0C3E, 0x0C44}, {0x0C46, 0x0C48}, {0x0C4A, 0x0C4C}},
		Modifiers: []rune{
			0x0C01, // B, chandrabindu
			0x0C02, // D, anusvara
			0x0C03, // X, visarga
		},
		Halant:   0x0C4D,
		Avagraha: 0x0C3D,

		Variants: []string{
			"గ్ద గ్ధ",
			"గ్గ గ్ల",
			"ద్ద ద్ధ",
			"ర్ద ర్ధ ర్థ ర్ణ",
			"స్ద స్ధ",
			"ర్బ ర్భ",
			"ర్చ ర్ఛ",
			"ర్ప ర్ఫ ర్స",
			"చ్చ చ్ఛ",
			"ప్ప ప్ఫ ప్స",
			"బ్ద బ్ధ బ్ల",
			"స్ప స్ఫ స్స",
		},

		OneModifier: "Telugu allows only one of chandrabindu, anusvara and visarga",
	}
}
