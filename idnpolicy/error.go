package idnpolicy

import (
	"fmt"
	"strconv"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy/internal/engine"
)

// A Rule names the reason for a refusal. The names are stable; later releases
// may add more.
type Rule string

// The rules. RulePunycode and RuleLength are tested first and RuleVariantLimit
// last. Of the others, the leftmost fault in a label is the one reported.
const (
	RulePunycode     Rule = "punycode"      // not a well-formed A-label
	RuleLength       Rule = "length"        // empty, or over 63 octets as an A-label
	RuleRepertoire   Rule = "repertoire"    // a code point that the policy does not list
	RuleHyphen       Rule = "hyphen"        // a hyphen first, last, or after another
	RuleSign         Rule = "sign"          // a matra, halant, avagraha or modifier out of place
	RuleNukta        Rule = "nukta"         // a nukta on a letter that takes none
	RuleHalant       Rule = "halant"        // a vowel right after a halant
	RuleCluster      Rule = "cluster"       // more than three consonants joined
	RuleRepeat       Rule = "repeat"        // three identical consonants joined
	RuleVariantLimit Rule = "variant-limit" // more than three aksharas with variants
	RulePlace        Rule = "place"         // a letter or digit where its script does not allow it
	RuleMixing       Rule = "mixing"        // two forms that may not be in one label
	RuleLGR          Rule = "lgr"           // a context or an action of an RFC 7940 ruleset
	RuleIDNA         Rule = "idna"          // accepted by a ruleset, but forbidden by IDNA2008
	RuleVariant      Rule = "variant"       // valid, but blocked by a registered label
	RuleCollision    Rule = "collision"     // registered, but given a senior by [Builder.SetSenior]
)

// An Error says why a label is refused.
type Error struct {
	Rule Rule

	// Position counts the code points of the U-label from 1, and CodePoint is the
	// one there. Both are 0 when no single code point is at fault.
	Position  int
	CodePoint rune

	// Policy is the name of the policy that refused the label. It is empty for
	// RulePunycode and RuleLength, which all policies share, and for RuleCollision.
	Policy string

	// BlockedBy is the registered A-label, for RuleVariant and RuleCollision.
	BlockedBy string

	fault *engine.Fault
}

func newError(fault *engine.Fault, label []rune, position int) *Error {
	err := &Error{Rule: Rule(fault.Rule), Position: position, fault: fault}
	if position > 0 {
		err.CodePoint = label[position-1]
	}
	return err
}

// Error returns the rule's name, a colon and the reason, such as "cluster: more
// than 3 consonants joined at position 8". It quotes nothing from the label, so
// it is safe to log. The words after the colon may change between releases.
func (e *Error) Error() string {
	text := append(make([]byte, 0, 128), e.Rule...)
	if e.BlockedBy != "" {
		return string(append(append(text, ": blocked by "...), e.BlockedBy...))
	}
	if e.fault == nil {
		return string(text)
	}
	text = append(text, ": "...)
	if e.fault.Cites {
		text = fmt.Appendf(text, "%U ", e.CodePoint)
	}
	text = append(text, e.fault.Reason...)
	if e.Position > 0 {
		text = strconv.AppendInt(append(text, " at position "...), int64(e.Position), 10)
	}
	if e.fault.Remedy != "" {
		text = append(append(text, "; "...), e.fault.Remedy...)
	}
	return string(text)
}
