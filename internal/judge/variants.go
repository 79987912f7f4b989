package judge

import (
	"slices"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
)

// A Variant is a label in both spellings.
type Variant struct{ Unicode, ASCII string }

// Variants lists, in code point order, up to limit labels that registering label
// would block under the zone. Those that pass anyway, being registered, allowed
// or plain ASCII, are left out.
func (z *Zone) Variants(label string, limit int) (variants []Variant, truncated bool) {
	var all []string
	for _, policy := range z.Policies {
		some, more, _ := policy.Variants(label, limit) // a policy that refuses the label has none
		all, truncated = append(all, some...), truncated || more
	}
	slices.Sort(all)
	all = slices.Compact(all)
	for _, text := range all[:min(len(all), limit)] {
		ascii, _ := idnpolicy.ToASCII(text)
		if verdict := z.Judge(dnsname.Join(ascii, z.Name)); verdict.Outcome != ASCII && !verdict.Allowed && !z.Registry.Contains(ascii) {
			variants = append(variants, Variant{text, ascii})
		}
	}
	return variants, truncated || len(all) > limit
}
