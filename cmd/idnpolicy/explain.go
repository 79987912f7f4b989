package main

import (
	"cmp"
	"fmt"
	"slices"
	"unicode"

	"golang.org/x/text/unicode/runenames"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
)

// plainWords says each rule as a help desk would say it to a registrant.
var plainWords = map[idnpolicy.Rule]string{
	idnpolicy.RulePunycode:     "On the wire, a label beyond ASCII must be xn-- followed by well-formed Punycode.",
	idnpolicy.RuleLength:       "Each label of a name must have 1 to 63 characters in its ASCII form.",
	idnpolicy.RuleRepertoire:   "A label may use only the letters, signs and digits that its policy lists.",
	idnpolicy.RuleHyphen:       "A hyphen may not start or end a label, or follow another hyphen.",
	idnpolicy.RuleSign:         "A sign must follow a letter that can carry it, and may not be doubled.",
	idnpolicy.RuleNukta:        "In Dogri, a nukta (the dot below) may follow only ज, ड, ढ and फ.",
	idnpolicy.RuleHalant:       "A halant may be followed by a consonant, a hyphen, a digit or an avagraha, but not by a vowel.",
	idnpolicy.RuleCluster:      "At most three consonants may be joined by halants.",
	idnpolicy.RuleRepeat:       "The same consonant may not be joined three times.",
	idnpolicy.RuleVariantLimit: "At most three syllables of a label may have look-alikes.",
	idnpolicy.RuleLGR:          "The label breaks a rule of the ruleset, which describes it under that name.",
	idnpolicy.RuleIDNA:         "The ruleset accepts the label, but IDNA2008, the standard for all such names, does not.",
}

// explain prints a violation: the message, the rule, and the label's code points.
func (c *console) explain(r ruling) {
	v, label := r.Violation, dnsname.UnicodeLabel(r.Label)
	c.printf("  %s\n", dnsname.Visible(v.Error()))

	atFault := make([]bool, len(label))
	if v.Rule == idnpolicy.RuleVariant {
		blocker := dnsname.UnicodeLabel(v.BlockedBy)
		c.printf("  It looks like %s, which is registered.%s\n", dnsname.Visible(blocker), policyNote(v))
		atFault = atFault[:0]
		for _, a := range compareAksharas(blocker, label) {
			atFault = append(atFault, slices.Repeat([]bool{a.differs}, len([]rune(a.text)))...)
		}
	} else {
		c.printf("  %s%s\n", plainWords[v.Rule], policyNote(v))
		if v.Position > 0 {
			atFault[v.Position-1] = true
		}
	}
	if v.Rule == idnpolicy.RulePunycode || v.Rule == idnpolicy.RuleLength {
		return
	}
	if !dnsname.HasACEPrefix(r.Label) {
		label = dnsname.Unescape(label)
	}
	for i, char := range []rune(label) {
		line := fmt.Sprintf("%2d  %-7U %s%s", i+1, char, characterName(char), glyph(char))
		if atFault[i] {
			c.printf("  %s\n", c.paint(red, "> "+line))
		} else {
			c.printf("    %s\n", line)
		}
	}
}

func policyNote(v *idnpolicy.Error) string {
	if v.Policy == "" {
		return ""
	}
	return " (policy: " + dnsname.Visible(v.Policy) + ")"
}

func characterName(r rune) string { return cmp.Or(runenames.Name(r), "<unassigned>") }

// glyph comes last on its line, where its width cannot upset the columns.
func glyph(r rune) string {
	switch {
	case dnsname.Invisible(r) || r == ' ':
		return " (invisible)"
	case unicode.IsMark(r):
		return "  ◌" + string(r)
	default:
		return "  " + string(r)
	}
}
