package report

import (
	"cmp"
	"fmt"
	"strconv"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy"
)

var ruleTitles = map[idnpolicy.Rule]string{
	idnpolicy.RulePunycode:     "Wrongly encoded",
	idnpolicy.RuleLength:       "Too long or empty",
	idnpolicy.RuleRepertoire:   "Character not allowed",
	idnpolicy.RuleHyphen:       "Misplaced hyphen",
	idnpolicy.RuleSign:         "Misplaced sign",
	idnpolicy.RuleNukta:        "Misplaced nukta",
	idnpolicy.RuleHalant:       "Vowel after a halant",
	idnpolicy.RuleCluster:      "Too many joined consonants",
	idnpolicy.RuleRepeat:       "Same consonant three times",
	idnpolicy.RuleVariantLimit: "Too many look-alike syllables",
	idnpolicy.RulePlace:        "Misplaced letter or digit",
	idnpolicy.RuleMixing:       "Two forms mixed",
	idnpolicy.RuleLGR:          "Against the ruleset",
	idnpolicy.RuleIDNA:         "Against the IDNA standard",
	idnpolicy.RuleVariant:      "Look-alike, not registered",
	idnpolicy.RuleCollision:    "Look-alike, registered later",
}

func ruleTitle(rule idnpolicy.Rule) string { return cmp.Or(ruleTitles[rule], string(rule)) }

// number writes a count with commas.
func number(n int) string {
	digits := strconv.Itoa(n)
	for at := len(digits) - 3; at > 0; at -= 3 {
		digits = digits[:at] + "," + digits[at:]
	}
	return digits
}

// count writes a number with the words that agree with it.
func count(n int, one, many string) string {
	if n == 1 {
		return "1 " + one
	}
	return number(n) + " " + many
}

// share writes a percentage, and never rounds some to none or most to all.
func share(part, whole int) string {
	percent := 100 * float64(part) / float64(max(whole, 1))
	switch {
	case part == 0 || part == whole:
		return fmt.Sprintf("%.0f%%", percent)
	case percent < 0.1:
		return "under 0.1%"
	case percent > 99.9:
		return "over 99.9%"
	}
	return fmt.Sprintf("%.1f%%", percent)
}
