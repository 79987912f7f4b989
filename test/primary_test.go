//go:build unix

package test

import (
	"fmt"
	"regexp"
	"strings"
	"testing"

	"github.com/miekg/dns"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/rig"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/testenv"
)

// following returns a Corefile whose names come by zone transfer, and whose answers come
// from whoami.
func following(settings string, primaries ...rig.Peer) string {
	line := "primary"
	for _, primary := range primaries {
		line += " " + primary.Address
	}
	return rig.InBlock(bharat, "prometheus {metrics}\nready {ready}\nidnpolicy {\n"+line+"\n"+settings+"\n}\nwhoami")
}

const (
	keyed      = "primary_key key\n"
	byNotify   = "reload 1h\n"
	byPolling  = "reload 50ms\n"
	labelCount = "coredns_idnpolicy_registered_labels"
	serialNow  = "coredns_idnpolicy_source_serial"
)

// gluedZone has delegations of which a tenth have glue.
func gluedZone(delegations int) string {
	zone := rig.ZoneFile(bharat)
	for i, word := range testenv.Devanagari.Words(delegations, 1) {
		if name := rig.ASCII(word) + bharat; i%10 == 0 {
			zone += fmt.Sprintf("%[1]s NS ns.%[1]s\nns.%[1]s A 127.0.0.1\n", name)
		} else {
			zone += name + " NS ns.example.\n"
		}
	}
	return zone
}

func TestInFrontOfAKnotThatSignsWithOptOut(t *testing.T) {
	key := rig.KnotKey(t)
	s := rig.NewServer(t, rig.Files{"key": key.File}.Write(t))
	knot := rig.Knot().Start(t, rig.Zone{Text: gluedZone(1000), Key: key, Notify: []rig.Peer{s.Peer}, Dynamic: true, Sign: true, OptOut: true})
	s.Start(rig.InBlock(bharat, "ready {ready}\nidnpolicy {\nprimary "+knot.Address+"\n"+keyed+byNotify+
		"on_invalid nxdomain\non_variant nxdomain\ntransfers refuse\n}\nforward . "+knot.Address))
	rig.Eventually(t, "readiness", s.Ready)
	resolver := rig.StartValidator(t, s.Peer)

	for i, word := range testenv.Devanagari.Words(300, 2) {
		name := rig.ASCII(word+[]string{"1", "1ि"}[i%2]) + bharat // every other one is invalid
		// Under opt-out, a denial is valid but has no AD bit.
		if reply := resolver.AskDNSSEC(name); reply.Rcode != dns.RcodeNameError || reply.AuthenticatedData {
			t.Fatalf("got\n%v", reply)
		}
	}
	if !resolver.AskDNSSEC(bharat).AuthenticatedData {
		t.Error("the resolver does not validate")
	}

	s.Expect(map[string]string{variant: "valid"})
	rig.Update(knot.Peer, rig.Registration(registered))
	s.Await(variant, "variant")
	if full, changes := transfersBy(knot, "AXFR"), transfersBy(knot, "IXFR"); full != 1 || changes != 1 {
		t.Errorf("got %d AXFRs and %d IXFRs, want one of each", full, changes)
	}
	if reply := resolver.AskDNSSEC(variant); reply.Rcode != dns.RcodeNameError || strings.Contains(resolver.Log(), "validation failure") {
		t.Errorf("got\n%v", reply)
	}
}

func TestKeyedTransfersFromEachPrimary(t *testing.T) {
	for _, software := range rig.Authoritatives() {
		for program, makeKey := range map[string]func(testing.TB) *rig.Key{"tsig-keygen": rig.BINDKey, "keymgr": rig.KnotKey} {
			t.Run(software.Name+"/"+program, func(t *testing.T) {
				key, many := makeKey(t), manyNames(5000)
				s := rig.NewServer(t, rig.Files{"key": key.File}.Write(t))
				primary := software.Start(t, rig.Zone{Text: rig.ZoneFile(bharat, append(many, registered)...), Key: key, Notify: []rig.Peer{s.Peer}})
				s.Start(following(keyed+byNotify, primary.Peer))
				s.Await(variant, "variant")
				s.AwaitMetric(5001, labelCount)

				primary.Publish(2, rig.ZoneFileAt(2, bharat, append(many[2000:], pata)...))
				s.Await(patta, "variant")
				s.Expect(map[string]string{variant: "valid"})
				s.AwaitMetric(3001, labelCount)
				s.AwaitMetric(2, serialNow)
				primary.AwaitLog(map[string]string{"Knot": "IXFR, outgoing", "NSD": "ixfr for", "BIND": "IXFR started"}[software.Name], 1)
				if n := len(regexp.MustCompile(`AXFR, outgoing.*started|axfr for|AXFR started`).FindAllString(primary.Log(), -1)); n != 1 {
					t.Errorf("got %d AXFRs, want 1", n)
				}
				if log := s.Log(); strings.Contains(log, key.Secret) || strings.Contains(log, "[ERROR]") {
					t.Error("the log has the secret, or an error")
				}
			})
		}
	}
}

