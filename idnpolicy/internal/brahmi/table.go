// Package brahmi is the engine for policies in the manner of ICANN's rules for
// the Neo-Brahmi scripts. They have no grammar of syllables: each code point is
// judged by what stands right before it.
package brahmi

import (
	"fmt"
	"slices"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy/internal/akshara"
)

// A Table is one script's policy. It also allows the ASCII digits and the hyphen.
type Table struct {
	Name string
	// Language is a BCP 47 tag.
	Language string
	// Source names the document.
	Source string

	Vowels     []akshara.Range // V: anywhere but after H
	Consonants []akshara.Range // C: anywhere
	Matras     []akshara.Range // M: after C or CN
	Modifiers  []rune          // B, D and X: after V, C, N or M
	Halant     rune            // H: after C or CN
	Nukta      rune            // N: after one of TakesNukta
	TakesNukta []rune
	// Digits are the script's own, from zero. Each is a variant of the ASCII digit
	// of its value, and a label may not have both kinds.
	Digits akshara.Range
	// Bound is a letter that is allowed only before H and one of BoundBefore.
	Bound       rune
	BoundBefore []rune

	Variants []Row
}

// A Row is a set of look-alikes. Each entry may be replaced by each other one.
type Row struct {
	Entries [][]rune
	When    Context
}

// A Context says where in the registered label an entry may be replaced.
type Context uint8

// The contexts.
const (
	Anywhere            Context = iota
	AfterConsonant              // after C or CN
	NotBeforeNukta              // not before N
	BeforeLetterOrEnd           // before V, C, the bound letter or the end
	WhereHyphenMayStart         // not first, and not fourth after a hyphen
)

// A Swap replaces one entry of a row by another.
type Swap struct {
	From, To []rune
	When     Context
}

// Swaps lists the replacements that the rows and the digits allow.
func (t Table) Swaps() []Swap {
	rows := slices.Clone(t.Variants)
	for value := range rune(10) {
		rows = append(rows, Row{Entries: [][]rune{{'0' + value}, {t.Digits[0] + value}}})
	}
	var swaps []Swap
	for _, row := range rows {
		for _, from := range row.Entries {
			for _, to := range row.Entries {
				if !slices.Equal(from, to) {
					swaps = append(swaps, Swap{from, to, row.When})
				}
			}
		}
	}
	return swaps
}

// A class is one bit, so that a set of classes is tested in one step.
type class uint16

const (
	asciiDigit class = 1 << iota
	ownDigit
	hyphen
	vowel
	consonant
	bound
	matra
	modifier
	halant
	nukta

	// The rest add to a code point's class.
	takesNukta
	startsEntry
)

// An Engine is a compiled Table.
type Engine struct {
	table   Table
	classes []class // by code point
	// swaps holds the replacements by the first code point of what they replace.
	swaps map[rune][]Swap
}

// Compile panics if the table contradicts itself: tables are source code.
func Compile(table Table) *Engine {
	e := &Engine{table: table, swaps: map[rune][]Swap{}}
	e.define(asciiDigit, akshara.Expand([]akshara.Range{{'0', '9'}})...)
	e.define(ownDigit, akshara.Expand([]akshara.Range{table.Digits})...)
	e.define(hyphen, '-')
	e.define(vowel, akshara.Expand(table.Vowels)...)
	e.define(consonant, akshara.Expand(table.Consonants)...)
	e.define(bound, table.Bound)
	e.define(matra, akshara.Expand(table.Matras)...)
	e.define(modifier, table.Modifiers...)
	e.define(halant, table.Halant)
	e.define(nukta, table.Nukta)
	for _, r := range table.TakesNukta {
		e.classes[r] |= takesNukta
	}
	for _, s := range table.Swaps() {
		e.classes[s.From[0]] |= startsEntry
		e.swaps[s.From[0]] = append(e.swaps[s.From[0]], s)
	}
	return e
}

// Table returns what the engine was compiled from.
func (e *Engine) Table() Table { return e.table }

func (e *Engine) define(c class, codePoints ...rune) {
	for _, r := range codePoints {
		e.classes = append(e.classes, make([]class, max(int(r)+1-len(e.classes), 0))...)
		if e.classes[r] != 0 {
			panic(fmt.Sprintf("%s: %U is in two classes", e.table.Name, r))
		}
		e.classes[r] = c
	}
}

// classAt is 0 outside the label, and for a code point outside the repertoire.
func (e *Engine) classAt(label []rune, i int) class {
	if uint(i) < uint(len(label)) && uint(label[i]) < uint(len(e.classes)) {
		return e.classes[label[i]]
	}
	return 0
}
