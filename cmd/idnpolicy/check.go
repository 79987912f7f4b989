package main

import (
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/check"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/judge"
)

type checkCommand struct {
	Names []string `arg:"" optional:"" name:"name" sep:"none" help:"Labels or full names, in Unicode or ASCII. Default: read them from standard input, one on each line."`

	settingFlags
	JSON bool `name:"json" help:"Print one JSON object on each line."`
}

// Help implements kong.HelpProvider.
func (checkCommand) Help() string {
	return `It says whether each name is valid, invalid or blocked, and why. It can tell that a
name is blocked only if it has the registered names: give --registered, --seniority or --conf.

Examples:

	idnpolicy check "कु'न.भारत"
	idnpolicy check --registered names.csv कित्ताब.भारत
	idnpolicy check --seniority registry.csv --on-collision nxdomain पत्ता.भारत
	idnpolicy check --policy dogri,devanagari माँ.भारत
	idnpolicy check --conf Corefile कित्ताब.भारत
	idnpolicy check --json < names.txt`
}

type checkRecord struct {
	jsonLine
	Input         string        `json:"input"`
	ASCII         string        `json:"ascii"`
	Unicode       string        `json:"unicode"`
	Verdict       judge.Outcome `json:"verdict"`
	Zone          string        `json:"zone,omitempty"`
	Registered    bool          `json:"registered,omitempty"`
	Allowed       bool          `json:"allowed,omitempty"`
	Rule          string        `json:"rule,omitempty"`
	Message       string        `json:"message,omitempty"`
	Position      int           `json:"position,omitempty"`
	BlockedBy     string        `json:"blocked_by,omitempty"`
	Senior        string        `json:"senior,omitempty"`
	Created       string        `json:"created,omitempty"`
	SeniorCreated string        `json:"senior_created,omitempty"`
	SameHolder    []string      `json:"same_holder,omitempty"`
	AcceptedBy    string        `json:"accepted_by,omitempty"`
	Suggestion    string        `json:"suggestion,omitempty"`
}

// Run answers each name.
func (cmd checkCommand) Run(c *console) error {
	checker, err := cmd.newChecker(c)
	if err != nil {
		return err
	}
	names, accepted := 0, judge.Accepted{}
	err = c.eachInput(cmd.Names, func(input string) {
		r := checker.Check(input)
		c.findings = c.findings || r.Violation != nil
		names++
		accepted.Add(r.AcceptedBy())
		repaired := checker.Repair(input, r)
		if cmd.JSON {
			printJSON(c, newCheckRecord(input, r, repaired))
			return
		}
		c.printCheck(input, r, repaired)
	})
	if names > 1 && !cmd.JSON {
		for _, policy := range accepted.Policies() {
			c.printf("Of these %d names, the policy %s would accept %d of the invalid ones.\n", names, policy, accepted[policy])
		}
	}
	return err
}

func newCheckRecord(input string, r check.Result, repaired string) checkRecord {
	record := checkRecord{
		Input: input, ASCII: dnsname.ASCII(r.Name), Unicode: dnsname.Unicode(r.Name),
		Verdict: r.Outcome, Registered: r.IsTaken(), Allowed: r.Allowed, AcceptedBy: r.AcceptedBy(), Suggestion: dnsname.Unicode(repaired),
	}
	standing := r.Standing()
	record.Senior, record.Created, record.SeniorCreated, record.SameHolder = standing.Senior, standing.Created, standing.SeniorCreated, standing.SameHolder
	if r.Zone != nil {
		record.Zone = dnsname.TrimDot(r.Zone.Name)
	}
	if v := r.Violation; v != nil {
		record.Rule, record.Message, record.Position, record.BlockedBy = string(v.Rule), v.Error(), v.Position, v.BlockedBy
	} else {
		record.Message = whyItPasses(r)
	}
	return record
}

// whyItPasses is empty unless a name passes for a reason other than its label.
func whyItPasses(r check.Result) string {
	switch {
	case r.Allowed:
		return "on the allow list"
	case r.Zone == nil && r.Violation == nil:
		return "not judged: it is the name of a zone, or it is not under any of the zones"
	}
	return ""
}
