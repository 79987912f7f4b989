//go:build unix

package test

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/miekg/dns"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/rig"
)

const failureCount = "coredns_idnpolicy_reload_failures_total"

func awaitFailures(t *testing.T, s *rig.Server, n float64) {
	t.Helper()
	rig.Eventually(t, "failures to be counted", func() bool {
		failures, _ := s.Metric(failureCount)
		return failures >= n
	})
}

func TestAWrongKeyLoadsNothing(t *testing.T) {
	for _, software := range rig.Authoritatives() {
		t.Run(software.Name, func(t *testing.T) {
			right, wrong := rig.BINDKey(t), rig.KnotKey(t)
			primary := software.Start(t, rig.Zone{Text: rig.ZoneFile(bharat, registered), Key: right})
			corefile := following(keyed+byPolling, primary.Peer)
			s := rig.StartCorefile(t, corefile, rig.Files{"key": wrong.File}.Write(t))
			awaitFailures(t, s, 1)
			s.AwaitLog("[ERROR]", 1)
			s.Expect(map[string]string{variant: "valid", invalid: "sign"})
			if log := s.Log(); s.Ready() || strings.Count(log, "[ERROR]") != 1 || strings.Contains(log, wrong.Secret) {
				t.Error("want one error without the secret, and no readiness")
			}

			s.Replace("key", right.File)
			if !s.ReloadCorefile(corefile) {
				t.Fatal("the reload failed")
			}
			s.Await(variant, "variant")
		})
	}
}

func TestABrokenTransferChangesNothing(t *testing.T) {
	for name, broken := range map[string]fault{"cut in a message": cutInAMessage, "cut after a message": cutAfterAMessage, "altered": alterAName} {
		t.Run(name, func(t *testing.T) {
			key := rig.BINDKey(t)
			knot := rig.Knot().Start(t, rig.Zone{Text: rig.ZoneFile(bharat, registered), Key: key})
			proxy := startProxy(t, knot.Peer)
			s := rig.StartCorefile(t, following(keyed+byPolling, proxy.Peer), rig.Files{"key": key.File}.Write(t))
			s.Await(variant, "variant")

			proxy.fault.Store(&broken)
			knot.Publish(2, rig.ZoneFileAt(2, bharat, append(manyNames(5000), pata)...))
			awaitFailures(t, s, 1)
			rig.Eventually(t, "further tries", func() bool { return proxy.faults.Load() >= 5 })
			s.Expect(map[string]string{variant: "variant", patta: "valid"})
			s.ExpectMetric(1, labelCount)
			s.ExpectMetric(1, serialNow)
			s.ExpectMetric(1, "coredns_idnpolicy_reload_failing")
			if n := strings.Count(s.Log(), "[ERROR]"); n != 1 {
				t.Errorf("got %d errors in the log, want 1", n)
			}

			proxy.fault.Store(nil)
			s.Await(patta, "variant")
			s.Expect(map[string]string{variant: "valid"})
			s.AwaitMetric(5001, labelCount)
			s.AwaitMetric(0, "coredns_idnpolicy_reload_failing")
		})
	}
}

func TestAPrimaryThatHangsHoldsUpNothingElse(t *testing.T) {
	knot := rig.Knot().Start(t, rig.Zone{Text: rig.ZoneFile(bharat, registered)})
	proxy := startProxy(t, knot.Peer)
	const settings = byPolling + "allow_file allow"
	s := rig.StartCorefile(t, following(settings, proxy.Peer), rig.Files{"allow": "# none\n"}.Write(t))
	s.Await(variant, "variant")

	hanging := fault(hang)
	proxy.fault.Store(&hanging)
	knot.Publish(2, rig.ZoneFileAt(2, bharat, append(manyNames(5000), pata)...))
	rig.Eventually(t, "the transfer to hang", func() bool { return proxy.faults.Load() > 0 })
	s.Expect(map[string]string{variant: "variant", patta: "valid", invalid: "sign"})
	s.Replace("allow", invalid+"\n")
	s.Await(invalid, "valid")
	s.ExpectMetric(0, failureCount) // so the exemption did not wait for the transfer to time out

	if !s.ReloadCorefile(following(settings, knot.Peer)) {
		t.Fatal("the reload failed")
	}
	s.Await(patta, "variant")
}

func TestTheNextPrimaryTakesOverFromOneThatHangs(t *testing.T) {
	t.Parallel() // it waits for a timeout
	knot := rig.Knot().Start(t, rig.Zone{Text: rig.ZoneFile(bharat, append(manyNames(5000), registered)...)})
	proxy, hanging := startProxy(t, knot.Peer), fault(hang)
	proxy.fault.Store(&hanging)
	s := rig.StartCorefile(t, following(byNotify, proxy.Peer, knot.Peer), t.TempDir())
	s.Await(variant, "variant")
	if proxy.faults.Load() == 0 {
		t.Error("the first primary was not tried")
	}
}

func TestASerialThatWraps(t *testing.T) {
	for _, software := range rig.Authoritatives() {
		t.Run(software.Name, func(t *testing.T) {
			const last = math.MaxUint32
			primary := software.Start(t, rig.Zone{Text: rig.ZoneFileAt(last-1, bharat, registered)})
			s := rig.StartCorefile(t, following(byNotify, primary.Peer), t.TempDir())
			s.Await(variant, "variant")
			// One IXFR then holds changes from both sides of the wrap.
			primary.Publish(last, rig.ZoneFileAt(last, bharat, registered, pata))
			primary.Publish(5, rig.ZoneFileAt(5, bharat, pata, taal))
			s.Exchange("udp", new(dns.Msg).SetNotify(bharat))
			s.Await(ttaal, "variant")
			s.Expect(map[string]string{patta: "variant", variant: "valid"})
			s.AwaitMetric(5, serialNow)
			s.ExpectMetric(0, failureCount)
		})
	}
}

