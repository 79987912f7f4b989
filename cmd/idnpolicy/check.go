package main

import (
	"strings"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/judge"
)

type checkCommand struct {
	Names []string `arg:"" optional:"" name:"name" sep:"none" help:"Labels or full names, in Unicode or ASCII. Default: one a line from standard input."`

	settingFlags
	JSON bool `name:"json" help:"Print an object a line."`
}

// Help implements kong.HelpProvider.
func (checkCommand) Help() string {
	return `Examples:

	idnpolicy check "कु'न.भारत"
	idnpolicy check --registered names.csv कित्ताब.भारत
	idnpolicy check --json < names.txt`
}

type checkRecord struct {
	jsonLine
	Input      string        `json:"input"`
	ASCII      string        `json:"ascii"`
	Unicode    string        `json:"unicode"`
	Verdict    judge.Outcome `json:"verdict"`
	Zone       string        `json:"zone,omitempty"`
	Allowed    bool          `json:"allowed,omitempty"`
	Rule       string        `json:"rule,omitempty"`
	Message    string        `json:"message,omitempty"`
	Position   int           `json:"position,omitempty"`
	BlockedBy  string        `json:"blocked_by,omitempty"`
	Suggestion string        `json:"suggestion,omitempty"`
}

// Run answers each name.
func (cmd checkCommand) Run(c *console) error {
	setup, err := cmd.load(c)
	if err != nil {
		return err
	}
	srv, err := setup.newServer(cmd.Registered)
	if err != nil {
		return err
	}
	return c.eachInput(cmd.Names, func(input string) {
		name, r := srv.ruleTyped(input)
		c.findings = c.findings || r.Violation != nil
		if repaired := srv.repair(name, r); cmd.JSON {
			printJSON(c, newCheckRecord(input, name, r, repaired))
		} else {
			c.printCheck(input, name, r, repaired)
		}
	})
}

func newCheckRecord(input, name string, r ruling, repaired string) checkRecord {
	record := checkRecord{
		Input: input, ASCII: dnsname.ASCII(name), Unicode: dnsname.Unicode(name),
		Verdict: r.Outcome, Allowed: r.Allowed, Suggestion: dnsname.Unicode(repaired),
	}
	if r.zone != nil {
		record.Zone = dnsname.TrimDot(r.zone.Name)
	}
	if v := r.Violation; v != nil {
		record.Rule, record.Message, record.Position, record.BlockedBy = string(v.Rule), v.Error(), v.Position, v.BlockedBy
	} else {
		record.Message = r.whyItPasses()
	}
	return record
}

// whyItPasses is empty unless a name passes for a reason other than its label.
func (r ruling) whyItPasses() string {
	switch {
	case r.Allowed:
		return "on the allow list"
	case r.zone == nil:
		return "not judged: it is a zone itself, or beneath none of the zones"
	}
	return ""
}

func (c *console) printCheck(input, name string, r ruling, repaired string) {
	title := brief(dnsname.Trim(input))
	if name != "" {
		title = dnsname.Describe(name)
	}
	if r.Violation == nil {
		note := r.whyItPasses()
		if note == "" && r.Outcome == judge.ASCII {
			note = "passes unjudged"
		}
		c.printf("%s: %s\n", title, strings.TrimSuffix(c.paint(green, string(r.Outcome))+", "+note, ", "))
	} else {
		c.printf("%s: %s\n", title, c.paint(red, string(r.Outcome)))
		c.explain(r)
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
