package relay

import (
	"context"
	"slices"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/judge"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/withhold"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/zonestore"
)

// A survey remembers the few names of a version that are of concern to the filter,
// so that the next decision need not read the whole zone.
type survey struct {
	zones []*judge.Zone
	names map[string]struct{}
}

// next gives the filter all that is of concern in the view, which has the records of
// this survey with the draft, unless that is nil.
func (s survey) next(ctx context.Context, apex string, zones []*judge.Zone, v zonestore.View, draft *zonestore.Draft, filter *withhold.Filter) (survey, error) {
	next, concerns := survey{zones, make(map[string]struct{}, len(s.names))}, withhold.Concerns(apex, zones)
	look := func(name string, records []zonestore.Record) {
		if len(records) == 0 || !concerns(name) {
			return
		}
		next.names[name] = struct{}{}
		for _, r := range records {
			filter.Survey(new(surveyRecord(name, r)))
		}
	}

	samePolicies := func(a, b *judge.Zone) bool { return slices.Equal(a.Policies, b.Policies) }
	if !slices.EqualFunc(s.zones, zones, samePolicies) || draft != nil && draft.Replaces() {
		for name, records := range v.Beneath(apex) {
			if err := ctx.Err(); err != nil {
				return s, err
			}
			look(name, records)
		}
		return next, nil
	}
	for name := range s.names {
		look(name, v.At(name))
	}
	if draft != nil {
		for name := range draft.Names() {
			look(name, v.At(name))
		}
	}
	for i, zone := range zones {
		for junior := range zone.Juniors {
			if s.zones[i].Juniors[junior] == "" {
				for name, records := range v.Beneath(dnsname.Join(junior, zone.Name)) {
					look(name, records)
				}
			}
		}
	}
	return next, nil
}
