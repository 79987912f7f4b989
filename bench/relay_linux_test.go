package bench

import (
	"flag"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/rig"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/testenv"
)

var (
	relayLabels   = flag.String("relay-labels", "100000,1000000", "the sizes of the zone in BenchmarkRelay")
	relaySettings = flag.String("relay-settings", "seniority registry.csv,ledger ledger", "a setting for each of our relays in BenchmarkRelay")
)

// relayCosts is what one relay spent. Times are in seconds.
type relayCosts struct{ loadCPU, changeCPU, idleCPU, changeBytes, changeTime, peak, pause, restart float64 }

// A middleServer is a relay, which has its address but may not be running.
type middleServer struct {
	rig.Peer
	start func() *rig.Process
	// save runs before a restart, and is not measured.
	save func()
	// pause is nil for Knot.
	pause func()
}

// A pipeline is a Knot as the primary, and a Knot in the signer's place, with TSIG.
// That one does not sign, which would only add the same wait to every relay.
type pipeline struct {
	key    *rig.Key
	signer *rig.Daemon
	// primary is new for each relay, so that each gets the same zone and changes.
	primary *rig.Daemon
}

// knot keeps only changes on disk until it is told to save the zone, which is its cheapest way.
func (p pipeline) knot(b *testing.B) middleServer {
	b.Helper()
	d := rig.NewDaemon(b)
	return middleServer{d.Peer, func() *rig.Process {
		return d.StartZone(rig.Knot(), rig.Zone{Primary: &p.primary.Peer, Key: p.key, Notify: []rig.Peer{p.signer.Peer}}).Process
	}, func() { d.Run("knotc", "-c", "knot.conf", "-f", "-b", "zone-flush") }, nil}
}

func (p pipeline) ours(b *testing.B, registry, setting string) middleServer {
	b.Helper()
	s := rig.NewServer(b, rig.Files{"key": p.key.File, "registry.csv": registry}.Write(b))
	program, corefile := rig.Binary(b, "coredns"), rig.InBlock(bharat, fmt.Sprintf(`
		idnpolicy {
			policy dogri devanagari
			primary %s
			primary_key key
			relay store
			pause_file pause
			on_collision nxdomain
			transfers filter 100000
			%s
		}
		transfer {
			to %s
		}
		tsig {
			secrets key
			require AXFR IXFR
		}`, p.primary.Address, setting, p.signer.Address))
	return middleServer{s.Peer, func() *rig.Process { return s.StartProgram(program, corefile).Process }, func() {}, func() { s.Replace("pause", "") }}
}

var incomingIXFR = regexp.MustCompile(`IXFR, incoming.* finished.* (\d+) bytes`)

func measureRelay(b *testing.B, zone string, choose func(pipeline) middleServer) (c relayCosts) {
	b.Helper()
	p := pipeline{key: rig.NewKey("transfer-key"), signer: rig.NewDaemon(b), primary: rig.NewDaemon(b)}
	relay := choose(p)
	p.primary.StartZone(rig.Knot(), rig.Zone{Text: zone, Key: p.key, Dynamic: true, Notify: []rig.Peer{relay.Peer}})
	defer p.primary.Stop()

	// The logs and the clock tell when to go on, because asking all the time would cost the relay CPU.
	process := relay.start()
	awaitIdle(b, process)
	relay.AwaitZone()
	p.signer.StartZone(rig.Knot(), rig.Zone{Primary: &relay.Peer, Key: p.key})
	defer p.signer.Stop()
	p.signer.AwaitLog("zone updated", 1)
	awaitIdle(b, process)
	c.loadCPU = process.CPUTime().Seconds()

	const changes = 10
	start := time.Now()
	for n := range changes {
		began := time.Now()
		rig.Update(p.primary.Peer, rig.Registration(fmt.Sprint("क", n, ".भारत")))
		p.signer.AwaitLog("zone updated", 2+n)
		c.changeTime += time.Since(began).Seconds() / changes
	}
	awaitIdle(b, process)
	c.changeCPU, c.peak = (process.CPUTime().Seconds()-c.loadCPU)/changes, peakMegabytes(b, process)
	// A larger zone makes the Knots slower, so a change's CPU includes more idle time.
	const rest = 10 * time.Second
	elapsed, before := time.Since(start), process.CPUTime()
	time.Sleep(rest)
	c.idleCPU = (process.CPUTime() - before).Seconds() / rest.Seconds() * elapsed.Seconds() / changes
	transfers := incomingIXFR.FindAllStringSubmatch(p.signer.Log(), -1)
	if len(transfers) != changes {
		b.Fatalf("the signer took %d IXFRs for %d changes", len(transfers), changes)
	}
	for _, match := range transfers {
		size, _ := strconv.ParseFloat(match[1], 64)
		c.changeBytes += size / changes
	}

	if relay.pause != nil {
		began := time.Now()
		relay.pause()
		p.signer.AwaitLog("zone updated", 2+changes)
		c.pause = time.Since(began).Seconds()
	}

	serial, _ := relay.Serial()
	relay.save()
	p.primary.Stop()
	process.Stop()
	began := time.Now()
	defer relay.start().Stop()
	relay.AwaitSerial(serial)
	c.restart = time.Since(began).Seconds()
	return c
}

