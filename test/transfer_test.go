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

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/testenv"
)

func delegation(name string) []dns.RR {
	return []dns.RR{&dns.NS{Hdr: dns.RR_Header{Name: ascii(name), Rrtype: dns.TypeNS, Class: dns.ClassINET, Ttl: 3600}, Ns: "ns.example."}}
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

func startKnot(t *testing.T, primary peer, secondaries []*server) {
	t.Helper()
	// Its control socket's path must be short.
	runDir, err := os.MkdirTemp("", "knot")
	must(t, err)
	t.Cleanup(func() { _ = os.RemoveAll(runDir) })
	dir := files{"db": zoneFile(bharat, registered), "knot.conf": fmt.Sprintf(`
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
`, primary.port, runDir, secondaries[0].port, secondaries[1].port, bharat)}.write(t)
	spawn(t, dir, testenv.Program(t, "knotd"), "-c", "knot.conf").awaitLog("server started", 1)
}

func TestSecondariesFollowThePrimary(t *testing.T) {
	testenv.Program(t, "knotd")
	primary := newPeer(t)
	var secondaries []*server
	for _, reload := range []string{"50ms", "1h"} { // the second has only NOTIFY to go by
		s := startCorefile(t, binary(t, "coredns"), inBlock(bharat,
			"ready {ready}\nidnpolicy {\nreload "+reload+"\n}\nsecondary {\ntransfer from "+primary.address+"\n}"), t.TempDir())
		s.expect(map[string]string{invalid: "sign", variant: "SERVFAIL"})
		if status, _ := s.get("ready", "/ready"); status == http.StatusOK {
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
		if step.update != nil && primary.exchange("tcp", step.update).Rcode != dns.RcodeSuccess {
			t.Fatalf("the primary refused %v", step.update)
		}
		for _, s := range secondaries {
			s.await(step.name, step.want)
		}
	}
	for _, s := range secondaries {
		if status, _ := s.get("ready", "/ready"); status != http.StatusOK {
			t.Error("not ready after the transfer")
		}
	}
}

const keyName, keySecret = "key.", "c2VjcmV0IGZvciB0ZXN0cyBvbmx5"

// signedExchange fails unless the reply has a TSIG that verifies.
func (p peer) signedExchange(query *dns.Msg) *dns.Msg {
	p.t.Helper()
	reply, err := p.try(dns.Client{TsigSecret: map[string]string{keyName: keySecret}, Timeout: 20 * time.Second},
		query.SetTsig(keyName, dns.HmacSHA256, 300, time.Now().Unix()))
	if err != nil || reply.IsTsig() == nil {
		p.t.Fatalf("got %v and\n%v", err, reply)
	}
	return reply
}

func (p peer) transferIn() []string {
	p.t.Helper()
	envelopes, err := new(dns.Transfer).In(new(dns.Msg).SetAxfr(bharat), p.address)
	must(p.t, err)
	var records []string
	for envelope := range envelopes {
		must(p.t, envelope.Error)
		for _, rr := range envelope.RR {
			records = append(records, rr.String())
		}
	}
	slices.Sort(records)
	return records
}

func TestTransfersUpdatesAndTSIGAreAsWithoutThePlugin(t *testing.T) {
	startWith := func(directive string) *server {
		return startCorefile(t, binary(t, "coredns"), inBlock(bharat, directive+`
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
			}`), files{"db": zoneFile(bharat, invalid)}.write(t))
	}
	transcript := func(s *server) string {
		return fmt.Sprintln(
			s.signedExchange(registration(registered)).Rcode,
			s.signedExchange(registration("ाक.भारत")).Rcode,
			s.exchange("udp", registration(variant)).Rcode,
			s.signedExchange(question(registered)).Ns,
			s.exchange("tcp", new(dns.Msg).SetAxfr(invalid)).Rcode,
			s.transferIn(),
		)
	}
	with := startWith("idnpolicy {\non_variant nxdomain\n}")
	if got, want := transcript(with), transcript(startWith("")); got != want || !strings.Contains(got, ascii("ाक.भारत")) {
		t.Errorf("got  %swant %s", got, want)
	}

	with.await(variant, "variant")
	for name, want := range map[string]string{invalid: "sign", variant: "variant"} {
		if got := ruleOf(with.signedExchange(question(name))); got != want {
			t.Errorf("%s: got %s, want %s", name, got, want)
		}
	}
}
