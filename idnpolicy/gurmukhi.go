package idnpolicy

import (
	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy/internal/engine"
	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy/internal/script"
)

// Gurmukhi returns the policy for the Gurmukhi script, which covers Punjabi.
// It follows ICANN's second-level reference rules of 2024-10-25.
func Gurmukhi() *Policy { return gurmukhi.ofScript(gurmukhiTable) }

func gurmukhiTable() script.Table {
	// These are all the consonants but ਙ ਞ ਣ ਹ ੜ.
	const doubledByAddak = "0A15-0A18 0A1A-0A1D 0A1F-0A22 0A24-0A28 0A2A-0A30 0A32 0A35 0A38"

	return script.Table{
		Name:     "gurmukhi",
		Language: "und-Guru",
		Repertoire: []script.Class{
			{Name: "digit", Members: "0030-0039"},
			{Name: "vowel", Members: "0A05-0A0A 0A0F-0A10 0A13-0A14"},
			{Name: "consonant", Members: "0A15-0A28 0A2A-0A30 0A32 0A35 0A38-0A39 0A5C"},
			{Name: "nukta", Members: "0A3C", Context: script.Context{After: "0A16-0A17 0A1C 0A2B 0A32 0A38"}, Fault: strayNukta}, // ਖ ਗ ਜ ਫ ਲ ਸ
			{Name: "matra", Members: "0A3E-0A42 0A47-0A48 0A4B-0A4C", Context: script.Context{After: "consonant nukta"}, Fault: engine.StrayMatra},
			{Name: "halant", Members: "0A4D", Context: script.Context{After: "consonant nukta", Before: "0A30 0A35 0A39"}, // ਰ ਵ ਹ
				Fault: misplaced(RuleSign, "halant", "it must follow a consonant, and come before ra, va or ha")},
			{Name: "bindi", Members: "0A02", Context: script.Context{After: "0A06 0A08-0A0A 0A0F-0A10 0A13-0A14 0A3E 0A40 0A47-0A48 0A4B-0A4C"},
				Fault: misplaced(RuleSign, "bindi", "it may follow only certain vowels and matras, and the others take tippi")},
			{Name: "tippi", Members: "0A70", Context: script.Context{After: "consonant nukta 0A05 0A07 0A3F 0A41-0A42"},
				Fault: misplaced(RuleSign, "tippi", "it may follow only a consonant, vowel a or i, or matra i, u or uu")},
			{Name: "addak", Members: "0A71", Context: script.Context{After: "consonant nukta 0A05 0A07 0A09 0A10 0A3F 0A41 0A48", Before: doubledByAddak},
				Fault: misplaced(RuleSign, "addak", "it goes between a short vowel or ai and a consonant that can double")},
		},
		Variants: []script.Row{
			{Entries: "0A47 0A4B"}, // ਕੇ and ਕੋ
		},
	}
}
