//go:build unix

package test

import (
	"fmt"
	"regexp"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/miekg/dns"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/rig"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/testenv"
)

// These tests pin what the manual says about CoreDNS and its neighbours. When one
// fails after an upgrade, correct the manual.

// signedByKnot returns a Knot that signs a zone with NSEC3, and that zone's file.
func signedByKnot(t *testing.T, zone string) (knot *rig.Daemon, signed string) {
	t.Helper()
	knot = rig.Knot().Start(t, rig.Zone{Text: zone, Sign: true})
	for _, rr := range rig.AXFR(knot.Peer, nil)[1:] {
		signed += rr.String() + "\n"
	}
	return knot, signed
}

// transfersBy counts the transfers of one kind that Knot has begun to send.
func transfersBy(knot *rig.Daemon, kind string) int {
	return len(regexp.MustCompile(kind+`, outgoing, remote \S+ started`).FindAllString(knot.Log(), -1))
}

func secondaryOf(primary rig.Peer) string {
	return "secondary {\ntransfer from " + primary.Address + "\n}\n"
}

func TestCoreDNSCannotServeNSEC3(t *testing.T) {
	knot, signed := signedByKnot(t, rig.ZoneFile(bharat, registered))
	if log := rig.FailToStart(t, rig.InBlock(bharat, "file db"), rig.Files{"db": signed}.Write(t)); !strings.Contains(log, "NSEC3") {
		t.Errorf("file: got %s", log)
	}
	s := rig.StartCorefile(t, rig.InBlock(bharat, secondaryOf(knot.Peer)), t.TempDir())
	s.AwaitLog("NSEC3", 1)
	s.Expect(map[string]string{registered: "SERVFAIL"})
}

func TestFileGivesABogusDenialAfterGlueAndNoSiblingGlue(t *testing.T) {
	dir, key := signedZone(t, rig.ZoneFile(bharat)+"b NS ns.b\nns.b A 127.0.0.1\nd NS ns.b\n")
	s := rig.StartCorefile(t, rig.InBlock(bharat, "file db.signed"), dir)
	resolver := rig.StartUnbound(t, dir, s.Peer, "trust-anchor-file: "+key+"\naggressive-nsec: no")
	for name, want := range map[string]int{"a.": dns.RcodeNameError, "c.": dns.RcodeServerFailure} {
		if reply := resolver.AskDNSSEC(name + bharat); reply.Rcode != want {
			t.Errorf("got\n%v", reply)
		}
	}
	if own, sibling := s.Ask("b."+bharat), s.Ask("d."+bharat); !rig.HasOwner(own.Extra, "ns.b."+bharat) || rig.HasOwner(sibling.Extra, "ns.b."+bharat) {
		t.Errorf("got\n%v\nand\n%v", own, sibling)
	}
}

func TestSecondaryHasNoIXFRAndLosesItsZoneInAReload(t *testing.T) {
	s := rig.NewServer(t, t.TempDir())
	knot := rig.Knot().Start(t, rig.Zone{Text: rig.ZoneFile(bharat), Notify: []rig.Peer{s.Peer}})
	corefile := rig.InBlock(bharat, secondaryOf(knot.Peer))
	s.Start(corefile).AwaitSerial(1)
	knot.Publish(2, rig.ZoneFileAt(2, bharat, registered))
	s.AwaitSerial(2)
	if n := transfersBy(knot, "IXFR"); n != 0 {
		t.Errorf("got %d IXFRs", n)
	}
	knot.Stop()
	s.ReloadCorefile(corefile)
	s.Expect(map[string]string{registered: "SERVFAIL"})
}

func TestSecondarySignsNoTransfer(t *testing.T) {
	key := rig.BINDKey(t)
	knot := rig.Knot().Start(t, rig.Zone{Text: rig.ZoneFile(bharat), Key: key})
	s := rig.StartCorefile(t, rig.InBlock(bharat, "tsig {\nsecrets key\n}\n"+secondaryOf(knot.Peer)), rig.Files{"key": key.File}.Write(t))
	s.AwaitLog("bad xfr rcode", 1)
	s.Expect(map[string]string{registered: "SERVFAIL"})
}

