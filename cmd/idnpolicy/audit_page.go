package main

import (
	"iter"
	"slices"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/report"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/textfile"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/withhold"
)

// newAuditPage gives the findings in the terms of the HTML report.
func newAuditPage(a *audit) report.Audit {
	listed := func(name string, place textfile.Place) report.Listed {
		return report.Listed{Name: name, Place: place.String()}
	}
	return report.Audit{
		Run: newRun(a.files, a.zones, a.unknownZones), Names: a.names(), Outside: a.gathering.outside.Count, SawNameServers: a.sawNameServers,
		Invalid: mapped(a.invalid.all(), func(n invalidName) report.Invalid {
			return report.Invalid{Listed: listed(n.name(), n.place()), Violation: n.violation(), DevanagariAccepts: n.devanagariAccepts}
		}),
		Collisions: mapped(a.collisions(), func(c collision) (shown report.Collision) {
			for i, e := range c.pair {
				shown.Names[i], shown.Seniors[i], shown.Denied[i] = listed(e.Name, e.Place), c.senior(i), c.denies(i)
			}
			return shown
		}),
		Dependents: mapped(slices.Values(a.dependents), func(d withhold.Dependent) report.Dependent {
			return report.Dependent{Listed: listed(d.Name, d.Place), Hosts: d.Hosts, All: d.All}
		}),
	}
}

func mapped[From, To any](all iter.Seq[From], convert func(From) To) iter.Seq[To] {
	return func(yield func(To) bool) {
		for item := range all {
			if !yield(convert(item)) {
				return
			}
		}
	}
}
