package withhold

import (
	"slices"
	"strings"

	"github.com/miekg/dns"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/judge"
)

// Concerns returns a test for the canonical names whose records can bear on a Selection
// of an unsigned zone, whatever is paused or allowed. A Filter that surveys only those
// selects the same. A name comes to be of concern only if the zones have new
// policies, or if its label becomes a junior.
func Concerns(apex string, zones []*judge.Zone) func(name string) bool {
	var strictest []*judge.Zone
	for _, zone := range zones {
		strict := *zone
		strict.Allow, strict.Paused = nil, false
		strictest = append(strictest, &strict)
	}
	set := newZoneSet(strictest)
	return func(name string) bool {
		zone, verdict := set.fault(name)
		// Beneath a label that is only logged, and that may be allowed, a deeper one can call for more.
		return zone != nil && (zone.AllLabels || zone.Action(verdict).Denies()) ||
			name == apex || strings.HasPrefix(name, "*.") || slices.Contains(set.names, name)
	}
}

// ShowsSigned reports whether an RRSIG that covers this type makes its zone a signed
// one. With an offline key, the signer's input has signatures of the key records.
func ShowsSigned(covered uint16) bool {
	return covered != dns.TypeDNSKEY && covered != dns.TypeCDS && covered != dns.TypeCDNSKEY
}
