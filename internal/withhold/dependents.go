package withhold

import (
	"fmt"
	"slices"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/judge"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/lists"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/textfile"
)

// A Dependent is a name that stays, but has name servers under a refused label.
type Dependent struct {
	// Name and Hosts, which are the servers that it loses, are canonical.
	Name  string
	Hosts []string
	// All is set if it has no other server.
	All bool
	// Place is that of the NS record for the first of Hosts.
	textfile.Place
}

// String says what the name loses, for a warning.
func (d Dependent) String() string {
	share := "some"
	if d.All {
		share = "all"
	}
	return fmt.Sprintf("%s loses %s of its name servers: %s", judge.Describe(lists.Entry{Name: d.Name, Place: d.Place}), share, dnsname.DescribeAll(d.Hosts))
}

// Dependents collects the NS records of a zone, in any order, to find the
// dependents once the verdicts are known.
type Dependents struct {
	zones []string
	log   delegationLog
}

// NewDependents collects for the named zones. With none, a server counts if it
// is under its owner's TLD or under an IDN one.
func NewDependents(zones []string) *Dependents { return &Dependents{zones: zones} }

// Add takes note of an entry, if it has a Host.
func (d *Dependents) Add(e lists.Entry) {
	if e.Host == "" {
		return
	}
	next := delegation{owner: e.Name, place: e.Place}
	if d.mayBeJudged(e.Host, e.Name) {
		next.host = e.Host
	}
	if next.host != "" || d.log.last.host != "" || d.log.last.owner != next.owner {
		d.log.add(next)
	}
}

func (d *Dependents) mayBeJudged(host, owner string) bool {
	if len(d.zones) > 0 || host == dnsname.Root {
		return judge.Governing(d.zones, host) >= 0
	}
	labels, tld := dnsname.CutLast(host)
	return dnsname.HasACEPrefix(tld) || dnsname.IsSubDomain(host[len(labels):], owner)
}

// Empty reports whether no NS record was added, so that dependents are unknown.
func (d *Dependents) Empty() bool { return len(d.log.chunks) == 0 }

// Find returns, in the order of their records, the dependents of the labels that
// are invalid or juniors. An action of log counts, so that a trial shows them.
func (d *Dependents) Find(zones []*judge.Zone) []Dependent {
	set := newZoneSet(zones)
	return d.FindUnder(func(name string) bool {
		zone, _ := set.fault(name)
		return zone != nil
	})
}

// FindUnder is Find for any choice of refused names, such as [Selection.Withholds].
func (d *Dependents) FindUnder(refused func(name string) bool) []Dependent {
	var found []Dependent
	index := map[string]int{}
	for ns := range d.log.all() {
		if ns.host == "" || !refused(ns.host) || refused(ns.owner) {
			continue
		}
		i, known := index[ns.owner]
		if !known {
			i, index[ns.owner] = len(found), len(found)
			found = append(found, Dependent{Name: ns.owner, All: true, Place: ns.place})
		}
		if !slices.Contains(found[i].Hosts, ns.host) {
			found[i].Hosts = append(found[i].Hosts, ns.host)
		}
	}
	if len(found) == 0 {
		return nil
	}
	for ns := range d.log.all() {
		if i, known := index[ns.owner]; known && !slices.Contains(found[i].Hosts, ns.host) {
			found[i].All = false
		}
	}
	return found
}
