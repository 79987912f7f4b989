package idnpolicy

import (
	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy/internal/engine"
	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy/internal/script"
)

// Gujarati returns the policy for the Gujarati script.
// It follows ICANN's second-level reference rules of 2024-10-25.
func Gujarati() *Policy { return gujarati.ofScript(gujaratiTable) }

func gujaratiTable() script.Table {
	return script.Table{
		Name:     "gujarati",
		Language: "und-Gujr",
		Repertoire: []script.Class{
			{Name: "digit", Members: "0030-0039 0AE6-0AEF"},
			{Name: "vowel", Members: "0A85-0A8D 0A8F-0A91 0A93-0A94"},
			{Name: "consonant", Members: "0A95-0AA8 0AAA-0AB0 0AB2-0AB3 0AB5-0AB9"},
			{Name: "nukta", Members: "0ABC", Context: script.Context{After: "0A95-0A97 0A9C 0AAB"}, Fault: strayNukta}, // ક ખ ગ જ ફ
			{Name: "matra", Members: "0ABE-0AC5 0AC7-0AC9 0ACB-0ACC", Context: script.Context{After: "consonant nukta"}, Fault: engine.StrayMatra},
			{Name: "halant", Members: "0ACD", Context: script.Context{After: "consonant nukta"}, Fault: engine.StrayHalant},
			{Name: "modifier", Members: "0A82-0A83", Context: script.Context{After: "vowel consonant nukta matra"}, Fault: engine.StrayModifier},
		},
		Unmixed: []script.Unmixed{oneKindOfDigit("0030-0039", "0AE6-0AEF")},
		Variants: []script.Row{
			{Entries: "0030-0039 0AE6-0AEF"},
			{Entries: "0AB0 0AE8"}, // ર and ૨
			{Entries: "0AB0 0032"},
			{Entries: "0AAA 0AEB"}, // પ and ૫
			{Entries: "0AAA 0035"},
		},
	}
}
