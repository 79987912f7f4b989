package idnpolicy

import (
	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy/internal/engine"
	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy/internal/script"
)

// Malayalam returns the policy for the Malayalam script.
// It follows ICANN's second-level reference rules of 2024-10-25.
func Malayalam() *Policy { return malayalam.ofScript(malayalamTable) }

func malayalamTable() script.Table {
	const (
		consonant = "consonant rra lla"
		// drawnFirst is the signs that are drawn to the left of their consonant.
		drawnFirst = "0D46-0D48 0D4A-0D4B halant+0D30"
	)
	repeated := &engine.Fault{Rule: engine.Place, Reason: "is repeated too often", Cites: true, Remedy: "it may follow itself only once in a row"}

	return script.Table{
		Name:     "malayalam",
		Language: "und-Mlym",
		Repertoire: []script.Class{
			{Name: "digit", Members: "0030-0039"},
			{Name: "vowel", Members: "0D05-0D0B 0D0E-0D10 0D12-0D14"},
			{Name: "consonant", Members: "0D15-0D28 0D2A-0D30 0D32 0D34-0D39"},
			// റ and ള may follow themselves only within these sequences.
			{Name: "rra", Members: "0D31 0D31+0D31 0D31+0D4D+0D31 0D31+0D31+0D4D+0D31 0D31+0D4D+0D31+0D31",
				Context: script.Context{NotAfter: "rra"}, Fault: repeated},
			{Name: "lla", Members: "0D33 0D33+0D33 0D33+0D4D+0D33 0D33+0D33+0D4D+0D33 0D33+0D4D+0D33+0D33",
				Context: script.Context{NotAfter: "lla"}, Fault: repeated},
			{Name: "matra", Members: "0D3E-0D43 0D46-0D48 0D4A-0D4B 0D57", Context: script.Context{After: consonant}, Fault: engine.StrayMatra},
			{Name: "halant", Members: "0D4D", Context: script.Context{After: consonant + " 0D41"},
				Fault: misplaced(RuleSign, "chandrakkala (halant)", "it must follow a consonant or the matra u")},
			{Name: "modifier", Members: "0D02-0D03", Context: script.Context{After: consonant + " vowel matra"}, Fault: engine.StrayModifier},
			{Name: "chillu", Members: "0D7A-0D7F", Context: script.Context{NotAfter: "start modifier halant"},
				Fault: misplaced(RulePlace, "chillu letter", "it may not come first, or follow an anusvara, visarga or halant")},
			// These are the other two ways to write the n of nta.
			{Members: "0D28+0D4D", Context: script.Context{NotAfter: "modifier halant"}},
			{Members: "0D7B+0D4D", Context: script.Context{After: consonant + " chillu matra vowel", Before: "rra"}},
		},
		NotAlone: "0D31 0D31+0D31",
		Variants: []script.Row{
			{Entries: "0D28+0D4D 0D7B 0D7B+0D4D", Context: script.Context{Before: "rra"}}, // ന്റ

			{Entries: "0D31+0D31 0D31+0D4D+0D31", Context: script.Context{NotAfter: "rra+halant", NotBefore: "halant+rra " + drawnFirst}}, // റ്റ
			{Entries: "0D33+0D33 0D33+0D4D+0D33", Context: script.Context{NotAfter: "lla+halant", NotBefore: "halant+lla " + drawnFirst}}, // ള്ള

			{Entries: "0D31+0D31+0D4D+0D31 0D31+0D4D+0D31+0D31", Context: script.Context{NotBefore: drawnFirst}},
			{Entries: "0D33+0D33+0D4D+0D33 0D33+0D4D+0D33+0D33", Context: script.Context{NotBefore: drawnFirst}},
		},
	}
}
