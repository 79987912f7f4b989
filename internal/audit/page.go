package audit

import (
	"iter"
	"slices"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/judge"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/load"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/report"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/textfile"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/withhold"
)

// Page gives the findings in the terms of the HTML report.
func (a *Audit) Page(run report.Run) report.Audit {
	listed := func(name string, place textfile.Place) report.Listed {
		return report.Listed{Name: name, Place: place.String()}
	}
	return report.Audit{
		Run: run, Names: a.Labels(), Outside: a.Outside.Count, SawNameServers: !a.Names.Dependents.Empty(),
		Invalid: mapped(a.Invalid.All(), func(n load.InvalidName) report.Invalid {
			return report.Invalid{Listed: listed(n.Name(), n.Place()), Violation: n.Violation(), AcceptedBy: judge.AcceptedBy(n.Label)}
		}),
		Collisions: mapped(a.Collisions(), func(c Collision) (shown report.Collision) {
			for i, e := range c.Pair {
				shown.Names[i], shown.Seniors[i], shown.Denied[i] = listed(e.Name, e.Place), c.Senior(i), c.Denies(i)
			}
			shown.Created, shown.OneHolder = c.Created(), c.OneHolder()
			if c.Parked() {
				shown.Names[0].Place = "only in the seniority file"
			}
			return shown
		}),
		Dependents: mapped(slices.Values(a.Dependents), func(d withhold.Dependent) report.Dependent {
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
