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

// survey returns a filter that has seen all that is of concern in the view, which has the
// records of the last survey with the draft, unless that is nil.
func (r *Relay) survey(ctx context.Context, zones []*judge.Zone, v zonestore.View, draft *zonestore.Draft) (*withhold.Filter, survey, error) {
	zones = slices.Clone(zones)
	for i, z := range r.within {
		if z.Relay == nil || z.Relay.holder() != r {
			zones[i] = withhold.InRecords(zones[i], r.apex, recordsAround(v, r.apex, z.Name))
		}
	}
	last, next := r.surveyed, survey{zones, make(map[string]struct{}, len(r.surveyed.names))}
	filter, concerns := withhold.NewFilter(r.apex, zones), withhold.Concerns(r.apex, zones)
	look := func(name string, records []zonestore.Record) {
		if len(records) == 0 || !concerns(name) {
			return
		}
		next.names[name] = struct{}{}
		for _, record := range records {
			filter.Survey(new(surveyRecord(name, record)))
		}
	}

	samePolicies := func(a, b *judge.Zone) bool { return slices.Equal(a.Policies, b.Policies) }
	if !slices.EqualFunc(last.zones, zones, samePolicies) || draft != nil && draft.Replaces() {
		for name, records := range v.Beneath(r.apex) {
			if err := ctx.Err(); err != nil {
				return nil, last, err
			}
			look(name, records)
		}
		return filter, next, nil
	}
	for name := range last.names {
		look(name, v.At(name))
	}
	if draft != nil {
		for name := range draft.Names() {
			look(name, v.At(name))
		}
	}
	for i, zone := range zones {
		for junior := range zone.Juniors {
			if last.zones[i].Juniors[junior] == "" {
				for name, records := range v.Beneath(dnsname.Join(junior, zone.Name)) {
					look(name, records)
				}
			}
		}
	}
	return filter, next, nil
}
