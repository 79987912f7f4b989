package plugin

import (
	"context"
	"slices"

	"github.com/coredns/coredns/plugin"
	"github.com/miekg/dns"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/judge"
)

// registeredMeanwhile reports whether a variant has been delegated since transfers
// from the primary began to fail. Our labels cannot know, but the next plugin does.
func registeredMeanwhile(ctx context.Context, next plugin.Handler, w dns.ResponseWriter, query *dns.Msg, z zone, verdict *judge.Verdict) bool {
	if verdict.Violation.Rule != idnpolicy.RuleVariant || len(z.settings.Primaries) == 0 || !z.Failing() {
		return false
	}
	name := dns.CanonicalName(dnsname.Join(verdict.Label, z.Name))
	// NS gets the referral even when the client asked for the DS, which the zone answers itself.
	probe := new(dns.Msg).SetQuestion(name, dns.TypeNS).SetEdns0(dns.DefaultMsgSize, false)
	probe.RecursionDesired = query.RecursionDesired
	return slices.ContainsFunc(ask(ctx, next, w, probe).Ns, func(rr dns.RR) bool {
		return rr.Header().Rrtype == dns.TypeNS && dns.CanonicalName(rr.Header().Name) == name
	})
}
