package main

import (
	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/audit"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/judge"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/load"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/withhold"
)

type invalidRecord struct {
	jsonLine
	Kind              string `json:"kind"`
	ASCII             string `json:"ascii"`
	Unicode           string `json:"unicode"`
	Zone              string `json:"zone,omitempty"`
	Rule              string `json:"rule"`
	Message           string `json:"message"`
	File              string `json:"file"`
	Line              int    `json:"line"`
	Encoded           string `json:"encoded,omitempty"`
	AcceptedBy        string `json:"accepted_by,omitempty"`
	DevanagariAccepts bool   `json:"devanagari_accepts,omitempty"`
}

type collisionRecord struct {
	jsonLine
	Kind       string    `json:"kind"`
	Labels     [2]string `json:"labels"`
	Zone       string    `json:"zone,omitempty"`
	Files      [2]string `json:"files"`
	Lines      [2]int    `json:"lines"`
	Junior     string    `json:"junior,omitempty"`
	Created    [2]string `json:"created,omitzero"`
	SameHolder bool      `json:"same_holder,omitempty"`
}

type dependentRecord struct {
	jsonLine
	Kind    string   `json:"kind"`
	ASCII   string   `json:"ascii"`
	Unicode string   `json:"unicode"`
	Hosts   []string `json:"hosts"`
	All     bool     `json:"all,omitempty"`
	File    string   `json:"file"`
	Line    int      `json:"line"`
}

type summaryRecord struct {
	jsonLine
	Kind              string                 `json:"kind"`
	Names             int                    `json:"names"`
	Invalid           int                    `json:"invalid"`
	Collisions        int                    `json:"collisions"`
	Rules             map[idnpolicy.Rule]int `json:"rules"`
	Dependents        int                    `json:"dependents,omitempty"`
	DevanagariAccepts int                    `json:"devanagari_accepts,omitempty"`
	Accepted          judge.Accepted         `json:"accepted,omitempty"`
}

func newSummaryRecord(a *audit.Audit, collisions int) summaryRecord {
	return summaryRecord{
		Kind: "summary", Names: a.Labels(), Invalid: a.Invalid.Count, Collisions: collisions, Rules: a.Rules,
		Dependents: len(a.Dependents), Accepted: a.Accepted,
	}
}

func printAuditJSON(c *console, a *audit.Audit) summaryRecord {
	forDevanagari := 0
	for n := range a.Invalid.All() {
		record := newInvalidRecord(n)
		if printJSON(c, record); record.DevanagariAccepts {
			forDevanagari++
		}
	}
	collisions := 0
	for found := range a.Collisions() {
		collisions++
		printJSON(c, newCollisionRecord(found))
	}
	for _, d := range a.Dependents {
		printJSON(c, newDependentRecord(d))
	}
	totals := newSummaryRecord(a, collisions)
	totals.DevanagariAccepts = forDevanagari
	printJSON(c, totals)
	return totals
}

func newInvalidRecord(n load.InvalidName) invalidRecord {
	violation, name := n.Violation(), n.Name()
	if n.Bare {
		name = n.Label + "."
	}
	record := invalidRecord{
		Kind: "invalid", ASCII: dnsname.ASCII(name), Unicode: dnsname.Unicode(name), Zone: dnsname.TrimDot(n.Zone.Name),
		Rule: string(violation.Rule), Message: violation.Error(), File: n.File, Line: n.Line,
		AcceptedBy: judge.AcceptedBy(n.Label), DevanagariAccepts: judge.DevanagariWouldAccept(n.Zone.Zone, n.Label),
	}
	if encoded := dnsname.Encoded(name); encoded != name {
		record.Encoded = dnsname.ASCII(encoded)
	}
	return record
}

func newCollisionRecord(c audit.Collision) collisionRecord {
	record := collisionRecord{Kind: "collision", Zone: dnsname.TrimDot(c.Zone.Name), SameHolder: c.OneHolder()}
	for i, e := range c.Pair {
		record.Labels[i], record.Files[i], record.Lines[i] = c.Label(i), e.File, e.Line
	}
	if i := c.Junior(); i >= 0 {
		record.Junior, record.Created = record.Labels[i], c.Created()
	}
	return record
}

func newDependentRecord(d withhold.Dependent) dependentRecord {
	record := dependentRecord{Kind: "dependent", ASCII: dnsname.ASCII(d.Name), Unicode: dnsname.Unicode(d.Name), All: d.All, File: d.File, Line: d.Line}
	for _, host := range d.Hosts {
		record.Hosts = append(record.Hosts, dnsname.ASCII(host))
	}
	return record
}
