// Package script is the engine for policies in the manner of ICANN's reference
// rules for a script. They have no grammar of syllables: each code point is judged
// by its neighbours, and some may not be in one label together.
//
// It gives the verdicts that package lgr gives for the same rules, in a fraction
// of the time, because a table can say much less than RFC 7940 can.
package script

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy/internal/engine"
)

// A Table is one script's policy. It also allows the [Hyphen].
type Table struct {
	Name string
	// Language is a BCP 47 tag.
	Language string

	Repertoire []Class
	Unmixed    []Unmixed
	// NotAlone may not be the whole label.
	NotAlone List
	Variants []Row
}

// A List has spaces between its items, and + between the terms of an item that is a
// sequence: "0915-0928 0931+094D+092F". A term is a code point or a range, in
// hexadecimal. In a [Context] it can also be a class's name, Start, End or Any.
type List string

// The terms for the two ends of a label, and for any one code point.
const (
	Start = "start"
	End   = "end"
	Any   = "any"
)

// A Class is code points or sequences that may stand in the same places. Where
// several members of the repertoire fit, the longest counts, even if the rest of
// the label then fails (RFC 7940, section 8.1).
type Class struct {
	// Name stands for the members that are single code points.
	Name    string
	Members List
	Context Context
	// Fault is that of a single code point outside its context.
	Fault *engine.Fault
}

// A Context says what must stand right beside a text, or else what must not. RFC
// 7940 cannot mix the two. The zero value holds everywhere.
type Context struct {
	After, Before       List
	NotAfter, NotBefore List
}

// Hyphen applies RFC 5891, section 4.2.3.1.
var Hyphen = Class{Name: "hyphen", Members: "002D", Context: Context{NotAfter: NoPlaceForAHyphen, NotBefore: End}}

// NoPlaceForAHyphen is what stands before the first place, and before the fourth
// if the third has a hyphen.
const NoPlaceForAHyphen List = "start start+any+any+hyphen"

// Unmixed is kinds of text of which a label may have only one.
type Unmixed struct {
	Kinds []List
	Fault *engine.Fault
}

// A Row is a set of look-alikes. Each entry may be replaced by each other one,
// where the context holds in the registered label. Entries that are ranges stand for
// several rows: their first code points, their second ones, and so on.
type Row struct {
	Entries List
	Context Context
	// Type is that of each replacement, unless Except lists it as "from>to".
	Type   Type
	Except map[Type]string
}

// A Type is the variant type of a replacement. A variant's disposition follows from
// the first of these that went into it.
type Type uint8

// The types. Only Blocked keeps a variant from resolving by default.
const (
	Blocked             Type = iota
	OptionallyActivated      // the variant is allocatable
	Activated
	Allocatable
)

// A Replacement writes one entry of a row for another.
type Replacement struct {
	From, To []rune
	Context  Context
	Type     Type
}

// Classes returns the whole repertoire.
func (t Table) Classes() []Class { return append([]Class{Hyphen}, t.Repertoire...) }

// Replacements lists all that the rows allow.
func (t Table) Replacements() []Replacement {
	var all []Replacement
	for _, row := range t.Variants {
		entries := strings.Fields(string(row.Entries))
		for _, from := range entries {
			for _, to := range entries {
				if from == to {
					continue
				}
				targets := List(to).Texts()
				for i, source := range List(from).Texts() {
					all = append(all, Replacement{source, targets[i], row.Context, row.typeOf(from + ">" + to)})
				}
			}
		}
	}
	return all
}

func (r Row) typeOf(replacement string) Type {
	for t, replacements := range r.Except {
		if slices.Contains(strings.Fields(replacements), replacement) {
			return t
		}
	}
	return r.Type
}

// Items returns the terms of each item.
func (l List) Items() [][]string {
	var items [][]string
	for item := range strings.FieldsSeq(string(l)) {
		items = append(items, strings.Split(item, "+"))
	}
	return items
}

// Texts returns the code points and sequences of a list that has no names.
func (l List) Texts() [][]rune {
	var texts [][]rune
	for _, terms := range l.Items() {
		if first, last, isRange := strings.Cut(terms[0], "-"); isRange {
			for r, end := codePoint(first), codePoint(last); r <= end; r++ {
				texts = append(texts, []rune{r})
			}
			continue
		}
		var sequence []rune
		for _, term := range terms {
			sequence = append(sequence, codePoint(term))
		}
		texts = append(texts, sequence)
	}
	return texts
}

// IsName tells a name from a code point or a range.
func IsName(term string) bool { return term[0] >= 'a' }

func codePoint(hex string) rune {
	value, err := strconv.ParseUint(hex, 16, 16)
	if err != nil {
		panic(fmt.Sprintf("%q in a table is no code point", hex))
	}
	return rune(value)
}