func TestForwardRelaysOnlyTheFirstMessageOfATransfer(t *testing.T) {
	const names = 5000
	knot := rig.Knot().Start(t, rig.Zone{Text: rig.ZoneFile(bharat, manyNames(names)...)})
	s := rig.Start(t, "forward . "+knot.Address, nil)
	if records, err := rig.Transfer(s.Peer, new(dns.Msg).SetAxfr(bharat), nil); err == nil || len(records) == 0 || len(records) >= names {
		t.Errorf("got %d records and %v", len(records), err)
	}
}

func TestUSR1StopsTheReloadPlugin(t *testing.T) {
	t.Parallel() // it waits for the plugin's interval
	corefile := func(backend string) string { return rig.InBlock(".", "reload 2s 1s\n"+backend) }
	signalled, control := rig.StartCorefile(t, corefile("whoami"), t.TempDir()), rig.StartCorefile(t, corefile("whoami"), t.TempDir())
	signalled.ReloadCorefile(corefile("whoami"))
	signalled.Replace(signalled.Corefile, signalled.Expand(corefile("errors")))
	// Three reloads of the control take longer than one interval of the other server.
	for n := range 3 {
		control.Replace(control.Corefile, control.Expand(corefile(fmt.Sprintf("nsid %d", n))))
		control.AwaitLog("Reloading complete", n+1)
	}
	signalled.Expect(map[string]string{registered: "valid"})
}

func TestLabelsAllDeniesNamesBelowADelegation(t *testing.T) {
	for labels, want := range map[string]string{"registered": "valid", "all": "sign"} {
		s := rig.Start(t, "idnpolicy भारत {\nlabels "+labels+"\n}\nfile db "+bharat, rig.Files{"db": rig.ZoneFile(bharat, registered)})
		s.Expect(map[string]string{"िक.किताब.भारत": want})
	}
}

func TestUnboundRetriesARefusalAndHidesItsReason(t *testing.T) {
	s := rig.Start(t, "log . \"upstream {name}\"\nidnpolicy भारत\nfile db "+bharat, rig.Files{"db": rig.ZoneFile(bharat)})
	reply := rig.StartUnbound(t, s.Dir, s.Peer, "").Ask(invalid)
	if reply.Rcode != dns.RcodeServerFailure || testenv.EDE(reply) != "" {
		t.Errorf("got\n%v", reply)
	}
	s.AwaitLog("upstream "+invalid, 5)
}

func TestAReloadHangsWithOneZoneUnderTwoKeysButNotInTwoBlocks(t *testing.T) {
	t.Parallel() // it waits for what never comes
	start := func(corefile string) *rig.Server {
		_, other := rig.FreeAddress(t)
		corefile = strings.ReplaceAll(corefile, "{other}", other)
		s := rig.StartCorefile(t, corefile, rig.Files{"db": rig.ZoneFile(bharat)}.Write(t))
		t.Cleanup(s.Kill)
		s.BeginReload()
		return s
	}
	block := rig.InBlock(bharat, "file db")
	twoKeys, twoBlocks := start(bharat+":{other} "+block), start(block+strings.Replace(block, "{port}", "{other}", 1))
	twoBlocks.AwaitLog("Reloading complete", 1)
	rig.Must(t, twoKeys.Cmd.Process.Signal(syscall.SIGTERM))
	time.Sleep(2 * time.Second)
	if twoKeys.Exited() || strings.Contains(twoKeys.Log(), "Reloading complete") {
		t.Error("the reload with two keys no longer hangs")
	}
}

func TestResponsesOfFileAreCountedUnderOurName(t *testing.T) {
	s := rig.Start(t, "prometheus {metrics}\nidnpolicy भारत\nfile db "+bharat, rig.Files{"db": rig.ZoneFile(bharat, registered)})
	s.Expect(map[string]string{registered: "valid"})
	s.AwaitMetric(1, "coredns_dns_responses_total", `plugin="idnpolicy"`, `rcode="NOERROR"`)
}
