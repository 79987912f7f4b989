//go:build unix

package test

import (
	"slices"
	"testing"

	"github.com/miekg/dns"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/rig"
)

const (
	enforcing     = "transfers filter\nledger ledger\non_invalid nxdomain\non_collision nxdomain\n"
	withheldCount = "coredns_idnpolicy_withheld_labels"
	bypassed      = "coredns_idnpolicy_filter_bypassed"
	fileBackend   = "file db {\nreload 20ms\n}\n"
)

// filtering returns a Corefile that offers its zone to loopback, and notifies the signers.
func filtering(settings, backend string, signers ...rig.Peer) string {
	to := "to *\n"
	for _, signer := range signers {
		to += "to " + signer.Address + "\n"
	}
	return rig.InBlock(bharat, "prometheus {metrics}\nready {ready}\nidnpolicy {\n"+settings+"\n}\ntransfer {\n"+to+"}\n"+backend)
}

// A zoneInput gives a filtering server its unsigned zone.
type zoneInput struct {
	backend string
	publish func(serial uint32, zone string) // returns as soon as the server has that serial
}

// forEachInput runs a test with file, and with secondary. The server is yet to be started.
func forEachInput(t *testing.T, zone string, test func(*testing.T, *rig.Server, zoneInput)) {
	t.Run("file", func(t *testing.T) {
		s := rig.NewServer(t, rig.Files{"db": zone}.Write(t))
		test(t, s, zoneInput{fileBackend, func(serial uint32, zone string) {
			s.Replace("db", zone)
			s.AwaitSerial(serial)
		}})
	})
	t.Run("secondary", func(t *testing.T) {
		s := rig.NewServer(t, t.TempDir())
		primary := rig.Knot().Start(t, rig.Zone{Text: zone, Notify: []rig.Peer{s.Peer}})
		test(t, s, zoneInput{secondaryOf(primary.Peer), func(serial uint32, zone string) {
			primary.Publish(serial, zone)
			s.AwaitSerial(serial)
		}})
	})
}

func expectOwners(t *testing.T, records []dns.RR, want map[string]bool) {
	t.Helper()
	for name, present := range want {
		if rig.HasOwner(records, name) != present {
			t.Errorf("%s is in the transfer: %t, want %t", name, !present, present)
		}
	}
}

func TestFilteringAheadOfASigningKnot(t *testing.T) {
	zone := func(serial uint32, more ...string) string {
		return rig.ZoneFileAt(serial, bharat, append(more, pata, invalid)...) + registered + " A 192.0.2.1\nns." + invalid + " A 127.0.0.1\n"
	}
	forEachInput(t, zone(1), func(t *testing.T, s *rig.Server, f zoneInput) {
		signer := rig.NewDaemon(t)
		s.Start(filtering(enforcing, f.backend, signer.Peer)).AwaitSerial(1)
		signer.StartZone(rig.Knot(), rig.Zone{Primary: &s.Peer, Sign: true}).AwaitZone()
		f.publish(2, zone(2, patta, taal))
		rig.Eventually(t, "the signer to have serial 2", func() bool { return signer.Ask(rig.ASCII(taal)).Rcode == dns.RcodeSuccess })
		s.AwaitMetric(2, withheldCount)
		s.AwaitMetric(1, "coredns_idnpolicy_junior_labels")
		s.Expect(map[string]string{patta: "collision", pata: "valid"})
		s.Stop()

		resolver := rig.StartValidator(t, signer.Peer)
		for name, want := range map[string]int{
			invalid: dns.RcodeNameError, "ns." + invalid: dns.RcodeNameError, patta: dns.RcodeNameError, registered: dns.RcodeSuccess,
		} {
			if reply := resolver.AskDNSSEC(rig.ASCII(name)); reply.Rcode != want || !reply.AuthenticatedData {
				t.Errorf("%s: got\n%v", name, reply)
			}
		}
		expectOwners(t, rig.AXFR(signer.Peer, nil), map[string]bool{pata: true})
	})
}

func TestATransferIsJudgedByItsOwnSerial(t *testing.T) {
	many := manyNames(3000)
	forEachInput(t, rig.ZoneFile(bharat, pata, taal, registered), func(t *testing.T, s *rig.Server, f zoneInput) {
		s.Start(filtering(enforcing+"reload 1h", f.backend))
		rig.Eventually(t, "readiness", s.Ready)
		serial, seniors := uint32(1), []string{pata, taal, registered}
		transferOf := func(names ...string) []dns.RR {
			serial++
			f.publish(serial, rig.ZoneFileAt(serial, bharat, slices.Concat(many, seniors, names)...))
			return rig.AXFR(s.Peer, nil)
		}
		for _, junior := range []string{patta, ttaal, variant} {
			expectOwners(t, transferOf(junior), map[string]bool{junior: false, seniors[0]: true})
			seniors = seniors[1:]
			expectOwners(t, transferOf(junior), map[string]bool{junior: true})
		}
	})
}

func TestAKeyedFilteredTransferToEachServer(t *testing.T) {
	key := rig.BINDKey(t)
	zone := rig.ZoneFile(bharat, append(manyNames(8000), invalid, registered)...)
	s := rig.StartCorefile(t, filtering(enforcing, "tsig {\nsecrets key\nrequire AXFR IXFR\n}\nfile db"), rig.Files{"db": zone, "key": key.File}.Write(t))
	if _, err := rig.Transfer(s.Peer, new(dns.Msg).SetAxfr(bharat), nil); err == nil {
		t.Error("a transfer needs no key")
	}
	for _, software := range rig.Authoritatives() {
		t.Run(software.Name, func(t *testing.T) {
			secondary := software.Start(t, rig.Zone{Primary: &s.Peer, Key: key})
			secondary.AwaitSerial(1)
			records := rig.AXFR(secondary.Peer, key)
			expectOwners(t, records, map[string]bool{invalid: false, registered: true})
			if want := 8000 + 1 + 3; len(records) != want {
				t.Errorf("got %d records, want %d", len(records), want)
			}
		})
	}
}

func TestAnIXFRGetsTheWholeFilteredZoneOrTheSOA(t *testing.T) {
	s := rig.StartCorefile(t, filtering(enforcing, "file db"), rig.Files{"db": rig.ZoneFileAt(5, bharat, invalid, registered)}.Write(t))
	records, err := rig.Transfer(s.Peer, new(dns.Msg).SetIxfr(bharat, 4, ".", "."), nil)
	rig.Must(t, err)
	expectOwners(t, records, map[string]bool{invalid: false, registered: true})
	if reply := s.Exchange("tcp", new(dns.Msg).SetIxfr(bharat, 5, ".", ".")); len(reply.Answer) != 1 {
		t.Errorf("got\n%v", reply)
	}
	s.ExpectMetric(1, withheldCount)
}
