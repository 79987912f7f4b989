//go:build unix

package test

import (
	"encoding/json"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/miekg/dns"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/rig"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/testenv"
)

// knownMix is sent twice, over UDP and over TCP.
var knownMix = []struct {
	name  string
	qtype uint16
	rule  string // as rig.RuleOf gives it; empty for a query that is not judged
}{
	{rig.Registered, dns.TypeNS, "valid"},
	{"www." + strings.ToUpper(rig.Registered), dns.TypeHTTPS, "valid"},
	{rig.ASCII("डोगरी.भारत"), 65280, "valid"},
	{rig.ASCII("िख.भारत"), dns.TypeA, "valid"}, // allowed
	{"nic." + rig.Bharat, dns.TypeA, "valid"},
	{`a\ \"\.b.` + rig.Bharat, dns.TypeTXT, "valid"},
	{rig.Invalid, dns.TypeA, "sign"},
	{"Mail." + strings.ToUpper(rig.Invalid), dns.TypeMX, "sign"},
	{rig.ASCII("िग.भारत"), dns.TypeAAAA, "sign"},
	{rig.ASCII("www.िग.किताब.भारत"), dns.TypeA, "sign"},
	{`\224\164\149.` + rig.Bharat, dns.TypeA, "punycode"},
	{rig.Variant, dns.TypeA, "variant"},
	{rig.Bharat, dns.TypeSOA, ""},
	{rig.Invalid, dns.TypeAXFR, ""},
	{"xn--11b7f.example.", dns.TypeA, ""},
}

const knownMixReplayed = `idnpolicy: "labels all" would deny names beneath registered names. They are not listed as registered, but they may be in use. Queries for them: 2
{"kind":"name","ascii":"xn--11b7f.xn--h2brj9c","unicode":"िक.भारत","verdict":"invalid","rule":"sign","registered":true,"queries":4}
{"kind":"name","ascii":"\\224\\164\\149.xn--h2brj9c","unicode":"\\224\\164\\149.भारत","verdict":"invalid","rule":"punycode","registered":false,"queries":2}
{"kind":"name","ascii":"xn--11b4aa6a3fd3h.xn--h2brj9c","unicode":"कित्ताब.भारत","verdict":"blocked","rule":"variant","registered":false,"queries":2}
{"kind":"name","ascii":"xn--31b3f.xn--11b4aya5ed.xn--h2brj9c","unicode":"िग.किताब.भारत","verdict":"invalid","rule":"sign","registered":false,"queries":2}
{"kind":"name","ascii":"xn--31b3f.xn--h2brj9c","unicode":"िग.भारत","verdict":"invalid","rule":"sign","registered":false,"queries":2}
{"kind":"client","prefix":"127.0.0.0/24","queries":12}
{"kind":"summary","queries":30,"valid":8,"ascii":4,"invalid":10,"blocked":2,"outside":6,"skipped":0}
`

func knownMixZone() string {
	return rig.ZoneFile(rig.Bharat, rig.Registered, rig.Invalid, "िख.भारत")
}

func startKnownMixServer(t *testing.T, flags ...string) *rig.Server {
	t.Helper()
	return rig.Start(t, "log\nfile bharat.zone "+rig.Bharat+"\nidnpolicy भारत {\nlabels all\nallow िख\n}", rig.Files{"bharat.zone": knownMixZone()}, flags...)
}

func sendKnownMix(to rig.Peer) {
	for _, network := range []string{"udp", "tcp"} {
		for _, q := range knownMix {
			to.Exchange(network, new(dns.Msg).SetQuestion(q.name, q.qtype))
		}
	}
}

