package idnpolicy

import (
	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy/internal/engine"
	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy/internal/script"
)

// Tamil returns the policy for the Tamil script.
// It follows ICANN's second-level reference rules of 2024-10-25.
func Tamil() *Policy { return tamil.ofScript(tamilTable) }

func tamilTable() script.Table {
	const shri, sri = "0BB6+0BCD+0BB0+0BC0", "0BB8+0BCD+0BB0+0BC0" // ஶ்ரீ and ஸ்ரீ

	return script.Table{
		Name:     "tamil",
		Language: "und-Taml",
		Repertoire: []script.Class{
			{Name: "digit", Members: "0030-0039"},
			{Name: "vowel", Members: "0B85-0B8A 0B8E-0B90 0B92-0B94"},
			{Name: "consonant", Members: "0B95 0B99-0B9A 0B9C 0B9E-0B9F 0BA3-0BA4 0BA8-0BAA 0BAE-0BB9"},
			{Name: "matra", Members: "0BBE-0BC2 0BC6-0BC8 0BCA-0BCC", Context: script.Context{After: "consonant"}, Fault: engine.StrayMatra},
			{Name: "halant", Members: "0BCD", Context: script.Context{After: "consonant"},
				Fault: misplaced(RuleSign, "pulli (halant) with no consonant right before it", "")},
			{Name: "aytham", Members: "0B83", Context: script.Context{NotAfter: "aytham"},
				Fault: misplaced(RuleSign, "second aytham (visarga) in a row", "")},
		},
		Unmixed: []script.Unmixed{{Kinds: []script.List{shri, sri}, Fault: mixed("spell sri in only one way in a label")}},
		Variants: []script.Row{
			{Entries: "0B94 0B92+0BB3"}, // ஔ
			{Entries: "0BCC 0BC6+0BB3"}, // கௌ
			{Entries: shri + " " + sri, Type: script.Allocatable},
		},
	}
}
