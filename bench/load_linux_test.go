package bench

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/miekg/dns"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/rig"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/testenv"
)

const (
	delegations     = 100_000
	queriesPerRound = 50_000
)

// BenchmarkTargets prints the table of docs/performance.md.
func BenchmarkTargets(b *testing.B) {
	var t table
	lab := newLab(b)
	// Each part's servers end with it.
	part := func(name string, measure func(*testing.B, *table)) {
		b.Run(name, func(b *testing.B) {
			measure(b, &t)
			b.ReportMetric(0, "ns/op")
		})
	}
	part("load", lab.measureLoad)
	part("registry", measureRegistry)
	part("backends", lab.measureBackends)
	part("unbound", lab.measureUnbound)
	t.print(b)
}

// A lab is a directory with a large zone, and the names to ask about it.
type lab struct {
	dir                 string
	registered, blocked []string
	random              *rand.Rand
}

func newLab(b *testing.B) *lab {
	b.Helper()
	l := &lab{random: rand.New(rand.NewPCG(2, 2))}
	builder := idnpolicy.NewBuilder(idnpolicy.Dogri())
	var variants []string
	for _, word := range testenv.Devanagari.Words(2*delegations, 1) {
		if len(l.registered) < delegations && idnpolicy.Dogri().Check(word) == nil {
			register(b, builder, word)
			l.registered = append(l.registered, rig.ASCII(word)+bharat)
			some, _, _ := idnpolicy.Dogri().Variants(word, 1)
			variants = append(variants, some...)
		}
	}
	registry := builder.Build()
	for _, label := range variants {
		if !registry.Contains(label) {
			l.blocked = append(l.blocked, rig.ASCII(label)+bharat)
		}
	}
	l.dir = rig.Files{"db": rig.ZoneFile(bharat, l.registered...)}.Write(b)
	return l
}

// A workload gives the next name to ask for.
type workload func() string

func (l *lab) pick(names []string) workload {
	return func() string { return names[l.random.IntN(len(names))] }
}

// invalidNames gives names that all differ, and whose fault is in the last place.
func invalidNames() workload {
	words, n := testenv.Devanagari.Words(10_000, 2), 0
	return func() string {
		n++
		return rig.ASCII(words[n%len(words)]+strconv.Itoa(n/len(words))+"ि") + bharat
	}
}

func (l *lab) start(b *testing.B, lines string, tags ...string) *rig.Server {
	b.Helper()
	return rig.NewServer(b, l.dir).StartProgram(rig.Binary(b, "coredns", tags...), rig.InBlock(bharat, lines))
}

// dnsperf sends n queries, and returns how many were answered, all with rcode.
func dnsperf(b *testing.B, to rig.Peer, names workload, n int, rcode string) int {
	b.Helper()
	var queries strings.Builder
	for range n {
		queries.WriteString(names() + " A\n")
	}
	file := testenv.Write(b, filepath.Join(b.TempDir(), "queries"), queries.String())
	defer os.Remove(file)
	out := rig.Run(b, "", testenv.Program(b, "dnsperf"), "-s", "127.0.0.1", "-p", to.Port, "-d", file, "-e", "-n", "1", "-l", "120", "-t", "1", "-q", "64")
	match := regexp.MustCompile(`Response codes: +` + rcode + ` (\d+) \(100.00%\)\n`).FindStringSubmatch(out)
	if match == nil {
		b.Fatalf("want only %s:\n%s", rcode, out)
	}
	answered, _ := strconv.Atoi(match[1])
	return answered
}

// contestant returns a round of load, which gives the server's CPU time a query.
// What the server spends after a round, collecting garbage, counts in the next.
func contestant(b *testing.B, p *rig.Process, to rig.Peer, names workload, rcode string) func() float64 {
	b.Helper()
	dnsperf(b, to, names, 2*queriesPerRound, rcode) // warms up
	before := p.CPUTime()
	return func() float64 {
		answered := dnsperf(b, to, names, queriesPerRound, rcode)
		spent := p.CPUTime() - before
		before += spent
		return spent.Seconds() / float64(answered)
	}
}

func serverContestant(b *testing.B, s *rig.Server, names workload, rcode string) func() float64 {
	b.Helper()
	rig.Eventually(b, "a secondary to get its zone", func() bool { return s.Ask(bharat).Rcode != dns.RcodeServerFailure })
	return contestant(b, s.Process, s.Peer, names, rcode)
}

const withoutGrowth = "idnpolicy_nogrow"