// Each recorder returns a function that gives what it has written so far.
var recorders = map[string]func(t *testing.T) (recording func() string){
	"tcpdump": func(t *testing.T) func() string {
		if runtime.GOOS != "linux" || os.Geteuid() != 0 {
			t.Skip("capturing on lo needs root on Linux")
		}
		s := startKnownMixServer(t)
		tcpdump := rig.Spawn(t, s.Dir, testenv.Program(t, "tcpdump"), "-i", "lo", "-Z", "root", "-U", "-w", "mix.pcap", "host 127.0.0.1 and port "+s.Port)
		tcpdump.AwaitLog("listening on lo", 1)
		sendKnownMix(s.Peer)
		return func() string { return testenv.Read(t, filepath.Join(s.Dir, "mix.pcap")) }
	},
	"Knot's dnstap": func(t *testing.T) func() string {
		// The module comes by a reload, so that it misses the queries that waited for Knot.
		knot := rig.Knot().Start(t, rig.Zone{Text: knownMixZone()})
		sink := filepath.Join(knot.Dir, "mix.tap")
		knot.Write("knot.conf", strings.Replace(testenv.Read(t, filepath.Join(knot.Dir, "knot.conf")), "template:\n  - id: default\n",
			"mod-dnstap:\n  - id: all\n    sink: "+sink+"\n    responses-with-queries: on\ntemplate:\n  - id: default\n    global-module: mod-dnstap/all\n", 1))
		knot.Run("knotc", "-c", "knot.conf", "reload")
		sendKnownMix(knot.Peer)
		knot.Stop()
		return func() string { return testenv.Read(t, sink) }
	},
	"BIND's query log": func(t *testing.T) func() string {
		bind := rig.BIND().Start(t, rig.Zone{Text: knownMixZone()})
		bind.Run("rndc", "-c", "rndc.conf", "querylog", "on")
		sendKnownMix(bind.Peer)
		// In the foreground, named writes all categories to one stream.
		return func() (queries string) {
			for line := range strings.Lines(bind.Log()) {
				if strings.Contains(line, " query: ") {
					queries += line
				}
			}
			return queries
		}
	},
	"CoreDNS's log": func(t *testing.T) func() string {
		s := startKnownMixServer(t)
		sendKnownMix(s.Peer)
		return s.Log
	},
	"CoreDNS's log in JSON": func(t *testing.T) func() string {
		s := startKnownMixServer(t, "-log-format=json")
		sendKnownMix(s.Peer)
		return s.Log
	},
}

func TestEveryRecorderGivesTheSameReplay(t *testing.T) {
	s := startKnownMixServer(t)
	for name, record := range recorders {
		t.Run(name, func(t *testing.T) {
			recording, got, status := record(t), "", 0
			defer func() {
				if got != knownMixReplayed || status != 1 {
					t.Errorf("got status %d and\n%s\nwant 1 and\n%s", status, got, knownMixReplayed)
				}
			}()
			rig.Eventually(t, "the whole recording", func() bool {
				path := testenv.Write(t, filepath.Join(s.Dir, "recording"), recording())
				got, status = rig.RunStatus(t, s.Dir, rig.Binary(t, "idnpolicy"), "replay", "--json", "--conf", s.Corefile, path)
				return strings.Contains(got, `"summary","queries":30,`) && !strings.Contains(got, "ends in the middle")
			})
		})
	}
}

func TestCheckWithTheCorefileGivesTheServersVerdictOnTheKnownMix(t *testing.T) {
	s := startKnownMixServer(t)
	for _, q := range knownMix {
		// check has no type, so it is compared with a query for an address.
		served := rig.RuleOf(s.Ask(q.name))
		if served == "REFUSED" || served == "SERVFAIL" { // no zone of the server has this name
			served = "valid"
		}
		out, _ := rig.RunStatus(t, s.Dir, rig.Binary(t, "idnpolicy"), "check", "--json", "--conf", s.Corefile, q.name)
		checked := struct{ Rule string }{"valid"}
		if err := json.Unmarshal([]byte(out), &checked); err != nil || checked.Rule != served || q.rule != "" && q.rule != served {
			t.Errorf("%s: the server says %s, want %q; check says %s", q.name, served, q.rule, out)
		}
	}
}
