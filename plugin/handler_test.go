package plugin

import (
	"context"
	"maps"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/coredns/coredns/plugin"
	"github.com/coredns/coredns/plugin/metadata"
	"github.com/coredns/coredns/plugin/test"
	"github.com/miekg/dns"
	"github.com/opentracing/opentracing-go"
	"github.com/opentracing/opentracing-go/mocktracer"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/testenv"
)

func list(tb testing.TB, content string) string {
	tb.Helper()
	return testenv.Write(tb, filepath.Join(tb.TempDir(), "list"), content)
}

func TestABareDirectiveGuardsBothTLDs(t *testing.T) {
	expect(t, newHandler(t, "idnpolicy", answerAll), map[string]string{
		"किताब.भारत": "pass", "తెలుగు.भारत": "repertoire", "తెలుగు.భారత్": "pass", "किताब.భారత్": "repertoire",
		"भारत": "pass", "िक.in": "pass", "िक.axn--h2brj9c": "pass", `xn--\.xn--h2brj9c`: "pass",
	})
	expectLog(t, "Zone भारत (xn--h2brj9c): variants are not blocked")
}

func TestTheLongestZoneGovernsAcrossDirectives(t *testing.T) {
	names := list(t, "किताब.सरकार.भारत\nपता\n")
	h := newHandler(t, "idnpolicy भारत in {\nregistered "+names+"\n}\n"+
		"idnpolicy सरकार.भारत माँ.भारत {\nregistered "+names+"\npolicy telugu dogri\n}", answerAll)
	expect(t, h, map[string]string{
		"कित्ताब.भारत": "pass", "कित्ताब.सरकार.भारत": "variant", "पत्ता.भारत": "variant", "पत्ता.सरकार.भारत": "variant",
		"తెలుగు.भारत": "repertoire", "తెలుగు.सरकार.भारत": "pass", "తెలుగు.in": "pass", "पत्ता.in": "variant",
		"माँ.भारत": "pass", "क.माँ.भारत": "pass", "िक.सरकार.भारत": "sign", "िक.किताब.भारत": "pass",
	})
}

func TestWhatGoesOnUntouched(t *testing.T) {
	h := newHandler(t, "idnpolicy", answerAll)
	for name, change := range map[string]func(*dns.Msg){
		"AXFR":        func(m *dns.Msg) { m.Question[0].Qtype = dns.TypeAXFR },
		"IXFR":        func(m *dns.Msg) { m.Question[0].Qtype = dns.TypeIXFR },
		"NOTIFY":      func(m *dns.Msg) { m.Opcode = dns.OpcodeNotify },
		"UPDATE":      func(m *dns.Msg) { m.Opcode = dns.OpcodeUpdate },
		"no question": func(m *dns.Msg) { m.Question = nil },
	} {
		query := question(ascii("िक.भारत"))
		if change(query); exchange(t, h, query).Rcode != passed {
			t.Errorf("%s did not pass", name)
		}
	}
}

func TestOnlyAClientWithEDNSGetsAnOPT(t *testing.T) {
	for _, action := range []string{"refuse", "nxdomain"} {
		h := newHandler(t, "idnpolicy {\non_invalid "+action+"\n}", served(t, bharat, ""))
		if reply := exchange(t, h, new(dns.Msg).SetQuestion(ascii("िक.भारत"), dns.TypeA)); len(reply.Extra) > 0 {
			t.Errorf("%s: got %v", action, reply.Extra)
		}
	}
}

func TestEachKindOfViolationHasItsOwnAction(t *testing.T) {
	h := newHandler(t, "idnpolicy {\nregistered "+list(t, "किताब\n")+"\non_invalid log\n}", answerAll)
	if reply := exchange(t, h, question(ascii("िक.भारत"))); reply.Rcode != passed || len(reply.Extra) > 0 {
		t.Errorf("log changed the reply: %v", reply)
	}
	if reply := exchange(t, h, question(ascii("कित्ताब.भारत"))); reply.Rcode != dns.RcodeRefused || testenv.EDE(reply) != "variant: blocked by xn--11b4aya5ed" {
		t.Errorf("got %v", reply)
	}
	expectLog(t,
		"violation client=10.240.0.1 name=xn--11b7f.xn--h2brj9c. label=िक rule=sign action=log type=A\n",
		"label=कित्ताब rule=variant action=refuse blocked_by=xn--11b4aya5ed type=A\n")
}

