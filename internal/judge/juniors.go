package judge

import (
	"maps"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/seniority"
)

// Ranked returns a copy of z with the juniors that the evidence gives. It fills in
// the load's zone and registry.
func (z *Zone) Ranked(evidence seniority.Evidence, load seniority.Load) *Zone {
	load.Zone, load.Registry = z.Name, z.Registry
	ranking := evidence.Rank(load)
	next := z.WithJuniors(ranking.Juniors)
	next.Ranking = ranking
	return next
}

// WithJuniors returns a copy of z that has exactly these juniors. If they are
// violations, the registry is told, so that a query still costs one look-up.
func (z *Zone) WithJuniors(juniors seniority.Juniors) *Zone {
	next := *z
	next.Juniors = juniors
	if !z.JudgesJuniors() || maps.Equal(z.Juniors, juniors) {
		return &next
	}
	edit := z.Registry.Edit()
	for junior := range z.Juniors {
		if juniors[junior] == "" {
			edit.SetSenior(junior, "")
		}
	}
	for junior, senior := range juniors {
		if z.Juniors[junior] != senior {
			_, _ = edit.Add(junior, 0) // a transfer can have a label that the registry lacks
			edit.SetSenior(junior, senior)
		}
	}
	next.Registry = edit.Build()
	return &next
}
