// Package ucd answers for the Unicode properties that RFC 7940, section 6.2.3,
// asks of every implementation.
package ucd

//go:generate go run ./gen /usr/share/unicode properties.txt

import (
	_ "embed"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"sync"
	"unicode"

	"golang.org/x/text/unicode/bidi"
	"golang.org/x/text/unicode/norm"
	"golang.org/x/text/unicode/rangetable"
)

// Version is the Unicode version of properties.txt. The tables of Go and x/text
// follow the Go release instead, and may be newer.
const Version = "15.0.0"

// Assigned reports whether Version has the code point. A label with any other is
// refused, so that no verdict rests on a character that only some tables know.
func Assigned(r rune) bool { return unicode.Is(rangetable.Assigned(Version), r) }

//go:embed properties.txt
var generated string

// tables maps "sc:Deva", "jt:D" and the like to their code points.
var tables = sync.OnceValue(func() map[string]*unicode.RangeTable {
	tables := map[string]*unicode.RangeTable{}
	for line := range strings.Lines(generated) {
		fields := strings.Fields(line)
		switch key := fields[0]; {
		case key == "#":
		case strings.HasPrefix(key, "sc:"):
			if tables[key] = unicode.Scripts[fields[1]]; tables[key] == nil {
				tables[key] = rangetable.New()
			}
		default:
			tables[key] = parseRanges(fields[1:])
		}
	}
	return tables
})

func parseRanges(ranges []string) *unicode.RangeTable {
	var codePoints []rune
	for _, text := range ranges {
		var first, last rune
		_, _ = fmt.Sscanf(text, "%X-%X", &first, &last) // a lone code point leaves last at 0
		for r := first; r <= max(first, last); r++ {
			codePoints = append(codePoints, r)
		}
	}
	return rangetable.New(codePoints...)
}

// unlisted holds the value that a property has where the database gives none.
var unlisted = map[string]string{"sc": "Zzzz", "jt": "U", "InSC": "Other"}

var bidiClasses = map[string]bidi.Class{
	"L": bidi.L, "R": bidi.R, "EN": bidi.EN, "ES": bidi.ES, "ET": bidi.ET, "AN": bidi.AN, "CS": bidi.CS,
	"B": bidi.B, "S": bidi.S, "WS": bidi.WS, "ON": bidi.ON, "BN": bidi.BN, "NSM": bidi.NSM, "AL": bidi.AL,
	"LRO": bidi.LRO, "RLO": bidi.RLO, "LRE": bidi.LRE, "RLE": bidi.RLE, "PDF": bidi.PDF,
	"LRI": bidi.LRI, "RLI": bidi.RLI, "FSI": bidi.FSI, "PDI": bidi.PDI,
}

// Property returns the test for a property and value such as "gc:Mn". Both are
// spelled exactly as in UAX #42: RFC 7940 rules out loose matching.
func Property(spec string) (func(rune) bool, error) {
	name, value, _ := strings.Cut(spec, ":")
	switch name {
	case "gc":
		if table := unicode.Categories[value]; table != nil {
			return in(table), nil
		}
	case "sc", "jt", "InSC":
		if value == unlisted[name] {
			return inNoTable(name + ":"), nil
		}
		if table := tables()[spec]; table != nil {
			return in(table), nil
		}
	case "ccc":
		if class, err := strconv.ParseUint(value, 10, 8); err == nil {
			return func(r rune) bool { return CombiningClass(r) == uint8(class) }, nil
		}
	case "bc":
		if class, ok := bidiClasses[value]; ok {
			return func(r rune) bool { return BidiClass(r) == class }, nil
		}
	case "Dep":
		if value == "Y" || value == "N" {
			return func(r rune) bool { return unicode.Is(unicode.Deprecated, r) == (value == "Y") }, nil
		}
	default:
		return nil, fmt.Errorf("the property %q is not supported; gc, sc, ccc, bc, jt, InSC and Dep are", name)
	}
	return nil, fmt.Errorf("%q is not a value of %s; write it as in UAX #42, like gc:Mn, sc:Deva, jt:D or ccc:9", value, name)
}

func in(table *unicode.RangeTable) func(rune) bool {
	return func(r rune) bool { return unicode.Is(table, r) }
}

func inNoTable(prefix string) func(rune) bool {
	var listed []*unicode.RangeTable
	for _, key := range slices.Sorted(maps.Keys(tables())) {
		if strings.HasPrefix(key, prefix) {
			listed = append(listed, tables()[key])
		}
	}
	merged := rangetable.Merge(listed...)
	return func(r rune) bool { return !unicode.Is(merged, r) }
}

// CombiningClass returns the canonical combining class.
func CombiningClass(r rune) uint8 { return norm.NFD.PropertiesString(string(r)).CCC() }

// BidiClass returns the bidirectional class.
func BidiClass(r rune) bidi.Class {
	properties, _ := bidi.LookupRune(r)
	return properties.Class()
}

// Joins reports whether r has one of the joining types, such as "LD".
func Joins(r rune, types string) bool {
	return strings.ContainsFunc(types, func(t rune) bool { return unicode.Is(tables()["jt:"+string(t)], r) })
}
