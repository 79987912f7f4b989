package idnpolicy

import (
	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy/internal/engine"
	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy/internal/script"
)

// Bengali returns the policy for the Bengali script, which covers Bengali and Assamese.
// It follows ICANN's second-level reference rules of 2024-10-25.
func Bengali() *Policy { return bengali.ofScript(bengaliTable) }

func bengaliTable() script.Table {
	// ICANN counts khanda ta among the consonants, and ড় ঢ় য়, which end in the nukta.
	const consonant = "consonant khanda-ta nukta"

	return script.Table{
		Name:     "bengali",
		Language: "und-Beng",
		Repertoire: []script.Class{
			{Name: "digit", Members: "0030-0039 09E6-09EF"},
			{Name: "vowel", Members: "0985-098B 098F-0990 0993-0994 0985+09CD+09AF+09BE 098F+09CD+09AF+09BE", // with অ্যা and এ্যা
				Context: script.Context{NotAfter: "halant"}, Fault: engine.VowelOnHalant},
			{Name: "consonant", Members: "0995-09A8 09AA-09B0 09B2 09B6-09B9 09F0-09F1"},
			{Name: "nukta", Members: "09BC", Context: script.Context{After: "09A1 09A2 09AF"}, Fault: strayNukta},
			{Name: "matra", Members: "09BE-09C4 09C7-09C8 09CB-09CC", Context: script.Context{After: consonant}, Fault: engine.StrayMatra},
			{Name: "halant", Members: "09CD", Context: script.Context{After: consonant}, Fault: engine.StrayHalant},
			{Name: "chandrabindu", Members: "0981", Context: script.Context{After: consonant + " vowel matra"}, Fault: engine.StrayModifier},
			{Name: "modifier", Members: "0982-0983", Context: script.Context{After: consonant + " vowel matra chandrabindu"}, Fault: engine.StrayModifier},
			{Name: "khanda-ta", Members: "09CE", Context: script.Context{After: consonant + " vowel matra chandrabindu modifier 09B0+halant 09F0+halant"},
				Fault: misplaced(RulePlace, "khanda ta", "it must follow a syllable, or ra with a halant")},
		},
		Unmixed: []script.Unmixed{oneKindOfDigit("0030-0039", "09E6-09EF"), notBoth("09B0", "09F0")},
		Variants: []script.Row{
			{Entries: "0030-0039 09E6-09EF"},
			{Entries: "09A8+09CD+09A5 09A8+09CD+09B9"},       // ন্থ
			{Entries: "09B8+09CD+09A5 09B8+09CD+09B9"},       // স্থ
			{Entries: "09B0 09F0", Type: script.Allocatable}, // ra, in Bengali and in Assamese
		},
	}
}
