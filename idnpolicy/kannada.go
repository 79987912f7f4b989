package idnpolicy

import (
	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy/internal/engine"
	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy/internal/script"
)

// Kannada returns the policy for the Kannada script.
// It follows ICANN's second-level reference rules of 2024-10-25.
func Kannada() *Policy { return kannada.ofScript(kannadaTable) }

func kannadaTable() script.Table {
	return script.Table{
		Name:     "kannada",
		Language: "und-Knda",
		Repertoire: []script.Class{
			{Name: "digit", Members: "0030-0039 0CE6-0CEF"},
			{Name: "vowel", Members: "0C85-0C8B 0C8E-0C90 0C92-0C94", Context: script.Context{NotAfter: "halant"}, Fault: engine.VowelOnHalant},
			{Name: "consonant", Members: "0C95-0CA8 0CAA-0CB0 0CB2-0CB3 0CB5-0CB9"},
			{Name: "matra", Members: "0CBE-0CC3 0CC6-0CC8 0CCA-0CCC", Context: script.Context{After: "consonant"}, Fault: engine.StrayMatra},
			{Name: "halant", Members: "0CCD", Context: script.Context{After: "consonant"}, Fault: engine.StrayHalant},
			{Name: "modifier", Members: "0C82-0C83", Context: script.Context{After: "vowel consonant matra"}, Fault: engine.StrayModifier},
		},
		Unmixed:  []script.Unmixed{oneKindOfDigit("0030-0039", "0CE6-0CEF")},
		Variants: []script.Row{{Entries: "0030-0039 0CE6-0CEF"}},
	}
}