func TestTheEDEIsShortASCIIWhateverARuleIsCalled(t *testing.T) {
	name := "नियम" + strings.Repeat("x", 200)
	ruleset := list(t, `<lgr xmlns="urn:ietf:params:xml:ns:lgr-1.0"><data><char cp="0915"/></data><rules><rule name="`+name+
		`"><any/></rule><action disp="invalid" match="`+name+`"/></rules></lgr>`)
	got := testenv.EDE(exchange(t, newHandler(t, "idnpolicy {\nlgr "+ruleset+"\n}", answerAll), question(ascii("क.भारत"))))
	if want := ("lgr: breaks rule ????" + strings.Repeat("x", 100))[:100]; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestMetadata(t *testing.T) {
	h := newHandler(t, "idnpolicy {\nregistered "+list(t, "किताब\n")+"\n}", answerAll)
	h.metadata = true
	for name, want := range map[string]string{
		"किताब.भारत": "valid - किताब", "कित्ताब.भारत": "blocked variant कित्ताब", "a.क\u202e.भारत": `invalid repertoire क\u202E`,
		"nic.भारत": "ascii - nic", "भारत": "- - -",
	} {
		ctx := metadata.ContextWithMetadata(context.Background())
		if _, err := h.ServeDNS(ctx, &test.ResponseWriter{}, question(ascii(name))); err != nil {
			t.Fatal(err)
		}
		got := []string{"-", "-", "-"}
		for i, key := range []string{"verdict", "rule", "label"} {
			if value := metadata.ValueFunc(ctx, "idnpolicy/"+key); value != nil {
				got[i] = value()
			}
		}
		if strings.Join(got, " ") != want {
			t.Errorf("%s: got %v, want %s", name, got, want)
		}
	}
}

var doNothing = plugin.HandlerFunc(func(context.Context, dns.ResponseWriter, *dns.Msg) (int, error) { return 0, nil })

// passingNames take the paths that must not allocate.
var passingNames = map[string]string{
	"registered": "xn--11b4aya5ed.xn--h2brj9c.",
	"mixed-case": "wWw.Xn--11B4aYa5eD.xN--H2bRj9C.",
	"allowed":    "xn--h1b3g0b.xn--h2brj9c.",
	"ascii":      "nic.xn--h2brj9c.",
	"outside":    "xn--11b7f.example.",
}

func passingHandler(tb testing.TB) *handler {
	tb.Helper()
	return newHandler(tb, "idnpolicy {\nregistered "+list(tb, "किताब\nमाँ\n")+"\nallow माँ.भारत\n}", doNothing)
}

func TestPassingAllocatesNothing(t *testing.T) {
	h, w := passingHandler(t), &test.ResponseWriter{}
	for kind, name := range passingNames {
		query := question(name)
		if got := testing.AllocsPerRun(100, func() { _, _ = h.ServeDNS(context.Background(), w, query) }); got != 0 {
			t.Errorf("%s: got %v allocations", kind, got)
		}
	}
}

func TestTheNextPluginKeepsItsSpanInATrace(t *testing.T) {
	tracer := mocktracer.New()
	ctx := opentracing.ContextWithSpan(context.Background(), tracer.StartSpan("query"))
	if _, err := passingHandler(t).ServeDNS(ctx, &test.ResponseWriter{}, question(bharat)); err != nil || len(tracer.FinishedSpans()) != 1 {
		t.Errorf("got %v and the spans %v", err, tracer.FinishedSpans())
	}
}

func TestTheEndOfTheChainIsAnError(t *testing.T) {
	h := passingHandler(t)
	h.next = nil
	if rcode, err := h.ServeDNS(context.Background(), &test.ResponseWriter{}, question(bharat)); rcode != dns.RcodeServerFailure || err == nil {
		t.Errorf("got %d, %v", rcode, err)
	}
}

func BenchmarkServeDNS(b *testing.B) {
	h, w := passingHandler(b), &test.ResponseWriter{}
	run := func(kind, name string) {
		b.Run(kind, func(b *testing.B) {
			b.ReportAllocs()
			for query := question(name); b.Loop(); {
				_, _ = h.ServeDNS(context.Background(), w, query)
			}
		})
	}
	for _, kind := range slices.Sorted(maps.Keys(passingNames)) {
		run(kind, passingNames[kind])
	}
	run("refused", "xn--11b7f.xn--h2brj9c.")
}

func FuzzServeDNS(f *testing.F) {
	for _, labels := range []string{"\x09xn--11b7f", "\x04XN--", "\x03क", "\x01\\\x03a.b", "\x11xn--11b4aa6a3fd3h", "\x01 \x0bxn--11b-\n\"'"} {
		f.Add([]byte(labels), true)
		f.Add([]byte(labels), false)
	}
	zone := served(f, bharat, "xn--11b4aya5ed NS ns.example.\n* A 192.0.2.1")
	h := newHandler(f, "idnpolicy भारत {\nlabels all\nascii check\nallow माँ a.ाक.भारत\non_variant nxdomain\nlog_rate 1000000\n}", zone)

	f.Fuzz(func(t *testing.T, labels []byte, edns bool) {
		name, _, err := dns.UnpackDomainName(append(labels[:len(labels):len(labels)], "\x0bxN--h2brj9c\x00"...), 0)
		if err != nil || !dns.IsSubDomain(bharat, name) {
			return
		}
		query := new(dns.Msg).SetQuestion(name, dns.TypeA)
		if edns {
			query.SetEdns0(dns.MinMsgSize, false)
		}
		logged.take()
		reply := exchange(t, h, query)
		if reply.Rcode != dns.RcodeRefused && reply.Rcode != dns.RcodeNameError {
			return
		}
		wire, err := reply.Pack()
		if err != nil || len(wire) > dns.MinMsgSize || reply.Question[0].Name != name || !edns && len(reply.Extra) > 0 {
			t.Fatalf("got %v, %v", reply, err)
		}
		if ede := testenv.EDE(reply); len(ede) > maxExtraText || !dnsname.IsASCII(ede) {
			t.Fatalf("got the EDE %q", ede)
		}
		for line := range strings.Lines(logged.take()) {
			if line = strings.TrimSuffix(line, "\n"); strings.ContainsFunc(line, dnsname.Invisible) || len(strings.Fields(line)) > 12 || line[0] != '[' {
				t.Fatalf("logged %q", line)
			}
		}
	})
}
