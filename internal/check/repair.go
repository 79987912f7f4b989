package check

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/miekg/dns"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/judge"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/typos"
)

// Repair returns the name that input was meant to be, if that is another one and
// passes. r is the result of Check for input.
func (c *Checker) Repair(input string, r Result) string {
	if r.Zone != nil && r.Outcome != judge.Invalid {
		return ""
	}
	typed := unwrap(input)
	original, _ := dnsname.Parse(typed)
	for _, text := range []string{typed, withoutStrays(typed)} {
		again := c.Check(text)
		if again.Zone != nil && again.Outcome == judge.Invalid {
			again = c.Check(mendLabels(again.Name, again.Zone.Policies))
		}
		if again.Zone == nil || again.Violation != nil || again.Name == original {
			continue
		}
		// People copy the suggestion as it is shown, so that must read back the same.
		if c.Check(dnsname.Unicode(again.Name)).Name == again.Name {
			return again.Name
		}
	}
	return ""
}

// withoutStrays mends what is wrong with the text as a whole, and not with a label.
func withoutStrays(text string) string {
	if decoded, err := strconv.Unquote(`"` + text + `"`); err == nil {
		text = decoded
	}
	text = fullStopAndWord.ReplaceAllStringFunc(text, withDotBeforeCCTLD)
	// What follows a full name after a space is a record's type or the like.
	if fields := strings.Fields(text); len(fields) > 1 && strings.Contains(strings.TrimSuffix(fields[0], "."), ".") &&
		dnsname.IsASCII(strings.Join(fields[1:], "")) {
		text = fields[0]
	}
	// A port or a path comes from a URL.
	if at, inTLD := findStray(text); inTLD && strings.ContainsRune(":/", rune(text[at])) {
		text = text[:at]
	}
	text = strings.TrimRight(text, "।॥\u06D4!?")
	if !strings.Contains(text, ".") {
		return text // any other character may be meant as a part of the label
	}
	text = strings.TrimLeft(strings.TrimRightFunc(text, func(r rune) bool { return !fitsALabel(r) }), `(["`)
	// An invisible character in a zone makes another zone. The first label is left to mendLabels.
	if first, zone, found := strings.Cut(text, "."); found {
		return first + "." + typos.WithoutInvisible(zone)
	}
	return text
}

// On the keyboards of India's scripts, the key of the dot often gives a danda, or Urdu's full stop.
var fullStopAndWord = regexp.MustCompile(`[।\x{06D4}][\pL\pM]+`)

func withDotBeforeCCTLD(match string) string {
	_, width := utf8.DecodeRuneInString(match)
	if word, err := dnsname.Parse(match[width:]); err == nil && judge.UnderCCTLD(word) {
		return "." + match[width:]
	}
	return match
}

// mendLabels spells name with each invalid IDN label mended, where that can be done.
func mendLabels(name string, policies []*idnpolicy.Policy) string {
	valid := func(label string) bool { return idnpolicy.Check(label, policies...) == nil }
	labels := dns.SplitDomainName(name)
	for i, label := range labels {
		if text := dnsname.UnicodeLabel(label); text != label && !valid(text) {
			candidates := typos.Candidates(text)
			if best := slices.IndexFunc(candidates, func(c string) bool { return valid(c) || dnsname.IsASCII(c) }); best >= 0 {
				labels[i] = candidates[best]
			}
		}
	}
	return strings.Join(labels, ".")
}
