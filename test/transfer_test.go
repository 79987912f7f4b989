//go:build unix

package test

import (
	"fmt"
	"net/http"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/miekg/dns"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/rig"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/testenv"
)

func delegation(name string) []dns.RR {
	return []dns.RR{&dns.NS{Hdr: dns.RR_Header{Name: rig.ASCII(name), Rrtype: dns.TypeNS, Class: dns.ClassINET, Ttl: 3600}, Ns: "ns.example."}}
}

func registration(name string) *dns.Msg {
	update := new(dns.Msg).SetUpdate(bharat)
	update.Insert(delegation(name))
	return update
}

func deletion(name string) *dns.Msg {
	update := new(dns.Msg).SetUpdate(bharat)
	update.Remove(delegation(name))
	return update
}

func startKnot(t *testing.T, primary rig.Peer, secondaries []*rig.Server) {
	t.Helper()
	// Its control socket's path must be short.
	runDir, err := os.MkdirTemp("", "knot")
	rig.Must(t, err)
	t.Cleanup(func() { _ = os.RemoveAll(runDir) })
	dir := rig.Files{"db": rig.ZoneFile(bharat, registered), "knot.conf": fmt.Sprintf(`
server:
  listen: 127.0.0.1@%s
  rundir: %s
database:
  storage: %[2]s
log:
  - target: stderr
    any: info
remote:
  - id: first
    address: 127.0.0.1@%s
  - id: second
    address: 127.0.0.1@%s
acl:
  - id: loopback
    address: 127.0.0.1
    action: [transfer, update]
zone:
  - domain: %s
    storage: .
    file: db
    acl: loopback
    notify: [first, second]
`, primary.Port, runDir, secondaries[0].Port, secondaries[1].Port, bharat)}.Write(t)
	rig.Spawn(t, dir, testenv.Program(t, "knotd"), "-c", "knot.conf").AwaitLog("server started", 1)
}

func TestSecondariesFollowThePrimary(t *testing.T) {
	testenv.Program(t, "knotd")
	primary := rig.NewPeer(t)
	var secondaries []*rig.Server
	for _, reload := range []string{"50ms", "1h"} { // the second has only NOTIFY to go by
		s := rig.StartCorefile(t, rig.InBlock(bharat,
			"ready {ready}\nidnpolicy {\nreload "+reload+"\n}\nsecondary {\ntransfer from "+primary.Address+"\n}"), t.TempDir())
		s.Expect(map[string]string{invalid: "sign", variant: "SERVFAIL"})
		if status, _ := s.Get("ready", "/ready"); status == http.StatusOK {
			t.Error("ready before the first transfer")
		}
		secondaries = append(secondaries, s)
	}
	startKnot(t, primary, secondaries)

	for _, step := range []struct {
		update     *dns.Msg
		name, want string
	}{
		{nil, variant, "variant"},
		{registration("पता.भारत"), "पत्ता.भारत", "variant"},
		{deletion("पता.भारत"), "पत्ता.भारत", "valid"},
	} {
		if step.update != nil && primary.Exchange("tcp", step.update).Rcode != dns.RcodeSuccess {
			t.Fatalf("the primary refused %v", step.update)
		}
		for _, s := range secondaries {
			s.Await(step.name, step.want)
		}
	}
	for _, s := range secondaries {
		if status, _ := s.Get("ready", "/ready"); status != http.StatusOK {
			t.Error("not ready after the transfer")
		}
	}
}

const keyName, keySecret = "key.", "c2VjcmV0IGZvciB0ZXN0cyBvbmx5"

// signedExchange fails unless the reply has a TSIG that verifies.
func signedExchange(t *testing.T, p rig.Peer, query *dns.Msg) *dns.Msg {
	t.Helper()
	reply, err := p.Try(dns.Client{TsigSecret: map[string]string{keyName: keySecret}, Timeout: 20 * time.Second},
		query.SetTsig(keyName, dns.HmacSHA256, 300, time.Now().Unix()))
	if err != nil || reply.IsTsig() == nil {
		t.Fatalf("got %v and\n%v", err, reply)
	}
	return reply
}

func transferIn(t *testing.T, p rig.Peer) []string {
	t.Helper()
	envelopes, err := new(dns.Transfer).In(new(dns.Msg).SetAxfr(bharat), p.Address)
	rig.Must(t, err)
	var records []string
	for envelope := range envelopes {
		rig.Must(t, envelope.Error)
		for _, rr := range envelope.RR {
			records = append(records, rr.String())
		}
	}
	slices.Sort(records)
	return records
}

func TestTransfersUpdatesAndTSIGAreAsWithoutThePlugin(t *testing.T) {
	startWith := func(directive string) *rig.Server {
		return rig.StartCorefile(t, rig.InBlock(bharat, directive+`
			tsig {
				secret `+keyName+" "+keySecret+`
				require_opcode UPDATE
			}
			transfer {
				to *
			}
			dynupdate {
				file db
				allow `+keyName+` * *
			}`), rig.Files{"db": rig.ZoneFile(bharat, invalid)}.Write(t))
	}
	transcript := func(s *rig.Server) string {
		return fmt.Sprintln(
			signedExchange(t, s.Peer, registration(registered)).Rcode,
			signedExchange(t, s.Peer, registration("ाक.भारत")).Rcode,
			s.Exchange("udp", registration(variant)).Rcode,
			signedExchange(t, s.Peer, rig.Question(registered)).Ns,
			s.Exchange("tcp", new(dns.Msg).SetAxfr(invalid)).Rcode,
			transferIn(t, s.Peer),
		)
	}
	with := startWith("idnpolicy {\non_variant nxdomain\n}")
	if got, want := transcript(with), transcript(startWith("")); got != want || !strings.Contains(got, rig.ASCII("ाक.भारत")) {
		t.Errorf("got  %swant %s", got, want)
	}

	with.Await(variant, "variant")
	for name, want := range map[string]string{invalid: "sign", variant: "variant"} {
		if got := rig.RuleOf(signedExchange(t, with.Peer, rig.Question(name))); got != want {
			t.Errorf("%s: got %s, want %s", name, got, want)
		}
	}
}
