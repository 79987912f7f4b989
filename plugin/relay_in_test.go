package plugin

import (
	"fmt"
	"maps"
	"math"
	"os"
	"strings"
	"testing"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/judge"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/rig"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/testenv"
)

// delegated returns the apex's NS record, n delegations, and any more records.
func delegated(t *testing.T, origin string, n int, more ...string) recordSet {
	t.Helper()
	lines := append([]string{"@ NS ns.example."}, more...)
	for i := range n {
		lines = append(lines, fmt.Sprintf("name%d NS ns.example.", i))
	}
	return records(t, origin, lines...)
}

// start has the relay begin with a zone at serial 100.
func (r *testRelay) start(set recordSet) {
	r.t.Helper()
	r.primary.publish(bharat, 100, set)
	must(r.t, r.load())
	r.await(bharat, 100)
}

func (r *testRelay) awaitZone(apex string, want recordSet) {
	r.t.Helper()
	eventually(r.t, "the zone to be right", func() bool { return r.relay(apex).Current() != nil && maps.Equal(r.axfr(apex).records, want) })
}

func TestRelayHoldsBackABadZoneUntilAGoodOneComes(t *testing.T) {
	const signature = "@ RRSIG %s 13 1 60 20300101000000 20200101000000 1 @ AAAA"
	r := newTestRelay(t)
	r.start(delegated(t, bharat, 1200, "िक NS x."))
	for i, bad := range []struct {
		set   recordSet
		cause string
	}{
		{records(t, bharat, "name1 NS ns.example."), "no NS record at its apex"},
		{delegated(t, bharat, 1200, fmt.Sprintf(signature, "SOA")), "it is signed"},
		{delegated(t, bharat, 1079, "िक NS x."), "removes 121 of the 1201 labels"},
	} {
		r.primary.publish(bharat, 110+uint32(i), bad.set)
		awaitLog(t, "held back, because .*"+bad.cause)
		if z := r.block().zones[0]; !z.Failing() || z.Snapshot().Registry.Len() != 1201 {
			t.Errorf("%s: failing is %t, with %d labels", bad.cause, z.Failing(), z.Snapshot().Registry.Len())
		}
	}
	r.write("pause", "")
	r.awaitZone(bharat, delegated(t, bharat, 1200, "िक NS x."))

	good := delegated(t, bharat, 1080, "िक NS x.", fmt.Sprintf(signature, "DNSKEY"))
	r.take(bharat, 120, good)
	expectRecords(t, "the zone", r.axfr(bharat).records, good)
	eventually(t, "the failure to end", func() bool { return !r.block().zones[0].Failing() })
}

func TestAcceptLetsAZoneThroughOnce(t *testing.T) {
	r := newTestRelay(t)
	r.start(delegated(t, bharat, 2000))
	r.primary.publish(bharat, 110, delegated(t, bharat, 1500))
	accept := acceptCommand(t, 110)
	r.primary.publish(bharat, 111, delegated(t, bharat, 1000))
	acceptCommand(t, 111)
	r.write("the store/accept", "other.example 7\n")
	accept()
	failures := r.block().zones[0].Stats.ReloadFailures.Load()
	eventually(t, "more attempts", func() bool { return r.block().zones[0].Stats.ReloadFailures.Load() > failures+2 })
	if got := r.relay(bharat).Current().PrimarySerial; got != 100 {
		t.Fatalf("serial %d went through, and it removes much more", got)
	}

	r.take(bharat, 112, delegated(t, bharat, 1400))
	eventually(t, "only our line to go", func() bool { return testenv.Read(t, r.path("the store/accept")) == "other.example 7\n" })
	r.primary.publish(bharat, 113, delegated(t, bharat, 1200))
	acceptCommand(t, 113)

	r.settings = "max_removed 100%"
	must(t, r.load())
	r.take(bharat, 114, delegated(t, bharat, 0))
}

