package lgr

import (
	"slices"
	"strings"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy/internal/engine"
)

// A member is a code point or a sequence of the repertoire. The code points of a
// range share one.
type member struct {
	context  *context
	mappings []mapping
	// reflexive holds the mappings of the member to itself (section 5.3.4).
	reflexive []mapping
}

// A mapping is a <var>.
type mapping struct {
	to      []rune
	context *context
	types   typeSet
}

// A context is a when or a not-when. Nil always holds.
type context struct {
	rule    *pattern
	negated bool
	fault   *engine.Fault
}

// A declaration is a <char> or a <range>, read before the rules and finished after.
type declaration struct {
	*element
	member *member
	// sequence is the first code point of a range, and empty for a null source.
	sequence []rune
}

func (c *compiler) declareRepertoire(data *element) error {
	for _, e := range data.children {
		d := declaration{element: e, member: &member{}}
		declare := c.declareChar
		if e.name == "range" {
			declare = c.declareRange
		}
		if err := declare(&d); err != nil {
			return err
		}
		c.declarations = append(c.declarations, d)
	}
	if len(c.alphabet) == 0 {
		return data.errorf("lists no code point")
	}
	slices.Sort(c.alphabet)
	c.alphabet = slices.Compact(c.alphabet)
	c.known = make(codePoints, c.alphabet[len(c.alphabet)-1]/64+1)
	for _, r := range c.alphabet {
		c.known.add(r)
	}
	return nil
}

func (c *compiler) declareChar(d *declaration) (err error) {
	if d.sequence, err = parseSequence(d.element); err != nil {
		return err
	}
	switch {
	case len(d.sequence) != 1 && d.has("tag"):
		return d.errorf("only a single code point can have a tag")
	case len(d.sequence) > 0:
		if err := c.tag(d, span{d.sequence[0], d.sequence[0]}); err != nil {
			return err
		}
		return c.declare(d, d.sequence)
	case len(d.children) == 0:
		return d.errorf("an empty cp needs a <var>")
	case c.null != nil:
		return d.errorf("the empty cp is defined twice")
	}
	c.null = d.member
	return nil
}

func (c *compiler) declareRange(d *declaration) error {
	sp, err := parseSpan(d.attr("first-cp"), d.attr("last-cp"))
	if err != nil {
		return d.errorf("%w", err)
	}
	d.sequence = []rune{sp.first}
	for r := sp.first; r <= sp.last; r++ {
		if err := c.declare(d, []rune{r}); err != nil {
			return err
		}
	}
	return c.tag(d, sp)
}

func (c *compiler) declare(d *declaration, sequence []rune) error {
	if _, added := c.sequences.Add(sequence); !added {
		return d.errorf("%s is defined twice", formatSequence(sequence))
	}
	c.members = append(c.members, d.member)
	c.alphabet = append(c.alphabet, sequence...)
	return nil
}

func (c *compiler) tag(d *declaration, sp span) error {
	for tag := range strings.FieldsSeq(d.attr("tag")) {
		if spans := c.tags[tag]; len(spans) > 0 && spans[len(spans)-1] == sp {
			return d.errorf("the tag %q is given twice", tag)
		}
		c.tags[tag] = append(c.tags[tag], sp)
	}
	return nil
}

func (c *compiler) compileRepertoire() (err error) {
	for _, d := range c.declarations {
		if d.member.context, err = c.compileContext(d.element); err != nil {
			return err
		}
		seen := map[[3]string]bool{}
		for _, v := range d.children {
			m, err := c.compileMapping(v)
			if err != nil {
				return err
			}
			identity := [3]string{string(m.to), v.attr("when"), v.attr("not-when")}
			if seen[identity] {
				return v.errorf("this mapping is defined twice with the same context")
			}
			seen[identity] = true
			c.addMapping(d, m, v.attr("type"))
		}
	}
	return nil
}

func (c *compiler) compileMapping(v *element) (m mapping, err error) {
	name := v.attr("type")
	if strings.HasPrefix(name, "_") || len(strings.Fields(name)) > 1 || miscased(name) {
		return m, v.errorf("the type %q may not start with _, have spaces, or be a disposition in upper case", name)
	}
	if m.types = c.types[name]; m.types == 0 {
		m.types = otherType
	}
	if m.to, err = parseSequence(v); err != nil {
		return m, err
	}
	m.context, err = c.compileContext(v)
	return m, err
}

func (c *compiler) addMapping(d declaration, m mapping, typeName string) {
	switch {
	case len(d.sequence) == 0 && (typeName == "invalid" || len(m.to) == 0):
		// Such a mapping is there for symmetry alone (section 5.3.3).
	case slices.Equal(m.to, d.sequence):
		d.member.reflexive = append(d.member.reflexive, m)
	default:
		d.member.mappings = append(d.member.mappings, m)
	}
}

// dropDeadMappings removes those from a code point that no valid label has, and
// those to one that is not listed. The searches would waste their time on them.
// Mappings to a code point that is out of repertoire stay: they block labels in
// another script (section 7.2.1).
func (c *compiler) dropDeadMappings() {
	c.findOutside()
	unused := func(r rune) bool { return !c.Uses(r) }
	unlisted := func(r rune) bool { return !c.known.has(r) }
	for _, d := range c.declarations {
		d.member.mappings = slices.DeleteFunc(d.member.mappings, func(m mapping) bool {
			return slices.ContainsFunc(d.sequence, unused) || slices.ContainsFunc(m.to, unlisted)
		})
		for _, m := range d.member.mappings {
			c.allMappings = append(c.allMappings, engine.Mapping{From: d.sequence, To: m.to})
		}
	}
}

// findOutside finds the code points that occur only in members whose reflexive
// mapping makes any label invalid.
func (c *compiler) findOutside() {
	var fatal typeSet
	for _, a := range c.leadingInvalid() {
		if a.rule == nil && a.trigger == "any-variant" {
			fatal |= a.types
		}
	}
	isFatal := func(m mapping) bool { return m.context == nil && m.types&fatal != 0 }
	c.outside = map[rune]bool{}
	var inside []rune
	for _, d := range c.declarations {
		if !slices.ContainsFunc(d.member.reflexive, isFatal) {
			inside = append(inside, d.sequence...)
		} else if len(d.sequence) == 1 {
			c.outside[d.sequence[0]] = true
		}
	}
	for _, r := range inside {
		delete(c.outside, r)
	}
}

func (c *compiler) compileContext(e *element) (*context, error) {
	name, negated := e.lookup("not-when")
	if !negated {
		name = e.attr("when")
	}
	if name == "" {
		return nil, nil
	}
	rule, defined := c.rules[name]
	if !defined {
		return nil, e.errorf("the rule %q is not defined", name)
	}
	return &context{rule, negated, &engine.Fault{Rule: engine.LGR, Reason: "breaks rule " + name, Cites: true}}, nil
}
