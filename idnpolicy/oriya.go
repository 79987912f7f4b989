package idnpolicy

import (
	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy/internal/engine"
	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy/internal/script"
)

// Oriya returns the policy for the Oriya (Odia) script, which has no variants.
// It follows ICANN's second-level reference rules of 2024-10-25.
func Oriya() *Policy { return oriya.ofScript(oriyaTable) }

func oriyaTable() script.Table {
	return script.Table{
		Name:     "oriya",
		Language: "und-Orya",
		Repertoire: []script.Class{
			{Name: "digit", Members: "0030-0039"},
			{Name: "vowel", Members: "0B05-0B0B 0B0F-0B10 0B13-0B14"},
			{Name: "consonant", Members: "0B15-0B28 0B2A-0B30 0B32-0B33 0B36-0B39 0B5F 0B71"},
			{Name: "nukta", Members: "0B3C", Context: script.Context{After: "0B21 0B22"}, Fault: strayNukta}, // ଡ ଢ
			{Name: "matra", Members: "0B3E-0B43 0B47-0B48 0B4B-0B4C 0B56", Context: script.Context{After: "consonant nukta"}, Fault: engine.StrayMatra},
			{Name: "halant", Members: "0B4D", Context: script.Context{After: "consonant nukta"}, Fault: engine.StrayHalant},
			{Name: "modifier", Members: "0B01-0B03", Context: script.Context{After: "vowel consonant nukta matra"}, Fault: engine.StrayModifier},
		},
	}
}
