// Package check judges names that a person has typed or pasted, as the server would
// judge queries for them, and suggests what a faulty one was meant to be.
package check

import (
	"iter"
	"slices"
	"strings"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/judge"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/lists"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/load"
)

// A Checker stands in for the plugin: it knows the zones and what is registered.
type Checker struct {
	// open is set if no zones were named.
	open  bool
	setup *load.Setup
	names []string
	zones []*judge.Zone
}

// New loads the registered names from the files. With a Corefile, a zone that has
// none there takes them from its own source.
func New(setup *load.Setup, files []string) (*Checker, error) {
	names, err := setup.Load(load.Request{Files: files, SharesBareLabels: true})
	if err != nil {
		return nil, err
	}
	c := &Checker{open: len(setup.Zones) == 0, setup: setup, zones: names.Judging()}
	for _, zone := range c.zones {
		c.names = append(c.names, zone.Name)
	}
	return c, nil
}

// A Result is a verdict, and the zone that gave it. The zone is nil for a name
// that the server does not judge.
type Result struct {
	judge.Verdict
	Zone *judge.Zone
	// Name is canonical. It is empty if the input was no name at all.
	Name string
}

// rule judges a canonical name. A bare label is tried under each named zone.
func (c *Checker) rule(name string) Result {
	if dnsname.Parent(name) != dnsname.Root {
		return c.ruleFullName(name)
	}
	if c.open {
		return ruleIn(c.zones[slices.Index(c.names, dnsname.Root)], name)
	}
	var results []Result
	for _, zone := range c.zones {
		results = append(results, ruleIn(zone, dnsname.Join(dnsname.TrimDot(name), zone.Name)))
	}
	return slices.MaxFunc(results, func(a, b Result) int { return a.weight() - b.weight() })
}

// weight prefers a zone whose script the label is in, and there the worst news.
func (r Result) weight() int {
	const beyondAnyPosition = 1000
	switch {
	case r.Outcome == judge.Blocked:
		return beyondAnyPosition + 1
	case r.Violation == nil:
		return beyondAnyPosition
	case r.Violation.Rule == idnpolicy.RuleRepertoire:
		return 2 * r.Violation.Position
	case r.Violation.Position == 0:
		return beyondAnyPosition - 1
	default:
		return 2*r.Violation.Position + 1
	}
}

func (c *Checker) ruleFullName(name string) Result {
	i := judge.Governing(c.names, name)
	if i < 0 || c.names[i] == name {
		if strings.Contains(name, "xn--") {
			return Result{Verdict: judge.Verdict{Outcome: judge.Valid}}
		}
		return Result{Verdict: judge.Verdict{Outcome: judge.ASCII}}
	}
	if c.names[i] != dnsname.Root {
		return ruleIn(c.zones[i], name)
	}
	// No list has names under this last label, so only bare labels are registered there.
	zone := *c.zones[i]
	labels, _ := dnsname.CutLast(name)
	zone.Name = name[len(labels):]
	if judge.UnderCCTLD(zone.Name) && !c.setup.Directives[0].NamesPolicy() {
		return ruleIn(c.addZone(zone.Name, zone.Registry.Labels()), name)
	}
	return ruleIn(&zone, name)
}

// addZone makes a ccTLD with its own default policies. That waits for a name under
// it, so that the policies of the other ccTLDs are never compiled.
func (c *Checker) addZone(tld string, bareLabels iter.Seq[string]) *judge.Zone {
	names := c.setup.NewNames(load.Options{})
	// These cannot fail: there is one zone, and the labels have fitted into a registry before.
	_ = names.Add(lists.Entry{Name: tld})
	for label := range bareLabels {
		_ = names.Add(lists.Entry{Name: dnsname.Join(label, tld)})
	}
	names.Finish()
	c.names, c.zones = append(c.names, tld), append(c.zones, names.Zones[0].Zone)
	return names.Zones[0].Zone
}

func ruleIn(zone *judge.Zone, name string) Result {
	return Result{Verdict: zone.Judge(name), Zone: zone}
}

// DirectLabel returns the label that lies right under the zone that
// judged it, and the labels to its left.
func (r Result) DirectLabel() (deeper, label string) {
	name := r.Name
	if dnsname.Parent(name) != dnsname.Root { // a bare label lacks the zone
		name = dnsname.TrimZone(name, r.Zone.Name)
	}
	return dnsname.CutLast(name)
}

// IsTaken reports whether the name is registered, or lies beneath a name that is.
func (r Result) IsTaken() bool {
	if r.Zone == nil {
		return false
	}
	_, label := r.DirectLabel()
	return r.Zone.Registry.Contains(dnsname.Unescape(label))
}

// AcceptedBy names a built-in policy that would accept an invalid label, if there is one.
func (r Result) AcceptedBy() string {
	if r.Outcome != judge.Invalid || r.Zone == nil {
		return ""
	}
	return judge.AcceptedBy(r.Label)
}

// A Standing is where a registered name stands among its look-alikes.
type Standing struct {
	// Senior is an A-label if the name is a junior, under any action. The dates
	// are empty if they are not known.
	Senior, Created, SeniorCreated string
	// SameHolder holds, for a name that is no junior, the look-alikes with its holder.
	SameHolder []string
}

// Standing is empty for a name that is not registered.
func (r Result) Standing() Standing {
	if !r.IsTaken() {
		return Standing{}
	}
	_, label := r.DirectLabel()
	ranks, senior := r.Zone.Ranks(), r.Zone.Juniors[label]
	if senior == "" {
		return Standing{SameHolder: ranks.SameHolder(label)}
	}
	return Standing{Senior: senior, Created: ranks.Created(label), SeniorCreated: ranks.Created(senior)}
}
