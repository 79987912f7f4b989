package report

import (
	"io"
	"iter"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy"
)

// These keep a page quick to open. Invalid names are limited by rule, so that a
// common fault cannot hide a rare one.
const (
	maxInvalidPerRule = 200
	maxCollisions     = 500
	maxDependents     = 500
	maxHosts          = 13
)

type auditPage struct {
	heading
	Names, Outside int

	Invalid int
	// Accepted counts the invalid names by the policy that would accept them.
	Accepted map[string]int
	Rules    []ruleBar
	ByRule   map[idnpolicy.Rule]selection[invalidRow]

	Collisions selection[*pair]
	WithJunior int

	Dependents     selection[dependentRow]
	WithNoServer   int
	SawNameServers bool
}

type invalidRow struct {
	refusal
	Place      string
	AcceptedBy string
}

type dependentRow struct {
	Dependent
	Servers selection[string]
}

// WriteAudit writes the page of an audit. Its memory does not grow with the findings.
func WriteAudit(w io.Writer, audit Audit) error {
	page := &auditPage{heading: newHeading(audit.Run), Names: audit.Names, Outside: audit.Outside, SawNameServers: audit.SawNameServers}
	if audit.Invalid != nil {
		page.addInvalid(audit.Invalid)
	}
	collisions, withJunior := urgentFirst(audit.Collisions, maxCollisions, func(c Collision) bool { return c.Seniors != [2]string{} })
	page.Collisions, page.WithJunior = convert(collisions, newPair), withJunior

	dependents, withNoServer := urgentFirst(audit.Dependents, maxDependents, func(d Dependent) bool { return d.All })
	page.Dependents = convert(dependents, func(d Dependent) dependentRow { return dependentRow{d, firstOf(d.Hosts, maxHosts)} })
	page.WithNoServer = withNoServer
	return writePage(w, "audit.html", page)
}

func (p *auditPage) addInvalid(names iter.Seq[Invalid]) {
	p.Accepted = map[string]int{}
	byRule := map[idnpolicy.Rule]selection[Invalid]{}
	for name := range names {
		group := byRule[name.Violation.Rule]
		group.add(name, maxInvalidPerRule)
		byRule[name.Violation.Rule] = group
		p.Invalid++
		if name.AcceptedBy != "" {
			p.Accepted[name.AcceptedBy]++
		}
	}
	counts := map[idnpolicy.Rule]int{}
	p.ByRule = map[idnpolicy.Rule]selection[invalidRow]{}
	for rule, group := range byRule {
		counts[rule] = group.Total
		p.ByRule[rule] = convert(group, func(n Invalid) invalidRow {
			return invalidRow{newRefusal(n.Name, n.Violation), n.Place, n.AcceptedBy}
		})
	}
	p.Rules = ruleBars(counts)
}

// LeftOut counts the findings that are not on the page.
func (p *auditPage) LeftOut() int {
	n := p.Collisions.LeftOut() + p.Dependents.LeftOut()
	for _, group := range p.ByRule {
		n += group.LeftOut()
	}
	return n
}
