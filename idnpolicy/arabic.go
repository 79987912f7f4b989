package idnpolicy

import "github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy/internal/script"

// Arabic returns the policy for the Arabic script, which covers Urdu, Kashmiri and Sindhi.
// It follows ICANN's second-level reference rules of 2024-10-25.
func Arabic() *Policy { return arabic.ofScript(arabicTable) }

func arabicTable() script.Table {
	type except = map[script.Type]string
	const allocatable, optionallyActivated = script.Allocatable, script.OptionallyActivated

	return script.Table{
		Name:     "arabic",
		Language: "und-Arab",
		Repertoire: []script.Class{
			{Name: "digit", Members: "0030-0039 0660-0669 06F0-06F9", Context: script.Context{NotAfter: "start"},
				Fault: misplaced(RulePlace, "leading digit", "a right-to-left label must start with a letter")},
			{Name: "hamza", Members: "0621"},
			// Each of these joins the letter before it.
			{Name: "letter", Members: "0620 0622-063A 0641-0648 064A 0672 0679-0681 0683-068F 0691 0693 0695-069A 069F-06A0 06A2 06A4 " +
				"06A6-06AB 06AD-06B1 06B3 06B5 06BA-06BE 06C0-06C4 06C6 06CB-06D2 06D5 " +
				"0751-0752 0756 0760 0762-0763 0766-0768 076A 076E-0771 08A0 08A2-08A9"},
			{Name: "alef-maksura", Members: "0649", Context: script.Context{NotBefore: "letter alef-maksura"},
				Fault: misplaced(RulePlace, "alef maksura", "it may stand only at the end of a word, or before a hamza")},
		},
		Unmixed: []script.Unmixed{
			oneKindOfDigit("0030-0039", "0660-0669", "06F0-06F9"),
			{Kinds: []script.List{"0629 0643 0649", "06A9-06AA 06BE 06C1-06C3 06CC"}, Fault: mixed("do not mix Arabic and Urdu forms of letters")},
			notBoth("0647", "06C1"), notBoth("0647", "06D5"), notBoth("0647", "06BE"), notBoth("06C1", "06D5"), // heh
			notBoth("06BD", "06D1"), notBoth("067E", "06BD"), // three dots
			notBoth("0641", "06A2"), notBoth("0641", "06A7"), notBoth("0642", "06A7"), // feh and qaf
			notBoth("06AB", "06AF"), notBoth("06AB", "0763"), notBoth("06AF", "0763"), // gaf
		},
		Variants: []script.Row{
			{Entries: "0030-0039 0660-0669 06F0-06F9", Type: script.Activated},
			// ICANN gives some alefs the type "optionally-allocatable", and then blocks that type.
			{Entries: "0622 0623 0625 0627 0672", Except: except{allocatable: "0622>0627 0623>0627 0625>0627 0672>0627"}},
			{Entries: "0624 0648", Except: except{allocatable: "0624>0648"}}, // waw
			{Entries: "0626 0649 064A 067B 06CC 06CD 06D0 06D2", Except: except{ // yeh
				allocatable:         "06CC>064A",
				optionallyActivated: "0649>06CC 064A>06CC",
			}},
			{Entries: "0629 0647 06BE 06C0 06C1 06C2 06C3 06D5", Except: except{ // heh and ta marbuta
				allocatable:         "0629>0647 06C0>06D5 06C1>0647 06C2>06C1 06C3>0629",
				optionallyActivated: "0629>06C3 0647>06BE 0647>06C1",
			}},
			{Entries: "0641 0642 06A2 06A7", Except: except{allocatable: "0641>06A2 06A2>0641 0642>06A7 06A7>0642"}}, // feh and qaf
			{Entries: "0643 06A9 06AA", Type: allocatable, Except: except{optionallyActivated: "0643>06A9"}},         // kaf
			{Entries: "0646 06BA", Type: allocatable},                                                                // noon
			{Entries: "062A 067A"},           // ta
			{Entries: "062B 067D"},           // theh
			{Entries: "0679 06BB"},           // tteh
			{Entries: "067E 06BD 06D1 0752"}, // peh
			{Entries: "0683 0684"},           // nyeh
			{Entries: "068E 068F"},           // dul
			{Entries: "06A4 06A8"},           // veh
			{Entries: "06AB 06AD 06AF 0763"}, // gaf
			{Entries: "0767 08A9"},           // noon with two dots below
		},
	}
}