func TestAnOlderSerialHidesNoRemovals(t *testing.T) {
	r := newTestRelay(t)
	r.start(delegated(t, bharat, 2000))
	r.primary.publish(bharat, 5, delegated(t, bharat, 500))
	awaitLog(t, "went back from 100 to 5, and serial 5 removes 1500 of the 2000 labels")

	// The primary is busy, and one line is still enough.
	r.primary.publish(bharat, 6, delegated(t, bharat, 499))
	acceptCommand(t, 6)
	r.write("the store/accept", bharat+" 5\n")
	r.await(bharat, 6)
}

func TestARestoredPrimaryThatPassesOurSerialSendsTheWholeZone(t *testing.T) {
	silent, _ := rig.FreeAddress(t)
	for name, c := range map[string]struct{ settings, cause string }{
		"alone":                    {"", "went back from 100 to 99"},
		"beside one that has gone": {"primary " + silent, "not every primary has that serial"},
	} {
		t.Run(name, func(t *testing.T) {
			r := newTestRelay(t, c.settings)
			r.start(delegated(t, bharat, 1, "lost NS x."))
			r.primary.publish(bharat, 99, delegated(t, bharat, 1))
			awaitLog(t, c.cause)
			r.stop()

			r.primary.publish(bharat, 100, delegated(t, bharat, 2))
			r.primary.publish(bharat, 101, delegated(t, bharat, 3))
			must(t, r.load())
			r.await(bharat, 101)
			expectRecords(t, "the zone", r.axfr(bharat).records, delegated(t, bharat, 3))
			r.stop()

			must(t, r.load())
			r.expectIXFR(102)
		})
	}
}

// expectIXFR has the primary publish a version, which the relay must take as changes.
func (r *testRelay) expectIXFR(serial uint32) {
	r.t.Helper()
	r.primary.with(func() { r.primary.axfrs = 0 })
	r.take(bharat, serial, delegated(r.t, bharat, 5))
	r.primary.with(func() {
		if r.primary.axfrs > 0 {
			r.t.Errorf("serial %d came by AXFR", serial)
		}
	})
}

func TestARestoredPrimaryThatHasOurSerialAgainMustHaveOurZone(t *testing.T) {
	r := newTestRelay(t)
	r.start(delegated(t, bharat, 2))
	r.primary.publish(bharat, 99, delegated(t, bharat, 1))
	awaitLog(t, "went back from 100 to 99")
	r.primary.publish(bharat, 100, delegated(t, bharat, 3))
	awaitLog(t, "held back, because it has serial 100 again, with other records")

	r.primary.publish(bharat, 100, delegated(t, bharat, 2))
	awaitLog(t, "Reload works again")
	if got := r.axfr(bharat).serial; got != 101 {
		t.Errorf("the same zone has the new serial %d", got)
	}
	r.expectIXFR(101)
}

func TestPauseAndExemptionWaitForNoPrimary(t *testing.T) {
	r := newTestRelay(t, "allow_file allow")
	r.write("allow", "# none\n")
	r.start(delegated(t, bharat, 0, "िक NS x.", "ाख NS x."))
	awaitLog(t, inALabels("withheld name=िक.भारत. rule=sign serial=101\n"))
	hold, failures := make(chan struct{}), r.block().zones[0].Stats.ReloadFailures.Load()
	defer close(hold)
	r.primary.with(func() { r.primary.hold = hold })

	r.write("allow", "िक\n")
	awaitLog(t, inALabels("released name=िक.भारत. rule=sign serial=102\n"))
	r.write("pause", "")
	awaitLog(t, inALabels("released name=ाख.भारत. rule=sign serial=103\n"))
	if r.block().zones[0].Stats.ReloadFailures.Load() > failures {
		t.Error("the query to the primary had timed out first")
	}
}

