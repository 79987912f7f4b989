package bench

import (
	"flag"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/miekg/dns"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/rig"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/testenv"
)

var primaryLabels = flag.Int("primary-labels", 1_000_000, "the size of the zone in BenchmarkPrimary")

// A follower is the real server, with its names from a real Knot.
type follower struct {
	*rig.Server
	startUp, loadCPU float64 // in seconds, until it was ready
}

func startFollower(b *testing.B, knot *rig.Daemon, dir, settings string) follower {
	b.Helper()
	program, s := rig.Binary(b, "coredns"), rig.NewServer(b, dir)
	began := time.Now()
	s.StartProgram(program, rig.InBlock(bharat, "ready {ready}\nidnpolicy {\nprimary "+knot.Address+"\nreload 1h\nlog_rate 0\n"+settings+"\n}\nwhoami"))
	// The log tells when to ask, because asking all the time would cost the server CPU.
	s.AwaitLog("registered label", 1)
	rig.Eventually(b, "readiness", s.Ready)
	return follower{s, time.Since(began).Seconds(), s.CPUTime().Seconds()}
}

// awaitIdle waits for what follows a load, such as the search for collisions.
func awaitIdle(b *testing.B, server *rig.Process) {
	b.Helper()
	rig.Eventually(b, "the server to be idle", func() bool {
		before := server.CPUTime()
		time.Sleep(time.Second)
		return server.CPUTime()-before < 10*time.Millisecond
	})
}

func peakMegabytes(b *testing.B, server *rig.Process) float64 {
	b.Helper()
	_, line, _ := strings.Cut(testenv.Read(b, fmt.Sprintf("/proc/%d/status", server.Cmd.Process.Pid)), "VmHWM:")
	var kilobytes float64
	_, err := fmt.Sscan(line, &kilobytes)
	rig.Must(b, err)
	return kilobytes * 1024 / 1e6
}

// followChanges registers names one by one, and then stops the server. It returns the CPU
// time of a change, and the longest wait from a NOTIFY to the new verdict. The CPU time
// includes our queries and the shutdown, so that no delayed write of the ledger escapes it.
func (f follower) followChanges(b *testing.B, knot *rig.Daemon, prefix string) (cpu, slowest float64) {
	b.Helper()
	const changes = 100
	awaitIdle(b, f.Process)
	before := f.CPUTime()
	for n := range changes {
		name := fmt.Sprint(prefix, n)
		rig.Update(knot.Peer, rig.Registration(name+"त.भारत"))
		began := time.Now()
		f.Exchange("udp", new(dns.Msg).SetNotify(bharat))
		f.Await(name+"त्त.भारत", "variant")
		slowest = max(slowest, time.Since(began).Seconds())
	}
	f.Stop()
	total := f.Cmd.ProcessState.UserTime() + f.Cmd.ProcessState.SystemTime()
	return (total - before).Seconds() / changes, slowest
}

// BenchmarkPrimary measures following a primary, without and with a ledger.
func BenchmarkPrimary(b *testing.B) {
	names := testenv.Devanagari.Words(*primaryLabels, 1)
	for i := range names {
		names[i] += ".भारत"
	}
	knot := rig.Knot().Start(b, rig.Zone{Text: rig.ZoneFile(bharat, names...), Dynamic: true})
	const withLedger = "ledger ledger\non_collision nxdomain"
	kept := b.TempDir()
	startFollower(b, knot, kept, withLedger).Stop()

	var loadCPU, peak [3]costs
	startUp := func(i int, dir func() string, settings string) func() float64 {
		return func() float64 {
			f := startFollower(b, knot, dir(), settings)
			awaitIdle(b, f.Process)
			peak[i] = append(peak[i], peakMegabytes(b, f.Process))
			f.Stop()
			loadCPU[i] = append(loadCPU[i], f.loadCPU)
			return f.startUp
		}
	}
	c := alternate(max(*rounds/6, 2), startUp(0, b.TempDir, ""), startUp(1, func() string { return kept }, withLedger), startUp(2, b.TempDir, withLedger))

	var t table
	t.note(fmt.Sprintf("Start-up with an AXFR of %d labels", *primaryLabels), fmt.Sprintf("%.2f s, with %.2f s of CPU", c[0].mean(), loadCPU[0].mean()))
	t.note("Peak resident memory at start-up, without and with a ledger", fmt.Sprintf("%.0f MB, %.0f MB", peak[0].mean(), peak[1].mean()))
	for i, ledger := range []string{"its ledger", "a new ledger"} {
		t.atMost(fmt.Sprintf("Start-up with %s against none (%.2f s; in CPU, %s)", ledger, c[i+1].mean(), loadCPU[i+1].over(loadCPU[0])), c[i+1].over(c[0]), 1.5)
	}
	for i, run := range []struct{ name, settings, prefix string }{{"without a ledger", "", "क"}, {"with a ledger", withLedger, "ख"}} {
		cpu, slowest := startFollower(b, knot, kept, run.settings).followChanges(b, knot, run.prefix)
		t.atMost(fmt.Sprintf("CPU of one change %s, in %% of a full load (%.2f ms)", run.name, 1e3*cpu), ratio{value: 100 * cpu / loadCPU[i].mean()}, 1)
		t.atMost("Longest time from NOTIFY to in force "+run.name+", in seconds", ratio{value: slowest}, 1)
	}
	t.print(b)
}
