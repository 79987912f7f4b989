package bench

import (
	"flag"
	"fmt"
	"strconv"
	"testing"
	"time"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/rig"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/testenv"
)

var dnstapJunk = flag.Int("dnstap-junk", 5_000_000, "how many junk queries BenchmarkDnstap sends")

// BenchmarkDnstap measures dnstap_socket. Each part can run alone, as in -bench Dnstap/knot.
func BenchmarkDnstap(b *testing.B) {
	var t table
	lab := newLab(b)
	t.part(b, "knot", lab.measureDnstapOfKnot)
	t.part(b, "core", lab.measureDnstapOnOneCore)
	t.part(b, "junk", lab.measureDnstapJunk)
	t.print(b)
}

// A tap is our server with a dnstap socket.
type tap struct {
	*rig.Server
	socket string
}

func (l *lab) startTap(b *testing.B) tap {
	b.Helper()
	socket := testenv.SocketPath(b)
	return tap{l.start(b, "prometheus {metrics}\npprof {pprof}\nidnpolicy {\nregistered db\ndnstap_socket "+socket+"\n}"), socket}
}

func (t tap) judged() float64 {
	sum, _ := t.Metric("coredns_idnpolicy_dnstap_queries_total")
	return sum
}

// tenthInvalid gives nine registered names, and then a new invalid one.
func (l *lab) tenthInvalid() workload {
	good, bad, n := l.pick(l.registered), invalidNames(), 0
	return func() string {
		if n++; n%10 == 0 {
			return bad()
		}
		return good()
	}
}

// measureDnstapOfKnot asks with the DO bit, as resolvers do. Each figure is the CPU of
// all the servers that a query needs. Knot drops copies when it or we wait long for a
// core, so the share that is judged needs a machine with nothing else to do.
func (l *lab) measureDnstapOfKnot(b *testing.B, t *table) {
	b.Helper()
	const rate = 20_000
	zone := rig.Zone{Text: rig.ZoneFile(bharat, l.registered...), Sign: true, OptOut: true}
	ours, alone, behind := l.startTap(b), rig.Knot().Start(b, zone), rig.Knot().Start(b, zone)
	zone.Modules = []rig.Module{{Name: "mod-dnstap", Settings: []string{"sink: unix:" + ours.socket, "log-responses: off"}}}
	tapped, dnsdist := rig.Knot().Start(b, zone), rig.StartDnsdist(b, behind.Peer)
	names := l.tenthInvalid()

	for _, load := range []struct {
		title string
		flags []string
	}{{"At 20,000 queries a second", []string{"-D", "-Q", strconv.Itoa(rate)}}, {"At full speed", []string{"-D"}}} {
		answered := map[*rig.Daemon]float64{}
		var share costs // ours alone
		round := func(to *rig.Daemon, others ...*rig.Process) func() float64 {
			cpu := func() (sum time.Duration) {
				for _, p := range append(others, to.Process) {
					sum += p.CPUTime()
				}
				return sum
			}
			dnsperf(b, to.Peer, names, *queriesPerRound, "", load.flags...) // warms up
			time.Sleep(2 * time.Second)                                     // Knot holds its last messages back for a second
			before, oursBefore := cpu(), ours.CPUTime()
			return func() float64 {
				n := float64(dnsperf(b, to.Peer, names, *queriesPerRound, "", load.flags...))
				spent := cpu() - before
				before += spent
				if answered[to] += n; to == tapped {
					share, oursBefore = append(share, (ours.CPUTime()-oursBefore).Seconds()/n), ours.CPUTime()
				}
				return spent.Seconds() / n
			}
		}
		contestants := []func() float64{round(alone), round(dnsdist, behind.Process), round(tapped, ours.Process)}
		judged := ours.judged()
		c := alternate(*rounds, contestants...)
		time.Sleep(2 * time.Second)
		percent := 100 * (ours.judged() - judged) / answered[tapped]

		t.atMost(load.title+": CPU of Knot and us, against Knot alone", c[2].over(c[0]), 1.6)
		t.note("The same for dnsdist and Knot", c[1].over(c[0]).String())
		t.note("CPU for a query: Knot alone; Knot with dnstap; we", fmt.Sprintf("%.1f µs; %.1f µs; %.1f µs", 1e6*c[0].mean(), 1e6*(c[2].mean()-share.mean()), 1e6*share.mean()))
		t.target("Queries that were judged", ratio{value: percent}, "at least 99%", percent >= 99)
	}
}

func dnstapFrames(b *testing.B, names workload, n int) [][]byte {
	b.Helper()
	frames := make([][]byte, n)
	for i := range frames {
		frames[i] = testenv.DnstapQuery(b, names())
	}
	return frames
}

// measureDnstapOnOneCore has a sender that waits for us, so that nothing is dropped.
func (l *lab) measureDnstapOnOneCore(b *testing.B, t *table) {
	b.Helper()
	b.Setenv("GOMAXPROCS", "1")
	ours := l.startTap(b)
	for _, mix := range []struct {
		title string
		names workload
	}{{"a tenth invalid", l.tenthInvalid()}, {"all invalid", invalidNames()}} {
		frames := dnstapFrames(b, mix.names, 4**queriesPerRound)
		judged, before := ours.judged(), ours.CPUTime()
		sender := testenv.NewDnstapSender(b, ours.socket)
		for range *rounds {
			sender.Send(frames...)
		}
		sender.Stop()
		spent := ours.CPUTime() - before
		t.note("Queries judged in one second of one core, "+mix.title, fmt.Sprintf("%.0f", (ours.judged()-judged)/spent.Seconds()))
	}
}

// measureDnstapJunk sends names that all differ, each batch on a new connection.
func (l *lab) measureDnstapJunk(b *testing.B, t *table) {
	b.Helper()
	const batches = 50
	ours, junk := l.startTap(b), junkNames()
	var heap, resident costs
	for range batches {
		sender := testenv.NewDnstapSender(b, ours.socket)
		sender.Send(dnstapFrames(b, junk, *dnstapJunk/batches)...)
		sender.Stop()
		rss, _ := ours.Metric("process_resident_memory_bytes")
		ours.Get("pprof", "/debug/pprof/heap?gc=1")
		live, _ := ours.Metric("go_memstats_heap_alloc_bytes")
		heap, resident = append(heap, live/1e6), append(resident, rss/1e6)
	}
	t.atMost(fmt.Sprintf("Junk queries, of %d, that were not judged", *dnstapJunk), ratio{value: float64(*dnstapJunk/batches*batches) - ours.judged()}, 0)
	for _, memory := range []struct {
		title     string
		megabytes costs
	}{{"Heap after a collection", heap}, {"Resident memory", resident}} {
		early, late := memory.megabytes[5:15].mean(), memory.megabytes[batches-10:].mean()
		t.atMost(fmt.Sprintf("%s, late against early (%.1f MB against %.1f)", memory.title, late, early), ratio{value: late / early}, 1.25)
	}
}