func TestRelayStartsWithoutItsSeniorityFile(t *testing.T) {
	r := newTestRelay(t, "seniority registry.csv", "on_collision nxdomain")
	if err := r.load(); err == nil {
		t.Fatal("it started with no store and no file")
	}
	r.write("registry.csv", "Domain,Created\nपता.भारत,2010-01-01\nपत्ता.भारत,2020-01-01\n")
	r.start(delegated(t, bharat, 0, "पता NS x.", "पत्ता NS x."))
	awaitLog(t, inALabels("withheld name=पत्ता.भारत. rule=collision blocked_by=पता serial=101\n"))
	r.stop()

	must(t, os.Remove(r.path("registry.csv")))
	must(t, r.load())
	r.take(bharat, 110, delegated(t, bharat, 1, "पता NS x.", "पत्ता NS y."))
	expectRecords(t, "the zone", r.axfr(bharat).records, delegated(t, bharat, 1, "पता NS x."))
	if !r.block().zones[0].Failing() {
		t.Error("the missing file does not show in the metrics")
	}
	r.write("registry.csv", "Domain,Created\nपता.भारत,2021-01-01\nपत्ता.भारत,2020-01-01\n")
	r.awaitZone(bharat, delegated(t, bharat, 1, "पत्ता NS y."))
}

func TestOneDirectoryForSeveralZones(t *testing.T) {
	r, child := newTestRelay(t, "ledger ledger", "on_collision nxdomain"), "gov."+bharat
	r.zones = fmt.Sprint(child, " ", bharat, " ", judge.TeluguTLD)
	parent := []string{"gov NS ns.example.", "ns.पत्ता.gov A 192.0.2.1"}
	r.primary.publish(child, 5, delegated(t, child, 0, "पता NS x."))
	r.primary.publish(judge.TeluguTLD, math.MaxUint32, delegated(t, judge.TeluguTLD, 0, "తెలుగు NS x.", "पता NS x."))
	r.start(delegated(t, bharat, 0, append(parent, "ns.िक.gov A 192.0.2.1")...))
	r.await(child, 5)
	r.take(child, 10, delegated(t, child, 0, "पता NS x.", "पत्ता NS x."))

	r.awaitZone(child, delegated(t, child, 0, "पता NS x."))
	r.awaitZone(bharat, delegated(t, bharat, 0, parent...))
	r.awaitZone(judge.TeluguTLD, delegated(t, judge.TeluguTLD, 0, "తెలుగు NS x."))

	// Our serial is now 0, which the transfer plugin would take for a request for the whole zone.
	secondary := r.axfr(judge.TeluguTLD)
	r.take(judge.TeluguTLD, 3, delegated(t, judge.TeluguTLD, 0))
	from := secondary.serial
	if secondary.fetch(t, r.client()); from != 0 || secondary.whole {
		t.Errorf("from serial %d, got the whole zone: %t", from, secondary.whole)
	}
}

func TestRelayNeedsTheApexOfAZone(t *testing.T) {
	r := newTestRelay(t)
	r.zones = "gov." + bharat
	r.primary.publish(bharat, 1, delegated(t, bharat, 1))
	must(t, r.load())
	awaitLog(t, "it has no such zone, only भारत")
}

func TestCorefileThatFailsLeavesNoStore(t *testing.T) {
	r := newTestRelay(t)
	r.to = "*\n}\ntransfer भारत {\nto nonsense"
	if err := r.load(); err == nil {
		t.Fatal("it loaded")
	}
	if _, err := os.Stat(r.path("the store")); !os.IsNotExist(err) {
		t.Errorf("the directory is there: %v", err)
	}
}

func TestTwoBlocksCannotShareAStore(t *testing.T) {
	r := newTestRelay(t)
	r.plugins = fmt.Sprintf("}\nभारत:%s {\nbind 127.0.0.1\nidnpolicy {\nprimary %s\nrelay %q\n}", r.port, r.primary.address, r.path("the store"))
	if err := r.load(); !strings.Contains(fmt.Sprint(err), "an earlier block relays the zone") {
		t.Errorf("got %v", err)
	}
}

func TestMaxRemovedCountsInAnInnerZone(t *testing.T) {
	r, inner := newTestRelay(t), "gov."+bharat
	r.zones = bharat + " " + inner
	zone := func(n int) recordSet {
		set := delegated(t, bharat, 0)
		for i := range n {
			maps.Copy(set, records(t, inner, fmt.Sprintf("name%d NS ns.example.", i)))
		}
		return set
	}
	r.start(zone(300))
	r.primary.publish(bharat, 110, zone(150))
	awaitLog(t, "removes 150 of the 300 labels of gov")
}
