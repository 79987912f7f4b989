// Package akshara is the engine for India's IDN policies, which share one
// syllable grammar and differ in their tables.
package akshara

import (
	"fmt"
	"slices"
	"strings"
)

// Limits that every policy of the family sets.
const (
	// MaxConsonants is the most consonants in a cluster.
	MaxConsonants = 3
	// MaxVarying is the most aksharas with variants in a label.
	MaxVarying = 3
)

// A Table is one language's policy, class by class as its document lists them.
// Every policy also allows the ASCII digits and the hyphen.
type Table struct {
	Name string
	// Language is a BCP 47 tag.
	Language string
	// Source names the document.
	Source string

	Vowels     []Range // V
	Consonants []Range // C
	Matras     []Range // M
	Modifiers  []rune  // B, D, X and S
	Halant     rune    // H
	Avagraha   rune    // Y
	Nukta      rune    // N, or 0 if the language has none
	// TakesNukta lists the consonants that a nukta may follow.
	TakesNukta []rune

	// Variants holds the rows of look-alikes, with spaces between the entries.
	// Each entry is spelled as a cluster.
	Variants []string

	// OneModifier tells the reader of a message that modifiers do not combine.
	OneModifier string
	// Apostrophe is the modifier that looks like one, if there is any, and
	// TypedForApostrophe lists what people type when they mean it.
	Apostrophe         rune
	TypedForApostrophe []rune
}

// A Range is the code points from its first to its second element.
type Range [2]rune

// Expand lists the code points of ranges.
func Expand(ranges []Range) []rune {
	var all []rune
	for _, span := range ranges {
		for r := span[0]; r <= span[1]; r++ {
			all = append(all, r)
		}
	}
	return all
}

type class uint8

const (
	foreign class = iota
	digit
	hyphen
	vowel
	consonant
	matra
	modifier
	halant
	avagraha
	nukta
)

// A letter is what the engine knows of a code point.
type letter struct {
	class class
	// For a consonant, its number as it stands and with a nukta (0 if it takes none).
	plain, dotted consonantID
}

// An Engine is a compiled Table.
type Engine struct {
	table   Table
	faults  tableFaults
	letters []letter // by code point
	// spellings holds the code points of each consonantID.
	spellings [][]rune
	rows      [][]run
	variants  map[cluster][]cluster
	// varying has a bit for each key of variants. Check tests it at every akshara, where a map is too slow.
	varying [clusterCount / 64]uint64
}

// Compile panics if the table contradicts itself: tables are source code.
func Compile(table Table) *Engine {
	e := &Engine{table: table, faults: newTableFaults(table), spellings: [][]rune{nil}}
	e.define(digit, Expand([]Range{{'0', '9'}})...)
	e.define(hyphen, '-')
	e.define(vowel, Expand(table.Vowels)...)
	e.define(consonant, Expand(table.Consonants)...)
	e.define(matra, Expand(table.Matras)...)
	e.define(modifier, table.Modifiers...)
	e.define(halant, table.Halant)
	e.define(avagraha, table.Avagraha)
	if table.Nukta != 0 {
		e.define(nukta, table.Nukta)
	}
	for _, r := range Expand(table.Consonants) {
		e.letters[r].plain = e.number(r)
		if slices.Contains(table.TakesNukta, r) {
			e.letters[r].dotted = e.number(r, table.Nukta)
		}
	}
	for _, row := range table.Variants {
		var entries []run
		for entry := range strings.FieldsSeq(row) {
			entries = append(entries, e.parseEntry([]rune(entry)))
		}
		e.rows = append(e.rows, entries)
	}
	e.tabulateVariants()
	return e
}

// Table returns what the engine was compiled from.
func (e *Engine) Table() Table { return e.table }

func (e *Engine) define(c class, codePoints ...rune) {
	for _, r := range codePoints {
		if missing := int(r) + 1 - len(e.letters); missing > 0 {
			e.letters = append(e.letters, make([]letter, missing)...)
		}
		if e.letters[r].class != foreign {
			panic(fmt.Sprintf("%s: %U is in two classes", e.table.Name, r))
		}
		e.letters[r].class = c
	}
}

func (e *Engine) number(spelling ...rune) consonantID {
	if len(e.spellings) == 1<<consonantBits {
		panic(e.table.Name + ": too many consonants")
	}
	e.spellings = append(e.spellings, spelling)
	return consonantID(len(e.spellings) - 1)
}

func (e *Engine) parseEntry(entry []rune) run {
	c, width := e.readCluster(entry)
	if width != len(entry) {
		panic(fmt.Sprintf("%s: the variant entry %q is not a cluster", e.table.Name, string(entry)))
	}
	return c.consonants()
}

func (e *Engine) letterAt(label []rune, i int) letter {
	if uint(i) < uint(len(label)) && uint(label[i]) < uint(len(e.letters)) {
		return e.letters[label[i]]
	}
	return letter{}
}
