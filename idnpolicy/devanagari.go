package idnpolicy

import (
	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy/internal/engine"
	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy/internal/script"
)

// Devanagari returns the policy for the whole Devanagari script, which covers
// Hindi, Marathi and Nepali. It has the repertoire, rules and variants of ICANN's
// second-level reference rules of 2024-10-25. It lacks the avagraha and Dogri's
// U+02BC, so under भारत use it together with [Dogri].
func Devanagari() *Policy { return devanagari.ofScript(devanagariTable) }

func devanagariTable() script.Table {
	var (
		afterConsonant      = script.Context{After: "consonant consonant+nukta"}
		notBeforeNukta      = script.Context{NotBefore: "nukta"}
		beforeLetterOrEnd   = script.Context{Before: "vowel consonant 0931 end"}
		whereHyphenMayStart = script.Context{NotAfter: script.NoPlaceForAHyphen}
	)
	// क ख ग च छ ज ड ढ फ, then आ and ओ and their matras.
	const takesNukta = "0915-0917 091A-091C 0921-0922 092B 0906 0913 093E 094B"

	return script.Table{
		Name:     "devanagari",
		Language: "und-Deva",
		Repertoire: []script.Class{
			{Name: "digit", Members: "0030-0039 0966-096F"},
			{Name: "vowel", Members: "0905-090B 090D-0914 0972-0977", Context: script.Context{NotAfter: "halant"}, Fault: engine.VowelOnHalant},
			{Name: "consonant", Members: "0915-0928 092A-0930 0932-0933 0935-0939 097B-097C 097E-097F"},
			{Members: "0931+094D+092F 0931+094D+0939"}, // ऱ्य and ऱ्ह, the eyelash form of र in Marathi and Nepali
			{Name: "matra", Members: "093A-093B 093E-0943 0945-094C 094F 0956-0957", Context: afterConsonant, Fault: engine.StrayMatra},
			{Name: "halant", Members: "094D", Context: afterConsonant, Fault: engine.StrayHalant},
			{Name: "modifier", Members: "0901-0903", Context: script.Context{After: "vowel consonant nukta matra"}, Fault: engine.StrayModifier},
			{Name: "nukta", Members: "093C", Context: script.Context{After: takesNukta}, Fault: strayNukta},
		},
		Unmixed: []script.Unmixed{oneKindOfDigit("0030-0039", "0966-096F")},
		Variants: []script.Row{
			{Entries: "0030-0039 0966-096F"},

			{Entries: "0905+0901 0972+0902"},                                       // अँ
			{Entries: "0905+0902 0973"},                                            // अं
			{Entries: "0906 0906+093C", Context: notBeforeNukta},                   // आ
			{Entries: "0906+0901 0906+093C+0901 0911+0902"},                        // आँ
			{Entries: "0906+0902 0906+093C+0902 0974", Context: beforeLetterOrEnd}, // आं
			{Entries: "090F+0901 090D+0902"},                                       // एँ
			{Entries: "0910 090E"},                                                 // ऐ
			{Entries: "0913 0913+093C", Context: notBeforeNukta},                   // ओ
			{Entries: "0914 0975"},                                                 // औ

			{Entries: "0901 0945+0902", Context: afterConsonant},                   // कँ
			{Entries: "0902 093A"},                                                 // कं
			{Entries: "093E 093E+093C", Context: notBeforeNukta},                   // का
			{Entries: "093E+0901 093E+093C+0901 0949+0902"},                        // काँ
			{Entries: "093E+0902 093E+093C+0902 093B", Context: beforeLetterOrEnd}, // कां
			{Entries: "0947 0946"},                                                 // के
			{Entries: "094B 094B+093C", Context: notBeforeNukta},                   // को
			{Entries: "094C 094F"},                                                 // कौ

			{Entries: "0931+094D+092F 002D+092F", Context: whereHyphenMayStart}, // ऱ्य
			{Entries: "0931+094D+0939 002D+0939", Context: whereHyphenMayStart}, // ऱ्ह
		},
	}
}
