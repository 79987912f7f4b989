package relay

import (
	"context"
	"iter"
	"maps"
	"slices"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/judge"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/withhold"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/zonestore"
)

// A survey is what the filter made of one version. It remembers the few names that were
// of concern, so that the next one need not read the whole zone.
type survey struct {
	zones     []*judge.Zone
	names     map[string]struct{}
	selection *withhold.Selection
}

// survey selects for a view, which has the records of the last survey with the draft, unless
// that is nil.
func (r *Relay) survey(ctx context.Context, zones []*judge.Zone, v zonestore.View, draft *zonestore.Draft) (survey, error) {
	zones = slices.Clone(zones)
	for i, z := range r.within {
		if z.Relay == nil || z.Relay.holder() != r {
			zones[i] = withhold.InRecords(zones[i], r.apex, recordsAround(v, r.apex, z.Name))
		}
	}
	last, concerns := r.surveyed, withhold.Concerns(r.apex, zones)
	if last.standsAfter(draft, zones, concerns) {
		last.zones = zones // the old ones would keep their registries in memory
		return last, nil
	}

	names, filter := make(map[string]struct{}, len(last.names)), withhold.NewFilter(r.apex, zones)
	for name, records := range last.namesToRead(v, r.apex, draft, zones) {
		if err := ctx.Err(); err != nil {
			return survey{}, err
		}
		if len(records) > 0 && concerns(name) {
			names[name] = struct{}{}
			for _, record := range records {
				filter.Survey(new(surveyRecord(name, record)))
			}
		}
	}
	return survey{zones, names, filter.Select(r.limit(), withheldBefore(v.Version))}, nil
}

func samePolicies(a, b *judge.Zone) bool { return slices.Equal(a.Policies, b.Policies) }

// standsAfter reports whether a draft leaves the selection as it is, as nearly every registration does.
func (s survey) standsAfter(draft *zonestore.Draft, zones []*judge.Zone, concerns func(string) bool) bool {
	judgeAlike := func(a, b *judge.Zone) bool {
		return samePolicies(a, b) && a.Allow == b.Allow && a.Actions == b.Actions && maps.Equal(a.Juniors, b.Juniors)
	}
	if draft == nil || draft.Replaces() || !slices.EqualFunc(s.zones, zones, judgeAlike) {
		return false
	}
	for name := range draft.Names() {
		if concerns(name) {
			return false
		}
	}
	return true
}

// namesToRead yields, with their records, all the names that may be of concern now. Some may come twice.
func (s survey) namesToRead(v zonestore.View, apex string, draft *zonestore.Draft, zones []*judge.Zone) iter.Seq2[string, []zonestore.Record] {
	if !slices.EqualFunc(s.zones, zones, samePolicies) || draft != nil && draft.Replaces() {
		return v.Beneath(apex)
	}
	names := slices.Collect(maps.Keys(s.names))
	if draft != nil {
		names = slices.AppendSeq(names, draft.Names())
	}
	for i, zone := range zones {
		for junior := range zone.Juniors {
			if s.zones[i].Juniors[junior] == "" {
				for name := range v.Beneath(dnsname.Join(junior, zone.Name)) {
					names = append(names, name)
				}
			}
		}
	}
	return func(yield func(string, []zonestore.Record) bool) {
		for _, name := range names {
			if !yield(name, v.At(name)) {
				return
			}
		}
	}
}
