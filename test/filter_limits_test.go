//go:build unix

package test

import (
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/miekg/dns"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/rig"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/testenv"
)

func TestAboveTheMaximumOnlyTheLastWithheldLabelsStayOut(t *testing.T) {
	const second, third = "ाक.भारत", "ीक.भारत"
	corefile := filtering("transfers filter 2", fileBackend)
	s := rig.StartCorefile(t, corefile, rig.Files{"db": rig.ZoneFile(bharat, invalid)}.Write(t))
	transferOf := func(serial uint32, names ...string) []dns.RR {
		s.Replace("db", rig.ZoneFileAt(serial, bharat, names...))
		s.AwaitSerial(serial)
		return rig.AXFR(s.Peer, nil)
	}
	expectOwners(t, rig.AXFR(s.Peer, nil), map[string]bool{invalid: false})
	s.AwaitMetric(0, bypassed)

	expectOwners(t, transferOf(2, invalid, second, third), map[string]bool{invalid: false, second: true, third: true})
	s.AwaitMetric(1, bypassed)
	s.AwaitLog("[ERROR]", 1)
	if !s.ReloadCorefile(corefile) {
		t.Fatal("the reload failed")
	}
	expectOwners(t, rig.AXFR(s.Peer, nil), map[string]bool{invalid: false, second: true, third: true})

	expectOwners(t, transferOf(3, invalid, second), map[string]bool{invalid: false, second: false})
	s.AwaitMetric(0, bypassed)
}

func TestASignedZoneGoesOutWhole(t *testing.T) {
	dir, _ := signedZone(t, rig.ZoneFile(bharat, invalid, registered))
	s := rig.StartCorefile(t, filtering(enforcing, "file db.signed"), dir)
	bare := rig.StartCorefile(t, rig.InBlock(bharat, "transfer {\nto *\n}\nfile db.signed"), dir)
	if got, want := transferIn(t, s.Peer), transferIn(t, bare.Peer); !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
	s.AwaitLog("[ERROR]", 1)
	s.AwaitMetric(1, bypassed)
}

func TestFilteringSparesTheZonesOwnServersAndDropsAFalseDigest(t *testing.T) {
	zone := rig.ZoneFile(bharat, "plain."+bharat) + "@ NS a.nic\na.nic A 127.0.0.1\n* A 192.0.2.1\n@ ZONEMD 1 1 1 " + strings.Repeat("00", 48) + "\n"
	s := rig.StartCorefile(t, filtering("transfers filter\nascii check", "file db"), rig.Files{"db": zone}.Write(t))
	records := rig.AXFR(s.Peer, nil)
	expectOwners(t, records, map[string]bool{"a.nic." + bharat: true, "plain." + bharat: false})
	if strings.Contains(fmt.Sprint(records), "ZONEMD") || !regexp.MustCompile(`\[WARNING\].*wildcard`).MatchString(s.Log()) {
		t.Errorf("want no ZONEMD, and a warning of the wildcard; got %v", records)
	}
}

func TestNothingIsWithheldForBeingMissingFromAList(t *testing.T) {
	s := rig.StartCorefile(t, filtering("transfers filter\nregistered names", "file db"),
		rig.Files{"db": rig.ZoneFile(bharat, pata, patta, invalid), "names": pata + "\n"}.Write(t))
	expectOwners(t, rig.AXFR(s.Peer, nil), map[string]bool{pata: true, patta: true, invalid: false})
}

func TestFilteringNeedsAZoneOfItsOwn(t *testing.T) {
	unused, _ := rig.FreeAddress(t)
	corefile := rig.InBlock(bharat, "idnpolicy {\nprimary "+unused+"\ntransfers filter\n}\nforward . "+unused)
	if log := rig.FailToStart(t, corefile, t.TempDir()); !strings.Contains(log, "filter") {
		t.Errorf("got %s", log)
	}
}

func TestOneLedgerHasOneWriterAndOutlivesReloadsAndRestarts(t *testing.T) {
	corefile := filtering(enforcing+"reload 20ms", fileBackend)
	s := rig.StartCorefile(t, corefile, rig.Files{"db": rig.ZoneFile(bharat, pata, taal)}.Write(t))
	s.Await(patta, "variant")
	s.Replace("db", rig.ZoneFileAt(2, bharat, pata, taal, patta))
	s.Await(patta, "collision")

	stop := s.KeepAsking(map[string]string{patta: "collision", pata: "valid"})
	for _, next := range []string{corefile, filtering(enforcing+"nonsense", fileBackend), corefile} {
		if s.ReloadCorefile(next) != (next == corefile) {
			t.Fatalf("the reload went the wrong way with\n%s", next)
		}
		if log := rig.FailToStart(t, corefile, s.Dir); !strings.Contains(log, "ledger") {
			t.Errorf("a second process: got %s", log)
		}
	}
	stop()
	s.Replace("db", rig.ZoneFileAt(3, bharat, pata, taal, patta, ttaal))
	s.Await(ttaal, "collision")

	s.Stop()
	saved := testenv.Read(t, filepath.Join(s.Dir, "ledger"))
	copied := rig.StartCorefile(t, corefile, rig.Files{"db": rig.ZoneFileAt(3, bharat, pata, taal, patta, ttaal), "ledger": saved}.Write(t))
	for _, server := range []*rig.Server{s.Start(corefile), copied} {
		expectOwners(t, rig.AXFR(server.Peer, nil), map[string]bool{pata: true, taal: true, patta: false, ttaal: false})
	}
}

func TestAnExemptionReachesTheNextTransferOfTheSameSerial(t *testing.T) {
	s := rig.StartCorefile(t, filtering("transfers filter\nallow_file allow\nreload 1h", "file db"),
		rig.Files{"db": rig.ZoneFile(bharat, invalid), "allow": "ाक.भारत\n"}.Write(t))
	expectOwners(t, rig.AXFR(s.Peer, nil), map[string]bool{invalid: false})
	s.Replace("allow", invalid+"\n")
	s.AwaitLog("transfer the zone again", 1)
	s.Await(invalid, "valid")
	expectOwners(t, rig.AXFR(s.Peer, nil), map[string]bool{invalid: true})
	s.AwaitSerial(1)
}
