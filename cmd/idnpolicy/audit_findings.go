package main

import (
	"errors"
	"iter"
	"slices"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/judge"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/lists"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/withhold"
)

// An audit is what was found among the registered names.
type audit struct {
	gathering *gathering
	zones     []*judge.Zone
	// files holds the inputs that had names.
	files []string
	// unknownZones holds the zones that were asked for, but got no name.
	unknownZones []string

	invalid           invalidNames
	rules             map[idnpolicy.Rule]int
	devanagariAccepts int

	dependents     []withhold.Dependent
	sawNameServers bool
}

func newAudit(s *setup, files []string) (*audit, error) {
	g, servers := s.newGathering(), withhold.NewDependents(s.zones)
	a := &audit{gathering: g, rules: map[idnpolicy.Rule]int{}}
	g.invalid, g.tryDates = a.addInvalid, true
	g.seen = func(e lists.Entry) {
		servers.Add(e)
		if e.File != "" && !slices.Contains(a.files, e.File) {
			a.files = append(a.files, e.File)
		}
	}

	// This is checked before the Corefile's own sources can fill the zones.
	if err := g.read(files); err != nil {
		return nil, err
	}
	if g.inside == 0 && g.outside.Count > 0 {
		g.reportOutside()
		return nil, errAllOutside
	}
	zones, err := g.gather()
	if err != nil {
		return nil, err
	}
	a.zones = zones
	switch {
	case a.names() == 0 && g.outside.Count > 0:
		return nil, errAllOutside
	case len(files) == 0 && !slices.ContainsFunc(zones, g.knowsNamesOf):
		return nil, errors.New("nothing was audited, because the Corefile gives no registered names; give a list or a zone file")
	}
	if len(s.zones) > 0 {
		a.unknownZones = zonesWithoutNames(zones)
	}
	a.dependents, a.sawNameServers = servers.Find(zones), !servers.Empty()
	return a, nil
}

var errAllOutside = errors.New("nothing was audited, because every name lies outside the zones; check --zone or the zones of the Corefile")

func (a *audit) addInvalid(zone *judge.Zone, e lists.Entry, violation *idnpolicy.Error) {
	label := labelIn(zone, e.Name)
	from := origin{zone, e.File, e.Bare, judge.DevanagariWouldAccept(zone, label)}
	a.invalid.add(invalidName{from, label, e.Line})
	a.rules[violation.Rule]++
	if from.devanagariAccepts {
		a.devanagariAccepts++
	}
}

func labelIn(zone *judge.Zone, name string) string {
	return dnsname.TrimDot(dnsname.TrimZone(name, zone.Name))
}

func (a *audit) names() (n int) {
	for _, zone := range a.zones {
		n += zone.Registry.Len()
	}
	return n
}

// A collision is two registered names that look alike.
type collision struct {
	zone *judge.Zone
	pair [2]lists.Entry
}

// collisions finds the pairs anew, as there can be more of them than of names.
func (a *audit) collisions() iter.Seq[collision] {
	return func(yield func(collision) bool) {
		for _, zone := range a.zones {
			for pair := range a.gathering.collisions(zone) {
				if !yield(collision{zone, pair}) {
					return
				}
			}
		}
	}
}

// senior returns the name that one of the pair is the junior of, or "".
func (c collision) senior(i int) string {
	if label := c.zone.Juniors[labelIn(c.zone, c.pair[i].Name)]; label != "" {
		return dnsname.Join(label, c.zone.Name)
	}
	return ""
}

// junior returns the index of the pair's junior, or -1. Among three look-alikes, its
// senior may be the third. If both are juniors of others, their other pairs say so.
func (c collision) junior() int {
	for i := range c.pair {
		if senior := c.senior(i); senior == c.pair[1-i].Name || senior != "" && c.senior(1-i) == "" {
			return i
		}
	}
	return -1
}

// denies reports whether one of the pair stops resolving, once any pause is over.
func (c collision) denies(i int) bool {
	return c.zone.OnCollision.Denies() && c.zone.Judge(c.pair[i].Name).Violation != nil
}
