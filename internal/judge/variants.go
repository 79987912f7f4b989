package judge

import (
	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
)

// A Variant is a label in both spellings.
type Variant struct{ Unicode, ASCII string }

// Variants lists, in code point order, up to limit labels that registering label
// would block under the zone, in any of its scripts. Those that are registered,
// allowed or plain ASCII and not judged are left out.
func (z *Zone) Variants(label string, limit int) (variants []Variant, truncated bool) {
	all, truncated, _ := idnpolicy.Variants(label, limit, z.Policies...) // an invalid label has none
	for _, text := range all {
		ascii, _ := idnpolicy.ToASCII(text)
		if verdict := z.Judge(dnsname.Join(ascii, z.Name)); verdict.Outcome != ASCII && !verdict.Allowed && !z.Registry.Contains(ascii) {
			variants = append(variants, Variant{text, ascii})
		}
	}
	return variants, truncated
}
