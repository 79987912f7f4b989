// Package lgr loads Label Generation Rulesets (RFC 7940) as policies, and writes
// the built-in policies in that form.
//
// Under a ruleset, a code point that it does not list breaks
// [idnpolicy.RuleRepertoire]. A failed context, or an action that gives the label
// itself the disposition "invalid" or "blocked", breaks [idnpolicy.RuleLGR], and
// the message names the ruleset's own rule. What a ruleset accepts but IDNA2008
// forbids breaks [idnpolicy.RuleIDNA].
//
// A registration blocks its variants that have the disposition "blocked", also
// those in another script, which only another policy accepts. For the other
// dispositions, see [idnpolicy.Policy.AllVariants].
//
// A ruleset is compiled when it is loaded. Checking a label, or finding the one
// that blocks it, never backtracks and never lists variants.
package lgr

import (
	"fmt"
	"io"
	"strings"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy"
	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy/internal/handle"
)

// Load reads a ruleset in UTF-8 or UTF-16. The name, such as that of its file,
// becomes the policy's, and starts each error: "hi.xml:12: cause".
//
// Whatever is malformed or not supported is an error, so no rule is ever skipped.
// A DOCTYPE is refused, and entities with it. A ruleset may have 32 MiB, a
// million elements and 64 levels of nesting, references included.
func Load(r io.Reader, name string) (*idnpolicy.Policy, error) {
	root, err := readDocument(r)
	if err != nil {
		return nil, fmt.Errorf("%s:%w", name, err)
	}
	compiled, err := compile(root)
	if err != nil {
		return nil, fmt.Errorf("%s:%w", name, err)
	}
	return (*idnpolicy.Policy)(handle.New(name, compiled)), nil
}

// A compiler turns a document into a ruleset.
type compiler struct {
	*ruleset
	declarations []declaration
	// alphabet lists the code points of known.
	alphabet []rune
	tags     map[string][]span

	classes map[string]codePoints
	// derived caches the classes of tags and properties.
	derived     map[string]codePoints
	classMemory int
	rules       map[string]*pattern
	lookBehinds int
	types       map[string]typeSet

	unicodeVersion string
}

func compile(root *element) (*ruleset, error) {
	if err := checkSchema(root); err != nil {
		return nil, err
	}
	c := &compiler{
		ruleset: &ruleset{},
		tags:    map[string][]span{},
		classes: map[string]codePoints{},
		derived: map[string]codePoints{},
		rules:   map[string]*pattern{},
		types:   map[string]typeSet{invalid: invalidType, blocked: blockedType},
	}
	c.unicodeVersion = root.child("meta").child("unicode-version").content()
	// Classes need the tags of the repertoire, and its contexts need the rules.
	if err := c.declareRepertoire(root.child("data")); err != nil {
		return nil, err
	}
	if err := c.compileRules(root.child("rules")); err != nil {
		return nil, err
	}
	if err := c.compileRepertoire(); err != nil {
		return nil, err
	}
	c.dropDeadMappings()
	c.idna = newIDNARules(c.alphabet, len(c.known))
	return c.ruleset, nil
}

// compileRules goes in document order: what is referred to must come first.
func (c *compiler) compileRules(rules *element) error {
	for _, e := range rules.elements() {
		var err error
		switch e.name {
		case "action":
			err = c.compileAction(e)
		case "rule":
			err = define(c.rules, e, c.compilePattern)
		default:
			err = define(c.classes, e, c.compileClass)
		}
		if err != nil {
			return err
		}
	}
	return c.addDefaultActions(rules)
}

func define[T *pattern | codePoints](definitions map[string]T, e *element, compile func(*element) (T, error)) error {
	name := e.attr("name")
	if len(strings.Fields(name)) > 1 {
		return e.errorf("the name %q has a space in it", name)
	}
	if _, taken := definitions[name]; taken {
		return e.errorf("the name %q is defined twice", name)
	}
	definition, err := compile(e)
	definitions[name] = definition
	return err
}
