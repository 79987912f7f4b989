package lgr

import (
	"fmt"
	"slices"
	"strings"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy/internal/engine"
)

// A typeSet is the variant types that went into a label: a bit for each type that
// some action names, and two more.
type typeSet = engine.Types

const (
	// unmapped marks a code point that was kept without a reflexive mapping.
	unmapped typeSet = 1 << iota
	// otherType is a mapping with no type, or one that no action names.
	otherType
	invalidType
	blockedType

	maxTypes = 62
)

// Of all dispositions, only these two keep a label from resolving.
const (
	invalid = "invalid"
	blocked = "blocked"
)

// miscased catches "Blocked", which would be some other disposition, and pass.
func miscased(word string) bool {
	return word != invalid && word != blocked && (strings.EqualFold(word, invalid) || strings.EqualFold(word, blocked))
}

// An action is an <action>, or one of the default actions.
type action struct {
	disposition string
	// rule is that of match or, if negated, of not-match.
	rule    *pattern
	negated bool
	// trigger is "any-variant", "all-variants", "only-variants" or empty.
	trigger string
	types   typeSet
	fault   *engine.Fault
}

func (c *compiler) compileAction(e *element) error {
	a := action{disposition: e.attr("disp"), negated: e.has("not-match")}
	if len(strings.Fields(a.disposition)) > 1 || miscased(a.disposition) {
		return e.errorf("disp takes one disposition, in lower case, not %q", a.disposition)
	}
	reason := fmt.Sprintf("the action on line %d makes every label that gets that far %s", e.line, a.disposition)
	for _, trigger := range []string{"any-variant", "all-variants", "only-variants"} {
		if e.has(trigger) {
			reason = "has the variant type " + e.attr(trigger)
		}
		for name := range strings.FieldsSeq(e.attr(trigger)) {
			if c.types[name] == 0 && len(c.types) == maxTypes {
				return e.errorf("over the limit of 60 variant types, besides invalid and blocked, in the actions of a ruleset")
			}
			if c.types[name] == 0 {
				c.types[name] = otherType << (len(c.types) + 1)
			}
			a.trigger, a.types = trigger, a.types|c.types[name]
		}
	}
	if name := e.attr("match") + e.attr("not-match"); name != "" {
		if a.rule = c.rules[name]; a.rule == nil {
			return e.errorf("the rule %q is not defined before this point", name)
		}
		if a.rule.hasAnchor {
			return e.errorf("the rule %q has an <anchor>, so only when and not-when can use it", name)
		}
		reason = "breaks rule " + name
	}
	if a.disposition == blocked && (a.rule != nil || a.trigger != "") {
		reason = "the ruleset blocks this label itself, because it " + reason
	}
	a.fault = &engine.Fault{Rule: engine.LGR, Reason: reason}
	c.actions = append(c.actions, a)
	return nil
}

// addDefaultActions adds the first two of section 7.6. The rest give
// dispositions that all pass, as a label that triggers nothing does.
func (c *compiler) addDefaultActions(rules *element) error {
	for _, name := range []string{invalid, blocked} {
		implied := &element{name: "action", attrs: []attribute{{"disp", name}, {"any-variant", name}}}
		if rules != nil {
			implied.line = rules.line
		}
		if err := c.compileAction(implied); err != nil {
			return err
		}
	}
	return nil
}

// triggeredBy follows section 7.2.1. A label with no mappings triggers nothing.
func (a *action) triggeredBy(types typeSet) bool {
	recorded := types &^ unmapped
	switch a.trigger {
	case "any-variant":
		return recorded&a.types != 0
	case "all-variants":
		return recorded != 0 && recorded&^a.types == 0
	case "only-variants":
		return recorded != 0 && types&^a.types == 0
	}
	return true
}

// firstAction returns the action that gives the label its disposition, or nil.
// If its rule matched, position is the last code point of the first match.
func (r *ruleset) firstAction(m *matcher, types typeSet) (a *action, position int) {
	for i := range r.actions {
		a = &r.actions[i]
		if !a.triggeredBy(types) {
			continue
		}
		if a.rule == nil {
			return a, 0
		}
		switch ends := m.ends(a.rule); {
		case ends != 0 && !a.negated:
			return a, ends.First()
		case ends == 0 && a.negated:
			return a, 0
		}
	}
	return nil, 0
}

// leadingInvalid returns the actions that no other disposition can get ahead of.
func (r *ruleset) leadingInvalid() []action {
	if i := slices.IndexFunc(r.actions, func(a action) bool { return a.disposition != invalid }); i >= 0 {
		return r.actions[:i]
	}
	return r.actions
}

// alwaysInvalid reports whether every label that starts with prefix is invalid. Rules
// have no negation inside, so what matches a prefix matches all that extend it.
func (r *ruleset) alwaysInvalid(prefix []rune) bool {
	m := matcher{label: prefix, unfinished: true}
	for _, a := range r.leadingInvalid() {
		if a.rule != nil && !a.negated && a.trigger == "" && m.ends(a.rule) != 0 {
			return true
		}
	}
	return false
}