func (l *lab) measureLoad(b *testing.B, t *table) {
	b.Helper()
	good := l.pick(l.registered)
	c := alternate(*rounds,
		serverContestant(b, l.start(b, "file db"), good, "NOERROR"),
		serverContestant(b, l.start(b, "idnpolicy\nfile db"), good, "NOERROR"),
		serverContestant(b, l.start(b, "idnpolicy\nfile db", withoutGrowth), good, "NOERROR"),
		serverContestant(b, l.start(b, "file db"), good, "NOERROR"),

		serverContestant(b, l.start(b, "file db"), invalidNames(), "NXDOMAIN"),
		serverContestant(b, l.start(b, "acl {\nblock\n}\nfile db"), invalidNames(), "REFUSED"),
		serverContestant(b, l.start(b, "idnpolicy\nfile db"), invalidNames(), "REFUSED"),
		serverContestant(b, l.start(b, "idnpolicy {\non_invalid nxdomain\n}\nfile db"), invalidNames(), "NXDOMAIN"),
	)
	bare, ours, unaided, control, bareFlood, acl, refusing, denying := c[0], c[1], c[2], c[3], c[4], c[5], c[6], c[7]
	t.atLeast("Registered names: queries per CPU-second, against the same server without the directive", bare.over(ours), 1)
	t.note("The same, without growing the stack early", bare.over(unaided).String())
	t.note("Control: two servers without the directive", fmt.Sprintf("%s (%.1f µs a query)", bare.over(control), 1e6*bare.mean()))
	t.atLeast("A flood of distinct invalid names, default logging: against the bare server's NXDOMAIN", bareFlood.over(refusing), 2)
	t.atLeast("The same flood, against `acl` refusing everything", acl.over(refusing), 0.95)
	t.note("The same flood under `on_invalid nxdomain`, against the bare server's NXDOMAIN", bareFlood.over(denying).String())
}

func (l *lab) measureBackends(b *testing.B, t *table) {
	b.Helper()
	primary := l.start(b, "transfer {\nto *\n}\nfile db")
	for _, backend := range []struct{ name, lines, directive string }{
		{"secondary", "secondary {\ntransfer from " + primary.Address + "\n}", "idnpolicy\n"},
		{"forward", "forward . " + primary.Address, "idnpolicy {\nregistered db\n}\n"},
	} {
		good := l.pick(l.registered)
		c := alternate(*rounds,
			serverContestant(b, l.start(b, backend.lines), good, "NOERROR"),
			serverContestant(b, l.start(b, backend.directive+backend.lines), good, "NOERROR"),
			serverContestant(b, l.start(b, backend.directive+backend.lines, withoutGrowth), good, "NOERROR"),
		)
		t.note("Registered names with `"+backend.name+"`, against the same server without the directive", c[0].over(c[1]).String())
		t.note("The same, without growing the stack early", c[0].over(c[2]).String())
	}
}

// measureUnbound compares blocked variants, since no RPZ can list what is invalid.
func (l *lab) measureUnbound(b *testing.B, t *table) {
	b.Helper()
	testenv.Write(b, filepath.Join(l.dir, "rpz"), rig.Run(b, l.dir, rig.Binary(b, "idnpolicy"), "export", "rpz", "--zone", "भारत", "db"))
	upstream := l.start(b, "file db")
	serving := rig.StartUnbound(b, l.dir, upstream.Peer,
		rig.UnboundRPZ("rpz")+"\nauth-zone:\nname: "+bharat+"\nzonefile: db\nfor-downstream: yes\nfor-upstream: no")
	// This one lacks the zone, so that only the RPZ can spare it the query upstream.
	blocking := rig.StartUnbound(b, l.dir, upstream.Peer, rig.UnboundRPZ("rpz"))
	c := alternate(*rounds,
		contestant(b, serving.Process, serving.Peer, l.pick(l.registered), "NOERROR"),
		serverContestant(b, l.start(b, "idnpolicy\nfile db"), l.pick(l.registered), "NOERROR"),
		contestant(b, blocking.Process, blocking.Peer, l.pick(l.blocked), "NXDOMAIN"),
		serverContestant(b, l.start(b, "idnpolicy\nfile db"), l.pick(l.blocked), "REFUSED"),
	)
	t.note("Registered names, against Unbound with the zone and our RPZ", c[0].over(c[1]).String())
	t.note("Blocked variants, against Unbound with our RPZ", c[2].over(c[3]).String())
}
