//go:build unix

package rig

import (
	"slices"
	"strings"

	"github.com/miekg/dns"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/testenv"
)

// RuleOf returns the rule that a denial of ours names, "valid" for a reply that the
// next plugin gave, or else the rcode.
func RuleOf(reply *dns.Msg) string {
	rule, _, explained := strings.Cut(testenv.EDE(reply), ":")
	switch {
	case explained && (reply.Rcode == dns.RcodeRefused || reply.Rcode == dns.RcodeNameError):
		return rule
	case !explained && isFromBackend(reply):
		return "valid"
	}
	return dns.RcodeToString[reply.Rcode]
}

// isFromBackend is for a reply with no EDE. It must have a record from the zone. An
// NXDOMAIN must also have had room for an EDE, or it could be one of ours.
func isFromBackend(reply *dns.Msg) bool {
	const longestEDE = 300
	hasData := slices.ContainsFunc(slices.Concat(reply.Answer, reply.Ns, reply.Extra), func(rr dns.RR) bool {
		return rr.Header().Rrtype != dns.TypeOPT && rr.Header().Rrtype != dns.TypeTSIG
	})
	if reply.Rcode == dns.RcodeNameError {
		packed := reply.Copy()
		packed.Compress = true
		opt := reply.IsEdns0()
		return hasData && !reply.Truncated && opt != nil && packed.Len()+longestEDE <= min(int(opt.UDPSize()), bufferSize)
	}
	return hasData && reply.Rcode == dns.RcodeSuccess
}
