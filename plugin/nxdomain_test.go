package plugin

import (
	"context"
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/coredns/coredns/plugin"
	"github.com/miekg/dns"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/testenv"
)

func TestNXDOMAIN(t *testing.T) {
	const (
		signature = "\n@ RRSIG SOA 13 1 3600 20300101000000 20200101000000 1 xn--h2brj9c. AAAA\n@ NSEC @ SOA"
		wildcard  = "* A 192.0.2.1"
		delegated = "xn--11b7f NS ns.example."
	)
	failing := plugin.HandlerFunc(func(context.Context, dns.ResponseWriter, *dns.Msg) (int, error) {
		return dns.RcodeServerFailure, errors.New("no upstream")
	})
	// withSOAFrom answers as next does, but takes the SOA from elsewhere.
	withSOAFrom := func(apex, next plugin.Handler) plugin.HandlerFunc {
		return func(ctx context.Context, w dns.ResponseWriter, r *dns.Msg) (int, error) {
			if r.Question[0].Qtype == dns.TypeSOA {
				return apex.ServeDNS(ctx, w, r)
			}
			return next.ServeDNS(ctx, w, r)
		}
	}
	truncating := plugin.HandlerFunc(func(_ context.Context, w dns.ResponseWriter, r *dns.Msg) (int, error) {
		reply := exchange(t, served(t, bharat, ""), r)
		reply.Truncated = true
		return dns.RcodeSuccess, w.WriteMsg(reply)
	})
	signedWildcard := served(t, bharat, wildcard+"\n* RRSIG A 13 1 3600 20300101000000 20200101000000 1 xn--h2brj9c. AAAA")
	for name, tc := range map[string]struct {
		next   plugin.Handler
		do     bool
		rcode  int
		signed bool
	}{
		"absent":                    {served(t, bharat, ""), true, dns.RcodeNameError, false},
		"absent, signed":            {served(t, bharat, signature), true, dns.RcodeNameError, true},
		"wildcard":                  {served(t, bharat, wildcard), true, dns.RcodeNameError, false},
		"wildcard, signed":          {served(t, bharat, wildcard+signature), true, dns.RcodeRefused, false},
		"wildcard, signed, no DO":   {served(t, bharat, wildcard+signature), false, dns.RcodeNameError, false},
		"delegated":                 {served(t, bharat, delegated), true, dns.RcodeNameError, false},
		"delegated, signed":         {served(t, bharat, delegated+signature), true, dns.RcodeRefused, false},
		"delegated, signed, no DO":  {served(t, bharat, delegated+signature), false, dns.RcodeNameError, false},
		"an alias of an absent one": {served(t, bharat, "xn--11b7f CNAME absent"), false, dns.RcodeNameError, false},
		"part of a zone above":      {served(t, ".", "xn--11b7f."+bharat+" NS ns.example."), true, dns.RcodeNameError, false},
		"signatures were cut off":   {withSOAFrom(truncating, served(t, bharat, delegated)), true, dns.RcodeRefused, false},
		"an old SOA is cached":      {withSOAFrom(served(t, bharat, ""), signedWildcard), true, dns.RcodeRefused, false},
		"the backend fails":         {failing, false, dns.RcodeRefused, false},
	} {
		h := newHandler(t, "idnpolicy भारत {\non_invalid nxdomain\n}", tc.next)
		query := question("Xn--11B7f.xN--h2brj9c.")
		query.IsEdns0().SetDo(tc.do)
		reply := exchange(t, h, query)
		if reply.Rcode != tc.rcode || !strings.HasPrefix(testenv.EDE(reply), "sign:") || reply.Question[0] != query.Question[0] ||
			reply.Id != query.Id || len(reply.Answer) > 0 || slices.ContainsFunc(reply.Ns, isSignature) != tc.signed {
			t.Errorf("%s: got\n%v", name, reply)
		}
		if tc.rcode == dns.RcodeRefused {
			expectLog(t, "action=refuse")
			continue
		}
		if soa := findSOA(reply.Ns, bharat); soa == nil || !reply.Authoritative || !strings.HasPrefix(name, "absent") && soa.Hdr.Ttl != 300 {
			t.Errorf("%s: a resolver could not cache\n%v", name, reply)
		}
		expectLog(t, "action=nxdomain")
	}
}

func TestTheNextPluginsReplyIsNotChanged(t *testing.T) {
	kept := question(ascii("िक.भारत"))
	kept.Rcode, kept.Ns = dns.RcodeNameError, []dns.RR{&dns.SOA{Hdr: dns.RR_Header{Name: bharat, Rrtype: dns.TypeSOA}}}
	kept.IsEdns0().Option = append(make([]dns.EDNS0, 0, 2), &dns.EDNS0_NSID{Code: dns.EDNS0NSID, Nsid: "61"})
	before := kept.String()
	h := newHandler(t, "idnpolicy भारत {\non_invalid nxdomain\n}",
		plugin.HandlerFunc(func(_ context.Context, w dns.ResponseWriter, _ *dns.Msg) (int, error) { return 0, w.WriteMsg(kept) }))

	if reply := exchange(t, h, question(ascii("िक.भारत"))); len(reply.Extra) != 1 || len(reply.IsEdns0().Option) != 2 {
		t.Errorf("want one OPT with their option and ours, got %v", reply)
	}
	if reply := exchange(t, h, new(dns.Msg).SetQuestion(ascii("िक.भारत"), dns.TypeA)); len(reply.Extra) != 0 {
		t.Errorf("a client without EDNS got %v", reply)
	}
	if kept.String() != before || kept.IsEdns0().Option[:2][1] != nil {
		t.Errorf("their message became %v", kept)
	}
}
