package script

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy/internal/engine"
)

// An Engine is a compiled Table.
type Engine struct {
	table Table
	// numbers gives a code point's place in chars, or 0 if the table lacks it.
	numbers []uint8
	chars   []char
	unmixed []unmixed
	// notAlone is Table.NotAlone.
	notAlone [][]rune
	// reach is the most code points that the verdict on one place depends on, from there on.
	reach int
}

// sets has a bit for each set of code points that a rule names, so that a rule is
// tested in one step.
type sets uint64

const (
	// beyondLabel holds only the places before the start and after the end.
	beyondLabel sets = 1 << iota
	startsEntry
	firstFreeSet
)

// A char is all that the table says of one code point.
type char struct {
	sets sets
	// members and replacements are those that start with it. The longest member is first.
	members      []member
	replacements []replacement
}

// A member is a code point or a sequence of the repertoire.
type member struct {
	text    []rune
	context *context
	fault   *engine.Fault
}

type replacement struct {
	// from has the context that the repertoire gives it, if it is a member.
	from    member
	to      []rune
	context *context
	types   engine.Types
}

type unmixed struct {
	kinds []pattern
	// earlier holds how any kind but the last starts, and later any but the first.
	// A label that mixes two kinds has both, which is quick to test.
	earlier, later sets
	fault          *engine.Fault
}

type compiler struct {
	*Engine
	// known holds the sets that have a bit, by their terms.
	known map[string]sets
}

// Compile panics if the table contradicts itself: tables are source code.
func Compile(table Table) *Engine {
	c := compiler{&Engine{table: table, chars: []char{{}}, notAlone: table.NotAlone.Texts()}, map[string]sets{}}
	// The set for Any needs every code point, so they come before the contexts.
	for _, class := range table.Classes() {
		for _, r := range slices.Concat(class.Members.Texts()...) {
			c.declare(r)
		}
	}
	for _, class := range table.Classes() {
		c.addMembers(class)
	}
	for _, r := range table.Replacements() {
		c.addReplacement(r)
	}
	for _, u := range table.Unmixed {
		c.addUnmixed(u)
	}
	for _, text := range c.notAlone {
		c.reach = max(c.reach, len(text)+1)
	}
	return c.Engine
}

func (c compiler) addUnmixed(u Unmixed) {
	compiled := unmixed{fault: u.Fault}
	for i, kind := range u.Kinds {
		compiled.kinds = append(compiled.kinds, c.pattern(kind))
		for _, sequence := range compiled.kinds[i] {
			if i < len(u.Kinds)-1 {
				compiled.earlier |= sequence[0]
			}
			if i > 0 {
				compiled.later |= sequence[0]
			}
		}
	}
	c.unmixed = append(c.unmixed, compiled)
}

// Table returns what the engine was compiled from.
func (e *Engine) Table() Table { return e.table }

func (e *Engine) char(r rune) *char {
	if uint(r) < uint(len(e.numbers)) {
		return &e.chars[e.numbers[r]]
	}
	return &e.chars[0]
}

func (c compiler) require(holds bool, format string, args ...any) {
	if !holds {
		panic(c.table.Name + ": " + fmt.Sprintf(format, args...))
	}
}

func (c compiler) declare(r rune) {
	if c.Uses(r) {
		return
	}
	c.require(len(c.chars) <= math.MaxUint8, "too many code points")
	c.numbers = append(c.numbers, make([]uint8, max(int(r)+1-len(c.numbers), 0))...)
	c.numbers[r], c.chars = uint8(len(c.chars)), append(c.chars, char{})
}

func (c compiler) member(text []rune) (m member, found bool) {
	for _, m := range c.char(text[0]).members {
		if slices.Equal(m.text, text) {
			return m, true
		}
	}
	return member{text: text}, false
}

func (c compiler) addMembers(class Class) {
	context, ahead := c.context(class.Context), 0
	for _, item := range (class.Context.Before + class.Context.NotBefore).Items() {
		ahead = max(ahead, len(item))
	}
	for _, text := range class.Members.Texts() {
		_, found := c.member(text)
		c.require(!found, "%U is in two classes", text)
		first := c.char(text[0])
		first.members = append(first.members, member{text, context, class.Fault})
		slices.SortFunc(first.members, func(a, b member) int { return len(b.text) - len(a.text) })
		c.reach = max(c.reach, len(text)+ahead)
	}
}

func (c compiler) addReplacement(r Replacement) {
	c.require(c.Uses(r.From[0]), "%U is not in the repertoire", r.From)
	from, _ := c.member(r.From)
	first := c.char(r.From[0])
	first.sets |= startsEntry
	first.replacements = append(first.replacements, replacement{from, r.To, c.context(r.Context), 1 << r.Type})
}

func (c compiler) context(x Context) *context {
	if x == (Context{}) {
		return nil
	}
	negated := x.After+x.Before == ""
	c.require(negated || x.NotAfter+x.NotBefore == "", "%+v says both what must and what must not be", x)
	return &context{after: c.pattern(x.After + x.NotAfter), before: c.pattern(x.Before + x.NotBefore), negated: negated}
}

// pattern merges the items of one term into one set.
func (c compiler) pattern(l List) pattern {
	var p pattern
	var singles []string
	for _, terms := range l.Items() {
		if len(terms) == 1 {
			singles = append(singles, terms[0])
			continue
		}
		var sequence []sets
		for _, term := range terms {
			sequence = append(sequence, c.set(term))
		}
		p = append(p, sequence)
	}
	if singles != nil {
		p = slices.Insert(p, 0, []sets{c.set(singles...)})
	}
	return p
}

// set returns the bits that stand for the union of some terms.
func (c compiler) set(terms ...string) sets {
	key := strings.Join(terms, " ")
	if known, ok := c.known[key]; ok {
		return known
	}
	bit := firstFreeSet << len(c.known)
	c.require(bit != 0, "too many sets")
	c.known[key] = bit
	for _, term := range terms {
		if term == Start || term == End {
			c.known[key] |= beyondLabel
			continue
		}
		codePoints := c.codePoints(term)
		c.require(codePoints != nil, "%s names no class", term)
		for _, r := range codePoints {
			c.char(r).sets |= bit
		}
	}
	return c.known[key]
}

func (c compiler) codePoints(term string) []rune {
	var members List
	if !IsName(term) {
		members = List(term)
	}
	for _, class := range c.table.Classes() {
		if term == class.Name || term == Any {
			members += " " + class.Members
		}
	}
	var codePoints []rune
	for _, text := range members.Texts() {
		if len(text) == 1 || term == Any {
			codePoints = append(codePoints, text...)
		}
	}
	c.require(!slices.ContainsFunc(codePoints, func(r rune) bool { return !c.Uses(r) }), "%s is not in the repertoire", term)
	return codePoints
}
