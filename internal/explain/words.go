package explain

import (
	"cmp"

	"golang.org/x/text/unicode/runenames"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy"
)

// Each sentence must be true under every policy that uses the rule, so none of
// them names a script's letters.
var sentences = map[idnpolicy.Rule]string{
	idnpolicy.RulePunycode:     "In the DNS, a name in another script is written as xn-- and a code, and this code is missing or damaged.",
	idnpolicy.RuleLength:       "Each label of a name must have 1 to 63 characters in its ASCII form.",
	idnpolicy.RuleRepertoire:   "A label may use only the letters, signs and digits that its policy lists.",
	idnpolicy.RuleHyphen:       "A hyphen may not start or end a label, and the policy limits where two hyphens may stand together.",
	idnpolicy.RuleSign:         "A vowel sign or other mark must follow a letter that can carry it, and may not be doubled.",
	idnpolicy.RuleNukta:        "A nukta (the dot below) may stand only under the letters that the policy lists for it.",
	idnpolicy.RuleHalant:       "A vowel letter may not come right after a halant (the sign that joins consonants).",
	idnpolicy.RuleCluster:      "At most three consonants may be joined by halants.",
	idnpolicy.RuleRepeat:       "The same consonant may not be joined three times.",
	idnpolicy.RuleVariantLimit: "At most three syllables of a label may have look-alikes.",
	idnpolicy.RulePlace:        "Some letters and digits may stand only in certain places of a label.",
	idnpolicy.RuleMixing:       "Some letters and syllables have several forms, and a label may not mix them.",
	idnpolicy.RuleLGR:          "The label breaks a spelling rule that the registry has published for its script.",
	idnpolicy.RuleIDNA:         "The ruleset accepts the label, but IDNA2008, the standard for all such names, does not.",
	idnpolicy.RuleVariant:      "The name looks like a name that is already registered, so it cannot be used.",
	idnpolicy.RuleCollision:    "The name is registered, but it looks like another name that was registered before it.",
}

// Sentence says a rule as a help desk would say it to a registrant.
func Sentence(rule idnpolicy.Rule) string {
	return cmp.Or(sentences[rule], "The label breaks a rule of the registry's policy.")
}

// CharacterName returns Unicode's name for a code point.
func CharacterName(r rune) string { return cmp.Or(runenames.Name(r), "<unassigned>") }