func TestKnotAcceptsOurAnswerToItsSignedNotify(t *testing.T) {
	for name, block := range map[string]string{"alone": "", "beside the tsig plugin": "tsig {\nsecrets key\n}\n"} {
		t.Run(name, func(t *testing.T) {
			key, knot := rig.BINDKey(t), rig.NewDaemon(t)
			corefile := strings.Replace(following(keyed+byNotify, knot.Peer), "whoami", block+"forward . "+knot.Address, 1)
			s := rig.StartCorefile(t, corefile, rig.Files{"key": key.File}.Write(t))
			if s.Ready() {
				t.Error("ready before the first transfer")
			}
			knot.StartZone(rig.Knot(), rig.Zone{Text: rig.ZoneFile(bharat, registered), Key: key, Notify: []rig.Peer{s.Peer}})
			knot.AwaitLog("notify, outgoing, remote 127.0.0.1@"+s.Port+", serial 1", 1)
			s.Await(variant, "variant")
			rig.Eventually(t, "readiness", s.Ready)
		})
	}
}

func TestAZoneThatIsPartOfTheTransferredOne(t *testing.T) {
	knot := rig.Knot().Start(t, rig.Zone{Text: rig.ZoneFile(bharat, registered, "पता.सरकार.भारत"), Dynamic: true})
	s := rig.StartCorefile(t, strings.Replace(following(byPolling, knot.Peer), "idnpolicy", "idnpolicy भारत सरकार.भारत", 1), t.TempDir())
	rig.Eventually(t, "readiness", s.Ready)
	s.Expect(map[string]string{"पत्ता.सरकार.भारत": "variant", patta: "valid", variant: "variant", "कित्ताब.सरकार.भारत": "valid"})
	rig.Update(knot.Peer, rig.Deletion("पता.सरकार.भारत"))
	s.Await("पत्ता.सरकार.भारत", "valid")
}

func TestALabelStaysWhileAnyRecordLiesBeneathIt(t *testing.T) {
	knot := rig.Knot().Start(t, rig.Zone{Text: rig.ZoneFile(bharat, "a."+pata, "b."+pata), Dynamic: true, Sign: true})
	s := rig.StartCorefile(t, following(byPolling, knot.Peer), t.TempDir())
	s.AwaitMetric(1, labelCount) // and none for the owners of NSEC3 records
	rig.Update(knot.Peer, rig.Deletion("a."+pata))
	rig.Update(knot.Peer, rig.Registration(registered))
	s.Await(variant, "variant")
	s.Expect(map[string]string{patta: "variant"})
	rig.Update(knot.Peer, rig.Deletion("b."+pata))
	s.Await(patta, "valid")
	s.AwaitMetric(1, labelCount)
}

func TestACorefileReloadKeepsThePrimarysLabels(t *testing.T) {
	s := rig.NewServer(t, t.TempDir())
	knot := rig.Knot().Start(t, rig.Zone{Text: rig.ZoneFile(bharat, registered), Dynamic: true, Notify: []rig.Peer{s.Peer}})
	s.Start(following(byNotify, knot.Peer))
	s.Await(variant, "variant")
	stop := s.KeepAsking(map[string]string{variant: "variant", registered: "valid"})
	for _, change := range []string{"", "log_rate 1", "policy dogri telugu", "on_invalid log"} {
		if !s.ReloadCorefile(following(byNotify+change, knot.Peer)) {
			t.Fatalf("the reload with %q failed", change)
		}
		s.Expect(map[string]string{variant: "variant"})
		s.AwaitMetric(1, labelCount)
	}
	stop()
	rig.Update(knot.Peer, rig.Registration(pata))
	s.Await(patta, "variant")
	if n := transfersBy(knot, "AXFR"); n != 1 {
		t.Errorf("got %d AXFRs, want 1", n)
	}

	knot.Stop()
	if !s.ReloadCorefile(following(byNotify, knot.Peer)) {
		t.Fatal("the reload failed while the primary was down")
	}
	s.Expect(map[string]string{patta: "variant"})
	rig.Eventually(t, "readiness", s.Ready)
}
