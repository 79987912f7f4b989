package main

import (
	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy"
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
name is blocked only if it has the registered names: give --registered or --conf.

Examples:

	idnpolicy check "कु'न.भारत"
	idnpolicy check --registered names.csv कित्ताब.भारत
	idnpolicy check --policy dogri,devanagari माँ.भारत
	idnpolicy check --conf Corefile कित्ताब.भारत
	idnpolicy check --json < names.txt`
}

type checkRecord struct {
	jsonLine
	Input      string        `json:"input"`
	ASCII      string        `json:"ascii"`
	Unicode    string        `json:"unicode"`
	Verdict    judge.Outcome `json:"verdict"`
	Zone       string        `json:"zone,omitempty"`
	Registered bool          `json:"registered,omitempty"`
	Allowed    bool          `json:"allowed,omitempty"`
	Rule       string        `json:"rule,omitempty"`
	Message    string        `json:"message,omitempty"`
	Position   int           `json:"position,omitempty"`
	BlockedBy  string        `json:"blocked_by,omitempty"`
	AcceptedBy string        `json:"accepted_by,omitempty"`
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
	var names, forDevanagari int
	err = c.eachInput(cmd.Names, func(input string) {
		name, r := srv.ruleTyped(input)
		c.findings = c.findings || r.Violation != nil
		names++
		if r.needsDevanagari() {
			forDevanagari++
		}
		repaired := srv.repair(input, r)
		if cmd.JSON {
			printJSON(c, newCheckRecord(input, name, r, repaired))
			return
		}
		c.printCheck(input, name, r, repaired)
	})
	if names > 1 && forDevanagari > 0 && !cmd.JSON {
		c.printf("Of these %d names, the policy devanagari would accept %d that Dogri refuses.\n", names, forDevanagari)
	}
	return err
}

func newCheckRecord(input, name string, r ruling, repaired string) checkRecord {
	record := checkRecord{
		Input: input, ASCII: dnsname.ASCII(name), Unicode: dnsname.Unicode(name),
		Verdict: r.Outcome, Registered: r.isTaken(name), Allowed: r.Allowed, Suggestion: dnsname.Unicode(repaired),
	}
	if r.zone != nil {
		record.Zone = dnsname.TrimDot(r.zone.Name)
	}
	if r.needsDevanagari() {
		record.AcceptedBy = idnpolicy.Devanagari().Name()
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
	case r.zone == nil && r.Violation == nil:
		return "not judged: it is the name of a zone, or it is not under any of the zones"
	}
	return ""
}

// directLabel returns the label of name that lies right under the zone that
// judged it, and the labels to its left.
func (r ruling) directLabel(name string) (deeper, label string) {
	if dnsname.Parent(name) != dnsname.Root { // a bare label lacks the zone
		name = dnsname.TrimZone(name, r.zone.Name)
	}
	return dnsname.CutLast(name)
}

// isTaken reports whether name is registered, or lies beneath a name that is.
func (r ruling) isTaken(name string) bool {
	if r.zone == nil {
		return false
	}
	_, label := r.directLabel(name)
	return r.zone.Registry.Contains(dnsname.Unescape(label))
}

// needsDevanagari reports whether Dogri refuses a label that devanagari accepts.
func (r ruling) needsDevanagari() bool {
	return r.Outcome == judge.Invalid && r.zone != nil && dnsname.HasACEPrefix(r.Label) && judge.DevanagariWouldAccept(r.zone, r.Label)
}
