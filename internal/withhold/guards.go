package withhold

import (
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/judge"
)

// alwaysRemovable keeps the ordinary churn of a small zone from tripping the guard.
const alwaysRemovable = 100

// RemovesTooMany reports whether a new version that lacks some of the labels before
// it looks like an accident, such as an export that was cut short.
func RemovesTooMany(removed, before int, maxPercent float64) bool {
	return removed > alwaysRemovable && float64(removed)*100 > float64(before)*maxPercent
}

// OverLimit reports whether more of a zone's labels are to be withheld than limit,
// given the number of invalid ones. It needs no records. Such a load is most likely
// under a wrong policy, and a ledger that recorded it would release juniors for good.
// A pause does not count, since that is just what an operator does about a wrong policy.
func OverLimit(zone *judge.Zone, invalid, limit int) bool {
	enforcing, candidates := *zone, 0
	enforcing.Paused = false
	if enforcing.OnInvalid.Denies() {
		candidates = invalid
	}
	for junior := range zone.Juniors {
		if enforcing.Action(enforcing.Judge(dnsname.Join(junior, zone.Name))).Denies() {
			candidates++
		}
	}
	return candidates > limit
}
