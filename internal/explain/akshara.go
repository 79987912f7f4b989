// Package explain helps people to see why a label is refused. It splits a label
// into aksharas, marks those that matter, and says each rule in plain words.
package explain

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

// An Akshara is a syllable as it is drawn.
type Akshara struct {
	Text string
	// Marked is set on an akshara that differs from another label's, or is at fault.
	Marked bool
}

// Split cuts a U-label where a mark can be put without breaking a shape. It goes
// by Unicode's properties, so that it serves any ruleset's script.
func Split(label string) []Akshara {
	const viramaClass = 9
	// In the Arabic script, a lam and the alef after it are drawn as one shape.
	const lam, alefs = '\u0644', "\u0622\u0623\u0625\u0627\u0672"
	var aksharas []Akshara
	start, afterVirama, afterLam := 0, false, false
	for at, r := range label {
		attached := unicode.In(r, unicode.Mark, unicode.Lm, unicode.Join_Control) || afterVirama && unicode.IsLetter(r) ||
			afterLam && strings.ContainsRune(alefs, r)
		if at > 0 && !attached {
			aksharas, start = append(aksharas, Akshara{Text: label[start:at]}), at
		}
		afterVirama, afterLam = norm.NFC.PropertiesString(string(r)).CCC() == viramaClass, r == lam
	}
	if label != "" {
		aksharas = append(aksharas, Akshara{Text: label[start:]})
	}
	return aksharas
}

// Compare splits variant, and marks the aksharas in which it differs from original.
func Compare(original, variant string) []Akshara {
	before, after := Split(original), Split(variant)
	if len(before) == len(after) {
		for i := range after {
			after[i].Marked = after[i].Text != before[i].Text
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
		middle[i].Marked = true
	}
	return after
}

// MarkPosition splits label, and marks the akshara that holds the code point at
// position, counted from 1. Position 0 marks none.
func MarkPosition(label string, position int) []Akshara {
	aksharas := Split(label)
	for i, a := range aksharas {
		length := utf8.RuneCountInString(a.Text)
		aksharas[i].Marked = 0 < position && position <= length
		position -= length
	}
	return aksharas
}
