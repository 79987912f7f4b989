//go:build unix

package test

import (
	"fmt"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/miekg/dns"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/rig"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/testenv"
)

func TestSecondariesFollowThePrimary(t *testing.T) {
	testenv.Program(t, "knotd")
	primary := rig.NewDaemon(t)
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
	primary.StartZone(rig.Knot(), rig.Zone{Text: rig.ZoneFile(bharat, registered), Dynamic: true, Notify: []rig.Peer{secondaries[0].Peer, secondaries[1].Peer}})

	for _, step := range []struct {
		update     *dns.Msg
		name, want string
	}{
		{nil, variant, "variant"},
		{rig.Registration("पता.भारत"), "पत्ता.भारत", "variant"},
		{rig.Deletion("पता.भारत"), "पत्ता.भारत", "valid"},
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
	var records []string
	for _, rr := range rig.AXFR(p, nil) {
		records = append(records, rr.String())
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
			signedExchange(t, s.Peer, rig.Registration(registered)).Rcode,
			signedExchange(t, s.Peer, rig.Registration("ाक.भारत")).Rcode,
			s.Exchange("udp", rig.Registration(variant)).Rcode,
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
