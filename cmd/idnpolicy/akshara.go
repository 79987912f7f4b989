package main

import (
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// An akshara is a syllable as it is shown.
type akshara struct {
	text    string
	differs bool
}

// splitAksharas cuts a label where a mark can be put without breaking a shape. It
// goes by Unicode's properties, so that it serves any ruleset's script.
func splitAksharas(label string) []akshara {
	const viramaClass = 9
	var aksharas []akshara
	afterVirama := false
	for _, r := range label {
		attached := unicode.In(r, unicode.Mark, unicode.Lm, unicode.Join_Control) || afterVirama && unicode.IsLetter(r)
		if !attached || aksharas == nil {
			aksharas = append(aksharas, akshara{})
		}
		aksharas[len(aksharas)-1].text += string(r)
		afterVirama = norm.NFC.PropertiesString(string(r)).CCC() == viramaClass
	}
	return aksharas
}

// compareAksharas splits variant, and marks where it differs from original.
func compareAksharas(original, variant string) []akshara {
	before, after := splitAksharas(original), splitAksharas(variant)
	if len(before) == len(after) {
		for i := range after {
			after[i].differs = after[i].text != before[i].text
		}
		return after
	}
	// A ruleset can split or merge aksharas. Then mark all between the shared ends.
	middle := after
	for len(before) > 0 && len(middle) > 1 && before[0] == middle[0] {
		before, middle = before[1:], middle[1:]
	}
	for len(before) > 0 && len(middle) > 1 && before[len(before)-1] == middle[len(middle)-1] {
		before, middle = before[:len(before)-1], middle[:len(middle)-1]
	}
	for i := range middle {
		middle[i].differs = true
	}
	return after
}
