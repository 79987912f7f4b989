package plugin

import (
	"context"
	"slices"
	"strings"
	"testing"

	"github.com/coredns/coredns/core/dnsserver"
	"github.com/coredns/coredns/plugin"
	"github.com/coredns/coredns/plugin/metrics"
	"github.com/coredns/coredns/plugin/pkg/dnstest"
	"github.com/coredns/coredns/plugin/pkg/nonwriter"
	"github.com/coredns/coredns/plugin/test"
	"github.com/coredns/coredns/request"
	"github.com/miekg/dns"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/testenv"
)

const denyByNXDOMAIN = "idnpolicy भारत {\non_invalid nxdomain\n}"

// altered answers as next does, and then lets change at the reply.
func altered(t *testing.T, next plugin.Handler, change func(query, reply *dns.Msg)) plugin.HandlerFunc {
	return func(_ context.Context, w dns.ResponseWriter, r *dns.Msg) (int, error) {
		reply := exchange(t, next, r)
		change(r, reply)
		return dns.RcodeSuccess, w.WriteMsg(reply)
	}
}

func TestTheBackendsCookieAndItsCallsToAskAgainReachTheClient(t *testing.T) {
	const cookie = "0123456789abcdef0123456789abcdef"
	delegating := served(t, bharat, "xn--11b7f NS ns.example.")
	limit := func(reply *dns.Msg) { reply.Truncated, reply.Answer, reply.Ns = true, nil, nil }
	for name, tc := range map[string]struct {
		change    func(isProbe bool, reply *dns.Msg)
		rcode     int
		truncated bool
	}{
		"our own NXDOMAIN": {func(bool, *dns.Msg) {}, dns.RcodeNameError, false},
		"our own REFUSED":  {func(_ bool, reply *dns.Msg) { reply.Answer = nil }, dns.RcodeRefused, false},
		"BADCOOKIE":        {func(_ bool, reply *dns.Msg) { reply.Rcode, reply.Ns = dns.RcodeBadCookie, nil }, dns.RcodeBadCookie, false},
		"a rate limit":     {func(_ bool, reply *dns.Msg) { limit(reply) }, dns.RcodeSuccess, true},
		"a cut referral":   {func(_ bool, reply *dns.Msg) { reply.Truncated = true }, dns.RcodeSuccess, true},
		"a limit on the probe": {func(isProbe bool, reply *dns.Msg) {
			if isProbe {
				limit(reply)
			}
		}, dns.RcodeSuccess, true},
	} {
		h := newHandler(t, denyByNXDOMAIN, altered(t, delegating, func(query, reply *dns.Msg) {
			reply.SetEdns0(1232, false).IsEdns0().Option = []dns.EDNS0{&dns.EDNS0_COOKIE{Code: dns.EDNS0COOKIE, Cookie: cookie}}
			tc.change(query.Question[0].Qtype == dns.TypeSOA, reply)
		}))
		reply := exchange(t, h, question(ascii("िक.भारत")))
		showsName := slices.ContainsFunc(reply.Ns, func(rr dns.RR) bool { return rr.Header().Rrtype == dns.TypeNS })
		if reply.Rcode != tc.rcode || reply.Truncated != tc.truncated || showsName || !strings.Contains(reply.String(), cookie) {
			t.Errorf("%s: got\n%v", name, reply)
		}
	}
}

func TestAnotherClassIsRefused(t *testing.T) {
	for _, class := range []uint16{dns.ClassCHAOS, dns.ClassHESIOD, dns.ClassANY} {
		query := question(ascii("िक.भारत"))
		query.Question[0].Qclass = class
		if reply := exchange(t, newHandler(t, denyByNXDOMAIN, served(t, bharat, "")), query); reply.Rcode != dns.RcodeRefused || len(reply.Ns) > 0 {
			t.Errorf("got\n%v", reply)
		}
		expectLog(t, "action=refuse")
	}
}

func TestTheEDEGivesWayBeforeAnyRecord(t *testing.T) {
	signature := "@ RRSIG SOA 13 1 3600 20300101000000 20200101000000 1 xn--h2brj9c. " + strings.Repeat("AAAA", 160)
	backend := served(t, bharat, signature+"\n@ NSEC @ SOA")
	h := newHandler(t, denyByNXDOMAIN, backend)
	seen := map[string]bool{}
	for size := uint16(512); size < 900; size++ {
		query := new(dns.Msg).SetQuestion(ascii("िक.भारत"), dns.TypeA).SetEdns0(size, true)
		sent := func(from plugin.Handler) *dns.Msg {
			reply := exchange(t, from, query.Copy())
			must(t, request.NewScrubWriter(query.Copy(), &test.ResponseWriter{}).WriteMsg(reply))
			return reply
		}
		ours, theirs := sent(h), sent(backend)
		if ours.Truncated != theirs.Truncated || len(ours.Ns) != len(theirs.Ns) {
			t.Fatalf("in %d octets, got\n%v\nwhere the backend alone gives\n%v", size, ours, theirs)
		}
		seen[testenv.EDE(ours)] = true
	}
	if !seen[""] || !seen["sign:"] || len(seen) != 3 {
		t.Errorf("want no EDE, the rule alone, and the whole text; got %v", seen)
	}
}

func TestQueriesOfOtherPlugins(t *testing.T) {
	enter := func(w dns.ResponseWriter) dns.ResponseWriter {
		return metrics.NewRecorder(dnstest.NewRecorder(request.NewScrubWriter(question(bharat), w)))
	}
	outer := enter(&test.ResponseWriter{})
	for name, tc := range map[string]struct {
		depth            int
		w                dns.ResponseWriter
		neighbor         string
		answered, logged bool
	}{
		"a client":                 {0, outer, "dns64", true, true},
		"file follows a CNAME":     {1, enter(nonwriter.New(outer)), "dns64", false, false},
		"template follows a CNAME": {0, enter(nonwriter.New(outer)), "template", false, false},
		"dns64 asks again":         {0, enter(nonwriter.New(outer)), "dns64", true, false},
	} {
		h := newHandler(t, "idnpolicy", answerAll)
		h.neighbors = chain{&changingZone{name: tc.neighbor}}
		answered := h.enforce(context.WithValue(t.Context(), dnsserver.LoopKey{}, tc.depth), tc.w, question(ascii("िक.भारत")))
		if wasLogged := strings.Contains(logged.take(), "violation"); answered != tc.answered || wasLogged != tc.logged {
			t.Errorf("%s: answered %t, logged %t", name, answered, wasLogged)
		}
	}
}

func TestTheAncestorsOfAZonePass(t *testing.T) {
	h := newHandler(t, "idnpolicy भारत {\nascii check\nlabels all\n}\nidnpolicy x.gov.भारत x.माँ.क.भारत", answerAll)
	expect(t, h, map[string]string{
		"gov.भारत": "pass", "माँ.क.भारत": "pass", "x.gov.भारत": "pass", "ov.भारत": "repertoire", "माँ.ख.भारत": "repertoire", "िक.gov.भारत": "sign",
	})
	if reply := exchange(t, h, question("GoV.xn--H2brj9c.")); reply.Rcode != passed {
		t.Errorf("got %v", reply)
	}
}