// zoneAndRegistry returns a zone, and the registry's table for it. A tenth of the names have glue, and a tenth a DS.
func zoneAndRegistry(delegations int) (zone, table string) {
	var records, rows strings.Builder
	records.WriteString(rig.ZoneFile(bharat, invalid))
	rows.WriteString("Domain,Created,Registrant ID\n")
	for i, word := range testenv.Devanagari.Words(delegations, 1) {
		name := rig.ASCII(word) + bharat
		fmt.Fprintf(&rows, "%s,%s,H%d\n", name, time.Unix(1.4e9+int64(i)*300, 0).UTC().Format(time.RFC3339), i/2)
		fmt.Fprintf(&records, "%s NS ns%d.host.example.\n", name, i%1000)
		switch i % 10 {
		case 0:
			fmt.Fprintf(&records, "%[1]s NS ns.%[1]s\nns.%[1]s A 192.0.2.1\n", name)
		case 1:
			fmt.Fprintf(&records, "%s DS 1 13 2 %064x\n", name, i)
		}
	}
	return records.String(), rows.String()
}

// BenchmarkRelay measures the relay beside Knot in the same place. The targets are for 1,000,000 delegations.
func BenchmarkRelay(b *testing.B) {
	var t table
	for size := range strings.SplitSeq(*relayLabels, ",") {
		delegations, err := strconv.Atoi(size)
		rig.Must(b, err)
		zone, registry := zoneAndRegistry(delegations)
		knot := measureRelay(b, zone, func(p pipeline) middleServer { return p.knot(b) })
		for setting := range strings.SplitSeq(*relaySettings, ",") {
			ours := measureRelay(b, zone, func(p pipeline) middleServer { return p.ours(b, registry, setting) })
			t.note(fmt.Sprintf("**%d delegations, with `%s`, against Knot**", delegations, setting), "")
			row := func(measure, unit string, ours, knot, target float64) {
				t.atMost(fmt.Sprintf("%s (%.4g against %.4g %s)", measure, ours, knot, unit), ratio{value: ours / knot}, target)
			}
			row("CPU for one registration", "ms", 1e3*ours.changeCPU, 1e3*knot.changeCPU, 0.1)
			t.note("Of that, what an idle relay spends in the same time", fmt.Sprintf("%.1f ms against %.1f ms", 1e3*ours.idleCPU, 1e3*knot.idleCPU))
			row("Bytes to the signer", "bytes", ours.changeBytes, knot.changeBytes, 2)
			row("CPU for the first load and the first transfer out", "s", ours.loadCPU, knot.loadCPU, 2.5)
			row("Peak resident memory", "MB", ours.peak, knot.peak, 1.25)
			row("Time from a restart to the first SOA answer", "s", ours.restart, knot.restart, 1)
			t.atMost("Seconds until the signer has a pause", ratio{value: ours.pause}, 5)
			t.note("Time until the signer has a registration", fmt.Sprintf("%.2f s against %.2f s", ours.changeTime, knot.changeTime))
		}
	}
	t.print(b)
}
