package withhold

import (
	"iter"

	"github.com/miekg/dns"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/judge"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/zonefile"
)

// InRecords returns the zone as it judges some records that it was not loaded from,
// such as those of a transfer of apex. If they only delegate the zone, it has no juniors.
func InRecords(zone *judge.Zone, apex string, records iter.Seq[*zonefile.Record]) *judge.Zone {
	inZone := map[string]bool{}
	for _, label := range zone.Concerned() {
		inZone[label] = false
	}
	if len(inZone) == 0 {
		return zone
	}
	for r := range records {
		if r.Type == dns.TypeNS && len(r.Owner) > len(apex) && dnsname.IsSubDomain(r.Owner, zone.Name) {
			return zone.WithJuniors(nil)
		}
		label, _ := dnsname.LabelUnder(zone.Name, r.Owner)
		if _, matters := inZone[label]; matters && zonefile.Registers(r.Type) {
			inZone[label] = true
		}
	}
	return zone.WithJuniors(zone.Among(func(label string) bool { return inZone[label] }))
}
