package main

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/check"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/explain"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/judge"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/lists"
)

// printCheck prints the verdict on one line, and indents all else beneath it.
func (c *console) printCheck(input string, r check.Result, repaired string) {
	title, colour := brief(dnsname.Trim(input)), green
	if r.Name != "" {
		title = dnsname.Describe(r.Name)
	}
	if r.Violation != nil {
		colour = red
	}
	c.printf("%s: %s\n", title, strings.Join(append([]string{c.paint(colour, string(r.Outcome))}, remarks(r)...), ", "))
	if r.Violation != nil {
		c.explain(r)
	}
	for _, note := range notes(r) {
		c.printf("  %s\n", note)
	}
	if repaired != "" {
		c.printf("  Did you mean %s?\n", dnsname.Describe(repaired))
	}
}

// brief quotes the start of an input that is no name.
func brief(text string) string {
	if runes := []rune(text); len(runes) > 80 {
		text = string(runes[:80]) + "…"
	}
	return `"` + dnsname.Visible(text) + `"`
}

// remarks returns the words that follow the verdict.
func remarks(r check.Result) []string {
	var words []string
	if r.IsTaken() {
		if deeper, _ := r.DirectLabel(); deeper == "" {
			words = append(words, "registered")
		} else {
			words = append(words, "under a registered name")
		}
	}
	if why := whyItPasses(r); why != "" {
		words = append(words, why)
	} else if r.Outcome == judge.ASCII {
		words = append(words, "passes without a check")
	}
	return words
}

// notes returns the sentences that keep a reader from taking too much from a verdict.
func notes(r check.Result) []string {
	if r.Zone == nil {
		return nil
	}
	sentences := standingNotes(r)
	if policy := r.AcceptedBy(); policy != "" {
		sentences = append(sentences, "The policy "+policy+" accepts it. If the zone serves such names, add that policy to those that it has.")
	}
	switch {
	case r.Zone.Action(r.Verdict) != judge.Log:
	case r.Zone.Paused:
		sentences = append(sentences, "The server would only log this query and still answer it, because the pause file exists.")
	default:
		sentences = append(sentences, "The server would only log this query and still answer it, because the action is log.")
	}
	if r.Outcome == judge.Valid && !r.Allowed && r.Zone.Registry.Len() == 0 {
		sentences = append(sentences, "Variants were not checked, because no registered names are known. Give them with --registered.")
	}
	if deeper, _ := r.DirectLabel(); r.Violation == nil && !r.Zone.AllLabels && strings.Contains("."+deeper, ".xn--") {
		sentences = append(sentences, "Deeper labels were not checked ("+dnsname.Visible(dnsname.Unicode(deeper))+"). To check them, use --labels all.")
	}
	return sentences
}

func standingNotes(r check.Result) (sentences []string) {
	standing := r.Standing()
	show := func(label string) string { return dnsname.Visible(dnsname.UnicodeLabel(label)) }
	if standing.Senior != "" && r.Violation == nil && !r.Allowed {
		sentences = append(sentences, "It is the junior of "+show(standing.Senior)+". It resolves, because on_collision is pass.")
	}
	if standing.Created != "" {
		sentences = append(sentences, fmt.Sprintf("Its date of creation is %s, and that of %s is %s.", standing.Created, show(standing.Senior), standing.SeniorCreated))
	}
	for _, other := range standing.SameHolder {
		sentences = append(sentences, "It looks like "+show(other)+", but both have one holder, so neither is the junior of the other.")
	}
	if standing.Senior != "" || r.Violation != nil || !r.IsTaken() {
		return sentences
	}
	_, label := r.DirectLabel()
	for _, other := range r.Zone.Registry.Blockers(label) {
		switch {
		case slices.Contains(standing.SameHolder, other):
		case r.Zone.Juniors[other] == label:
			sentences = append(sentences, "It is the senior of "+show(other)+".")
		default:
			sentences = append(sentences, "It looks like "+show(other)+", which is registered too. "+whyNoJunior(r.Zone, label, other))
		}
	}
	return sentences
}

// whyNoJunior is for two registered look-alikes that have no known holder in common,
// when neither is the junior of the other.
func whyNoJunior(zone *judge.Zone, a, b string) string {
	if ranks := zone.Ranks(); zone.Export != nil && (ranks.Created(a) == "" || ranks.Created(b) == "") {
		return "Neither is the junior of the other, because the seniority file lacks a date for at least one."
	}
	return "Neither is known to be the junior of the other."
}

// explain prints a violation: the message, the rule, and the label's code points.
func (c *console) explain(r check.Result) {
	v, label := r.Violation, dnsname.UnicodeLabel(r.Label)
	c.printf("  %s\n", dnsname.Visible(v.Error()))
	switch {
	case r.Zone == nil && lists.IsAddress(r.Label):
		c.printf("  This is not a domain name: it is an IP address.\n")
	case r.Zone == nil && v.Rule == idnpolicy.RuleRepertoire:
		c.printf("  This is not a domain name, because it has %U %s in that place.\n", v.CodePoint, explain.CharacterName(v.CodePoint))
	case r.Zone == nil && v.Rule == idnpolicy.RuleLength && r.Label != "":
		c.printf("  This is what a database or a script writes for a missing value. If it is a label, write it with its zone.\n")
	case v.BlockedBy != "":
		blocker := dnsname.UnicodeLabel(v.BlockedBy)
		reason := "It looks like %s, which is registered.%s"
		if v.Rule != idnpolicy.RuleVariant {
			reason = "It is registered, but it looks like %s, which was registered before it.%s"
		}
		c.printf("  "+reason+"\n", dnsname.Visible(blocker), policyNote(v))
		var differs []bool
		for _, a := range explain.Compare(blocker, label) {
			differs = append(differs, slices.Repeat([]bool{a.Marked}, len([]rune(a.Text)))...)
		}
		c.printCodePoints(label, func(i int) bool { return differs[i] })
	default:
		c.printf("  %s%s\n", explain.Sentence(v.Rule), policyNote(v))
		if v.Rule == idnpolicy.RulePunycode || v.Rule == idnpolicy.RuleLength {
			return
		}
		if !dnsname.HasACEPrefix(r.Label) {
			label = dnsname.Unescape(label)
		}
		c.printCodePoints(label, func(i int) bool { return i+1 == v.Position })
	}
}

func (c *console) printCodePoints(label string, atFault func(index int) bool) {
	for i, char := range []rune(label) {
		line := fmt.Sprintf("%2d  %-7U %s%s", i+1, char, explain.CharacterName(char), glyph(char))
		if atFault(i) {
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
