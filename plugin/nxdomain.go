package plugin

import (
	"context"
	"slices"

	"github.com/coredns/coredns/plugin"
	"github.com/coredns/coredns/plugin/pkg/nonwriter"
	"github.com/miekg/dns"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
)

// denial returns an NXDOMAIN for the query that resolvers can cache and that no
// validator finds bogus, or nil if there is none to be had.
func (h *handler) denial(ctx context.Context, w dns.ResponseWriter, query *dns.Msg, zone string) *dns.Msg {
	theirs := h.ask(ctx, w, query.Copy())
	// With a CNAME in the answer, the rcode is about its target (RFC 6604).
	denied := theirs.Rcode == dns.RcodeNameError && len(theirs.Answer) == 0
	if denied && (theirs.Truncated || findSOA(theirs.Ns, query.Question[0].Name) != nil) {
		return replyLike(theirs, query)
	}

	// Asking for the SOA works with any backend, forward included.
	probe := new(dns.Msg).SetQuestion(zone, dns.TypeSOA).SetEdns0(dns.DefaultMsgSize, true)
	probe.RecursionDesired, probe.CheckingDisabled = query.RecursionDesired, query.CheckingDisabled
	apex := h.ask(ctx, w, probe)
	// If the zone is only a part of the served one, the SOA is in the authority section.
	soa := findSOA(slices.Concat(apex.Answer, apex.Ns), zone)
	opt := query.IsEdns0()
	// Both replies count, since cache may hold one of them from before the zone was signed.
	if soa == nil || opt != nil && opt.Do() && (maybeSigned(theirs) || maybeSigned(apex)) {
		if denied {
			return replyLike(theirs, query)
		}
		return nil
	}

	negative := *soa
	negative.Hdr.Ttl = min(soa.Hdr.Ttl, soa.Minttl) // RFC 2308, section 3
	reply := new(dns.Msg).SetRcode(query, dns.RcodeNameError)
	reply.Authoritative, reply.RecursionAvailable = apex.Authoritative, apex.RecursionAvailable
	reply.Ns = []dns.RR{&negative}
	return reply
}

// ask returns the next plugin's reply, or an empty message if it gives none.
// Its error is dropped, since the client gets a refusal either way.
func (h *handler) ask(ctx context.Context, w dns.ResponseWriter, query *dns.Msg) *dns.Msg {
	capture := nonwriter.New(w)
	growStack(false)
	_, _ = plugin.NextOrFailure(pluginName, h.next, ctx, capture, query)
	if capture.Msg == nil {
		return new(dns.Msg)
	}
	return capture.Msg
}

// replyLike copies a reply, which the next plugin may keep, and echoes the question.
func replyLike(theirs, query *dns.Msg) *dns.Msg {
	reply := *theirs
	reply.Question = query.Question[:1]
	return &reply
}

// findSOA returns the SOA of a zone that holds name.
func findSOA(records []dns.RR, name string) *dns.SOA {
	for _, rr := range records {
		if soa, ok := rr.(*dns.SOA); ok && dnsname.IsSubDomain(dns.CanonicalName(soa.Hdr.Name), name) {
			return soa
		}
	}
	return nil
}

// maybeSigned allows for signatures that did not fit.
func maybeSigned(m *dns.Msg) bool {
	return m.Truncated || slices.ContainsFunc(m.Answer, isSignature) || slices.ContainsFunc(m.Ns, isSignature)
}

func isSignature(rr dns.RR) bool { return rr.Header().Rrtype == dns.TypeRRSIG }