func TestAPrimaryThatLostItsJournal(t *testing.T) {
	knot := rig.Knot().Start(t, rig.Zone{Text: rig.ZoneFile(bharat, registered)})
	s := rig.StartCorefile(t, following(byNotify, knot.Peer), t.TempDir())
	s.Await(variant, "variant")
	restartWith := func(zone string) {
		knot.Stop()
		rig.Must(t, os.RemoveAll(filepath.Join(knot.Dir, "journal")))
		knot.Write("db", zone)
		knot.Restart()
		knot.AwaitZone()
	}

	restartWith(rig.ZoneFileAt(7, bharat, pata))
	s.Exchange("udp", new(dns.Msg).SetNotify(bharat))
	s.Await(patta, "variant")
	s.Expect(map[string]string{variant: "valid"})

	// Its serial 7 is now not ours, so its next change deletes a name that we never had.
	restartWith(rig.ZoneFileAt(7, bharat, registered, taal))
	knot.Publish(8, rig.ZoneFileAt(8, bharat, taal))
	s.Exchange("udp", new(dns.Msg).SetNotify(bharat))
	s.Await(ttaal, "variant")
	s.Expect(map[string]string{patta: "valid", variant: "valid"})
}

func TestSeveralPrimaries(t *testing.T) {
	first := rig.NewDaemon(t)
	second := rig.Knot().Start(t, rig.Zone{Text: rig.ZoneFileAt(10, bharat, registered)})
	s := rig.StartCorefile(t, following(byPolling, first.Peer, second.Peer), t.TempDir())
	s.Await(variant, "variant")

	// One that is behind neither takes us back, nor hides the other's changes.
	stop := s.KeepAsking(map[string]string{variant: "variant", ttaal: "valid"})
	first.StartZone(rig.Knot(), rig.Zone{Text: rig.ZoneFileAt(3, bharat, taal)})
	second.Publish(11, rig.ZoneFileAt(11, bharat, registered, pata))
	s.Await(patta, "variant")
	// A primary that is down does not agree with it.
	second.Stop()
	time.Sleep(500 * time.Millisecond) // ten polls
	stop()
	s.ExpectMetric(11, serialNow)

	rig.Must(t, os.RemoveAll(filepath.Join(second.Dir, "journal")))
	second.Write("db", rig.ZoneFileAt(3, bharat, taal))
	second.Restart()
	s.Await(ttaal, "variant")
	s.Expect(map[string]string{variant: "valid", patta: "valid"})
}

func TestABadlySignedNotifyGetsItsTSIGError(t *testing.T) {
	key := rig.BINDKey(t)
	s := rig.StartCorefile(t, following(keyed, rig.NewPeer(t)), rig.Files{"key": key.File}.Write(t))
	now := time.Now().Unix()
	for want, tc := range map[uint16]struct {
		name, algorithm, secret string
		signed                  int64
	}{
		dns.RcodeSuccess: {key.Name, dns.HmacSHA256, key.Secret, now},
		dns.RcodeBadKey:  {"another-key", dns.HmacSHA256, key.Secret, now},
		dns.RcodeBadSig:  {key.Name, dns.HmacSHA256, keySecret, now},
		dns.RcodeBadTime: {key.Name, dns.HmacSHA256, key.Secret, now - 3600},
	} {
		notify := new(dns.Msg).SetNotify(bharat).SetEdns0(1232, false).SetTsig(dns.Fqdn(tc.name), tc.algorithm, 300, tc.signed)
		// The client gives the reply even if it does not accept its signature.
		reply, err := s.Try(dns.Client{TsigSecret: map[string]string{dns.Fqdn(tc.name): tc.secret}, Timeout: 20 * time.Second}, notify)
		if reply == nil || reply.IsTsig() == nil {
			t.Errorf("%s: got %v and\n%v", dns.RcodeToString[int(want)], err, reply)
			continue
		}
		tsig, late := reply.IsTsig(), want == dns.RcodeBadTime
		if tsig.Error != want || (reply.Rcode == dns.RcodeNotAuth) != (want != 0) || (tsig.MACSize > 0) != (want == 0 || late) ||
			late && (int64(tsig.TimeSigned) != tc.signed || tsig.OtherData < fmt.Sprintf("%012x", now)) {
			t.Errorf("%s: got\n%v", dns.RcodeToString[int(want)], reply)
		}
	}
}

func TestTheRootBecomesReadyIfAKeyedPrimaryHasOnlyOneOfItsZones(t *testing.T) {
	for _, software := range rig.Authoritatives() {
		t.Run(software.Name, func(t *testing.T) {
			key := rig.BINDKey(t)
			primary := software.Start(t, rig.Zone{Text: rig.ZoneFile(bharat, registered), Key: key})
			s := rig.StartCorefile(t, strings.Replace(following(keyed, primary.Peer), bharat, ".", 1), rig.Files{"key": key.File}.Write(t))
			rig.Eventually(t, "readiness", s.Ready)
			s.Expect(map[string]string{variant: "variant"})
		})
	}
}

func TestAFilteredTransferGetsPastMinimal(t *testing.T) {
	s := rig.StartCorefile(t, filtering(enforcing, "minimal\n"+fileBackend), rig.Files{"db": rig.ZoneFile(bharat, append(manyNames(5000), invalid)...)}.Write(t))
	if records := rig.AXFR(s.Peer, nil); len(records) != 5003 || rig.HasOwner(records, invalid) {
		t.Errorf("got %d records", len(records))
	}
}
