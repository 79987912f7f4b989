package lgr

import (
	"regexp"
	"slices"
	"strconv"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy/internal/engine"
	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy/internal/trie"
)

// An operator is a kind of pattern: those of section 6.3.2, and two for speed.
type operator uint8

const (
	opSequence operator = iota
	opChoice
	opRepeat
	opAny
	opLiteral
	opClass
	opStart
	opEnd
	opAnchor
	opLookBehind
	opLookAhead
	opLiterals   // a choice of literals, as a trie
	opRemembered // its one part, evaluated at most once for each place
)

// A pattern is a compiled rule or match operator.
type pattern struct {
	op       operator
	parts    []*pattern
	literal  []rune
	class    codePoints
	literals *trie.Trie
	// least and most bound a repeat. slot numbers a look-behind.
	least, most, slot int

	// What it has inside, through references too.
	hasStart, hasEnd, hasAnchor bool
	depth                       int
	// cost bounds the operators that one evaluation runs.
	cost int
}

// places is the most repetitions that can make a difference in a label.
const places = engine.MaxLabel + 1

func newPattern(op operator, parts ...*pattern) *pattern {
	p := &pattern{op: op, parts: parts, hasStart: op == opStart, hasEnd: op == opEnd, hasAnchor: op == opAnchor, cost: 1}
	for _, part := range parts {
		p.hasStart, p.hasEnd, p.hasAnchor = p.hasStart || part.hasStart, p.hasEnd || part.hasEnd, p.hasAnchor || part.hasAnchor
		p.depth = max(p.depth, part.depth)
		p.cost += part.cost
	}
	return p
}

// reusable prepares a pattern for being run many times. Counts within counts, and
// references to references, would multiply its cost without bound.
func reusable(p *pattern) *pattern {
	const cheap = 4 * places
	if p.cost <= cheap {
		return p
	}
	remembered := newPattern(opRemembered, p)
	remembered.cost = places
	return remembered
}

func (c *compiler) compilePattern(e *element) (*pattern, error) {
	p, err := c.compileOperator(e)
	if err != nil {
		return nil, err
	}
	if p.depth++; p.depth > maxDepth {
		return nil, e.errorf("with the rules that it refers to, it is %w", errTooDeep)
	}
	if e.has("count") {
		return compileCount(e, p)
	}
	return p, nil
}

var simpleOperators = map[string]operator{"any": opAny, "start": opStart, "end": opEnd, "anchor": opAnchor}

func (c *compiler) compileOperator(e *element) (*pattern, error) {
	if op, ok := simpleOperators[e.name]; ok {
		return newPattern(op), nil
	}
	switch e.name {
	case "char":
		literal, err := parseSequence(e)
		if err == nil && len(literal) == 0 {
			err = e.errorf("in a rule, cp may not be empty")
		}
		return &pattern{op: opLiteral, literal: literal, cost: 1}, err
	case "choice":
		return c.compileChoice(e)
	case "look-behind", "look-ahead":
		return c.compileLook(e)
	case "rule":
		if e.has("by-ref") {
			return c.compileReference(e)
		}
		if err := checkAnchor(e); err != nil {
			return nil, err
		}
		return c.compileSequence(e)
	default:
		class, err := c.compileClass(e)
		return &pattern{op: opClass, class: class, cost: 1}, err
	}
}

func (c *compiler) compileParts(e *element) ([]*pattern, error) {
	parts := make([]*pattern, len(e.children))
	for i, child := range e.children {
		var err error
		if parts[i], err = c.compilePattern(child); err != nil {
			return nil, err
		}
	}
	return parts, nil
}

func (c *compiler) compileSequence(e *element) (*pattern, error) {
	parts, err := c.compileParts(e)
	if err != nil {
		return nil, err
	}
	for i, part := range parts {
		if part.hasStart && i > 0 || part.hasEnd && i < len(parts)-1 {
			return nil, e.children[i].errorf("<start> must come first in a rule, and <end> last")
		}
	}
	return newPattern(opSequence, parts...), nil
}

// checkAnchor holds a rule to the one shape that section 6.4 gives a context.
func checkAnchor(rule *element) error {
	rest := rule.children
	if !slices.ContainsFunc(rest, func(e *element) bool { return e.name == "anchor" || e.name == "look-behind" || e.name == "look-ahead" }) {
		return nil
	}
	for _, name := range []string{"look-behind", "anchor", "look-ahead"} {
		if len(rest) > 0 && rest[0].name == name {
			rest = rest[1:]
		}
	}
	if len(rest) > 0 || rule.child("anchor") == nil {
		return rule.errorf("a context is one <anchor>, with only a <look-behind> before it and a <look-ahead> after it")
	}
	return nil
}

func (c *compiler) compileLook(e *element) (*pattern, error) {
	inside, err := c.compileSequence(e)
	if err != nil {
		return nil, err
	}
	if inside.hasAnchor {
		return nil, e.errorf("may not hold an <anchor>")
	}
	if e.name == "look-ahead" {
		return newPattern(opLookAhead, inside), nil
	}
	p := newPattern(opLookBehind, inside)
	p.slot = c.lookBehinds
	c.lookBehinds++
	return p, nil
}

func (c *compiler) compileReference(e *element) (*pattern, error) {
	name := e.attr("by-ref")
	rule, defined := c.rules[name]
	switch {
	case len(e.children) > 0:
		return nil, e.errorf("by-ref allows nothing inside")
	case !defined:
		return nil, e.errorf("the rule %q is not defined before this point", name)
	}
	c.rules[name] = reusable(rule) // all references share what is remembered
	return newPattern(opSequence, c.rules[name]), nil
}

func (c *compiler) compileChoice(e *element) (*pattern, error) {
	parts, err := c.compileParts(e)
	if err != nil {
		return nil, err
	}
	const few = 4
	if len(parts) <= few || slices.ContainsFunc(parts, func(p *pattern) bool { return p.op != opLiteral }) {
		return newPattern(opChoice, parts...), nil
	}
	p := &pattern{op: opLiterals, literals: &trie.Trie{}, depth: 1, cost: 1}
	for _, part := range parts {
		p.literals.Add(part.literal)
	}
	return p, nil
}

var countSyntax = regexp.MustCompile(`^(\d+)(?:(\+)|:(\d+))?$`)

func compileCount(e *element, repeated *pattern) (*pattern, error) {
	count := countSyntax.FindStringSubmatch(e.attr("count"))
	if count == nil {
		return nil, e.errorf("the count %q is not n, n+ or n:m", e.attr("count"))
	}
	// A number too large for an int comes back as the largest, which means the same.
	least, _ := strconv.Atoi(count[1])
	most := least
	if count[2] != "" {
		most = many
	} else if count[3] != "" {
		most, _ = strconv.Atoi(count[3])
	}
	switch {
	case most == 0 || most < least:
		return nil, e.errorf("the count %q allows no repetition", e.attr("count"))
	case repeated.hasAnchor:
		// The RFC forbids a count around <start> and <end> too. But ICANN has
		// published rulesets that have one, and its meaning is clear.
		return nil, e.errorf("count may not apply to an <anchor>")
	}
	p := newPattern(opRepeat, reusable(repeated))
	p.least, p.most = min(least, places), min(least, places)+min(most-least, places)
	p.cost *= p.most
	return p, nil
}
