package judge

import (
	"slices"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
)

// Rules is all that decides a verdict, apart from the zone and its registered labels.
type Rules struct {
	// Policies make labels valid. If there are none, a zone gets its default ones.
	Policies []*idnpolicy.Policy
	// VariantPolicies only block. Under adds them to the zone's Policies.
	VariantPolicies []*idnpolicy.Policy
	// AllVariants also blocks the variants that are reserved for the holder.
	AllVariants bool
	Allow       *Allowlist
	// CheckASCII judges plain ASCII labels directly under the zone.
	CheckASCII bool
	// AllLabels checks deeper IDN labels for validity.
	AllLabels bool
	// ConfiguredZones holds the zones of every directive. A label that holds one passes.
	ConfiguredZones []string
	Actions
}

// Under returns the named zone with these rules, and with nothing registered.
func (r Rules) Under(name string) *Zone {
	if len(r.Policies) == 0 {
		r.Policies = defaultPolicies(name)
	}
	r.Policies = slices.Clone(r.Policies)
	for _, policy := range r.VariantPolicies {
		r.Policies = append(r.Policies, policy.VariantsOnly())
	}
	r.VariantPolicies = nil
	if r.AllVariants {
		for i, policy := range r.Policies {
			r.Policies[i] = policy.AllVariants()
		}
	}
	r.ConfiguredZones = ZonesBeneath(name, r.ConfiguredZones)
	return &Zone{Name: name, Rules: r, Registry: idnpolicy.NewBuilder(r.Policies...).Build()}
}

// ZonesBeneath returns those of zones that lie strictly beneath parent.
func ZonesBeneath(parent string, zones []string) []string {
	return slices.DeleteFunc(slices.Clone(zones), func(zone string) bool {
		return zone == parent || !dnsname.IsSubDomain(parent, zone)
	})
}
