package plugin

import (
	"context"
	"slices"

	"github.com/coredns/coredns/plugin"
	"github.com/coredns/coredns/plugin/pkg/nonwriter"
	"github.com/coredns/coredns/request"
	"github.com/miekg/dns"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
)

// deny returns an NXDOMAIN for the query that resolvers can cache and that no
// validator finds bogus, or REFUSED if there is none to be had. If the backend
// wants the client to ask again, with a cookie or over TCP, it returns that reply.
func deny(ctx context.Context, next plugin.Handler, w dns.ResponseWriter, query *dns.Msg, zone string) *dns.Msg {
	if query.Question[0].Qclass != dns.ClassINET {
		return new(dns.Msg).SetRcode(query, dns.RcodeRefused) // the zone has no SOA in that class
	}
	overUDP := (&request.Request{W: w, Req: query}).Proto() == "udp"
	theirs := ask(ctx, next, w, query.Copy())
	// With a CNAME in the answer, the rcode is about its target (RFC 6604).
	denied := theirs.Rcode == dns.RcodeNameError && len(theirs.Answer) == 0
	switch {
	case theirs.Rcode == dns.RcodeBadCookie, denied && (theirs.Truncated || findSOA(theirs.Ns, query.Question[0].Name) != nil):
		return replyLike(theirs, query)
	case theirs.Truncated && overUDP:
		return retryOverTCP(query, theirs)
	}

	// Asking for the SOA works with any backend, forward included. The cookie keeps
	// a backend that limits rates from taking the probe for a forged query.
	probe := new(dns.Msg).SetQuestion(zone, dns.TypeSOA).SetEdns0(dns.DefaultMsgSize, true)
	probe.RecursionDesired, probe.CheckingDisabled = query.RecursionDesired, query.CheckingDisabled
	probe.IsEdns0().Option = cookieOf(theirs)
	apex := ask(ctx, next, w, probe)
	// If the zone is only a part of the served one, the SOA is in the authority section.
	soa := findSOA(slices.Concat(apex.Answer, apex.Ns), zone)
	opt := query.IsEdns0()
	// Both replies count, since cache may hold one of them from before the zone was signed.
	if soa == nil || opt != nil && opt.Do() && (maybeSigned(theirs) || maybeSigned(apex)) {
		switch {
		case denied:
			return replyLike(theirs, query)
		case soa == nil && apex.Truncated && overUDP:
			return retryOverTCP(query, theirs)
		}
		return ownReply(query, dns.RcodeRefused, theirs)
	}

	negative := *soa
	negative.Hdr.Ttl = min(soa.Hdr.Ttl, soa.Minttl) // RFC 2308, section 3
	reply := ownReply(query, dns.RcodeNameError, theirs)
	reply.Authoritative, reply.RecursionAvailable = apex.Authoritative, apex.RecursionAvailable
	reply.Ns = []dns.RR{&negative}
	return reply
}

// ask returns the next plugin's reply, or an empty message if it gives none.
// Its error is dropped, since the client gets a refusal either way.
func ask(ctx context.Context, next plugin.Handler, w dns.ResponseWriter, query *dns.Msg) *dns.Msg {
	capture := nonwriter.New(w)
	growStack(false)
	_, _ = plugin.NextOrFailure(pluginName, next, ctx, capture, query)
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

// ownReply returns an empty reply with the cookie of theirs. A resolver that has
// seen a server's cookies takes a reply without one for a forgery (RFC 7873, section 5.3).
func ownReply(query *dns.Msg, rcode int, theirs *dns.Msg) *dns.Msg {
	reply := new(dns.Msg).SetRcode(query, rcode)
	if asked, cookie := query.IsEdns0(), cookieOf(theirs); asked != nil && cookie != nil {
		reply.SetEdns0(asked.UDPSize(), asked.Do()).IsEdns0().Option = cookie
	}
	return reply
}

// retryOverTCP has none of their records, which would show the denied name.
func retryOverTCP(query, theirs *dns.Msg) *dns.Msg {
	reply := ownReply(query, dns.RcodeSuccess, theirs)
	reply.Truncated, reply.Authoritative = true, theirs.Authoritative
	return reply
}

func cookieOf(m *dns.Msg) []dns.EDNS0 {
	if opt := m.IsEdns0(); opt != nil {
		for _, option := range opt.Option {
			if option.Option() == dns.EDNS0COOKIE {
				return []dns.EDNS0{option}
			}
		}
	}
	return nil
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
