package withhold

import (
	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/judge"
)

// A zoneSet judges the names in a zone's records, each by its governing zone.
type zoneSet struct {
	names []string
	zones []*judge.Zone
}

func newZoneSet(zones []*judge.Zone) zoneSet {
	var s zoneSet
	for _, zone := range zones {
		if zone.Name != dnsname.Root {
			s.names, s.zones = append(s.names, zone.Name), append(s.zones, zone)
		}
	}
	return s
}

// fault returns the zone and its verdict if name is at or beneath a label that is
// invalid or a junior, and otherwise nil. A variant is only missing from a list,
// and a wildcard is nobody's name.
func (s zoneSet) fault(name string) (*judge.Zone, judge.Verdict) {
	i := judge.Governing(s.names, name)
	if i < 0 || s.names[i] == name {
		return nil, judge.Verdict{}
	}
	verdict := s.zones[i].Judge(name)
	if verdict.Violation == nil || verdict.Violation.Rule == idnpolicy.RuleVariant || verdict.Label == "*" {
		return nil, judge.Verdict{}
	}
	return s.zones[i], verdict
}

// faultyName returns the shortest name that the zone refuses, at or above one
// that it does refuse.
func faultyName(zone *judge.Zone, name string) string {
	for {
		parent := dnsname.Parent(name)
		if parent == zone.Name || zone.Judge(parent).Violation == nil {
			return name
		}
		name = parent
	}
}
