// Package audit finds what is wrong among registered names: invalid labels, pairs
// that look alike, and names that would lose their name servers.
package audit

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"slices"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/judge"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/lists"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/load"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/withhold"
)

// An Audit is what was found among the registered names.
type Audit struct {
	*load.Names
	// UnknownZones holds the zones that were asked for, but got no name.
	UnknownZones []string
	// Rules counts the invalid names by the rule that they break.
	Rules      map[idnpolicy.Rule]int
	Accepted   judge.Accepted
	Dependents []withhold.Dependent
}

// New reads all the files, so that bad input gives no results.
func New(setup *load.Setup, files []string) (*Audit, error) {
	names, err := setup.Load(load.Request{Files: files, TriesDates: true, Findings: true})
	switch {
	case errors.Is(err, load.ErrAllOutside):
		return nil, fmt.Errorf("nothing was audited, because %w", err)
	case err != nil:
		return nil, err
	case len(files) == 0 && !names.Known() && setup.Corefile != "":
		return nil, errors.New("nothing was audited, because the Corefile gives no registered names; give a list or a zone file")
	}
	a := &Audit{Names: names, Rules: map[idnpolicy.Rule]int{}, Accepted: judge.Accepted{}, Dependents: names.Dependents.Find(names.Judging())}
	for _, zone := range names.Zones {
		if len(setup.Zones) > 0 && zone.Registry.Len() == 0 {
			a.UnknownZones = append(a.UnknownZones, zone.Name)
		}
	}
	for n := range names.Invalid.All() {
		a.Rules[n.Violation().Rule]++
		a.Accepted.Add(judge.AcceptedBy(n.Label))
	}
	return a, nil
}

// A Collision is two registered names that look alike.
type Collision struct {
	Zone *judge.Zone
	Pair [2]lists.Entry
}

// Collisions finds the pairs anew, as there can be more of them than of names.
func (a *Audit) Collisions() iter.Seq[Collision] {
	return func(yield func(Collision) bool) {
		for _, zone := range a.Zones {
			for pair := range a.Names.Collisions(context.Background(), zone) {
				if !yield(Collision{zone.Zone, pair}) {
					return
				}
			}
		}
	}
}

// Label returns the A-label of one of the pair.
func (c Collision) Label(i int) string {
	return dnsname.TrimDot(dnsname.TrimZone(c.Pair[i].Name, c.Zone.Name))
}

// Senior returns the name that one of the pair is the junior of, or "".
func (c Collision) Senior(i int) string {
	if label := c.Zone.Juniors[c.Label(i)]; label != "" {
		return dnsname.Join(label, c.Zone.Name)
	}
	return ""
}

// Junior returns the index of the pair's junior, or -1. Among three look-alikes, its
// senior may be the third. If both are juniors of others, their other pairs say so.
func (c Collision) Junior() int {
	for i := range c.Pair {
		if senior := c.Senior(i); senior == c.Pair[1-i].Name || senior != "" && c.Senior(1-i) == "" {
			return i
		}
	}
	return -1
}

// Created returns the dates of the two, where they are known.
func (c Collision) Created() [2]string {
	return [2]string{c.Zone.Ranks().Created(c.Label(0)), c.Zone.Ranks().Created(c.Label(1))}
}

// OneHolder reports whether the two are known to have the same holder.
func (c Collision) OneHolder() bool {
	return slices.Contains(c.Zone.Ranks().SameHolder(c.Label(0)), c.Label(1))
}

// Parked reports whether the first of the pair is a senior that only the registry's export has.
func (c Collision) Parked() bool { return !c.Zone.Registry.Contains(c.Label(0)) }

// Denies reports whether one of the pair stops resolving, once any pause is over.
func (c Collision) Denies(i int) bool {
	return c.Zone.OnCollision.Denies() && c.Zone.Judge(c.Pair[i].Name).Registered
}
