package bench

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"strconv"
	"testing"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/rig"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/testenv"
)

var (
	delegations     = flag.Int("delegations", 100_000, "the size of the zone that is queried")
	queriesPerRound = flag.Int("queries", 50_000, "how many queries each server gets in a round")
)

// BenchmarkQueries measures what a query costs. Each part can run alone, as in -bench Queries/knot.
func BenchmarkQueries(b *testing.B) {
	var t table
	lab := newLab(b)
	t.part(b, "file", lab.measureFile)
	t.part(b, "knot", lab.measureKnot)
	t.part(b, "backends", lab.measureBackends)
	t.part(b, "unbound", lab.measureUnbound)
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
	for _, word := range testenv.Devanagari.Words(2**delegations, 1) {
		if len(l.registered) < *delegations && idnpolicy.Dogri().Check(word) == nil {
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

const withoutGrowth = "idnpolicy_nogrow"

func (l *lab) measureFile(b *testing.B, t *table) {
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

// measureKnot asks with the DO bit, so that each referral has its NSEC3 proof. A proxy's
// figure leaves out the work of the Knot behind it.
func (l *lab) measureKnot(b *testing.B, t *table) {
	b.Helper()
	zone := rig.Zone{Text: rig.ZoneFile(bharat, l.registered...), Sign: true, OptOut: true}
	alone, behind := rig.Knot().Start(b, zone), rig.Knot().Start(b, zone)
	dnsdist, forward := rig.StartDnsdist(b, behind.Peer), "forward . "+behind.Address
	bare, ours := l.start(b, forward), l.start(b, "ready {ready}\nidnpolicy {\nprimary "+behind.Address+"\ntransfers refuse\n}\n"+forward)
	rig.Eventually(b, "the first transfer", ours.Ready)
	referrals := func(p *rig.Process, to rig.Peer) func() float64 {
		return contestant(b, p, to, l.pick(l.registered), "NOERROR", "-D")
	}
	c := alternate(*rounds, referrals(alone.Process, alone.Peer), referrals(dnsdist.Process, dnsdist.Peer),
		referrals(bare.Process, bare.Peer), referrals(ours.Process, ours.Peer))
	for i, name := range []string{"Knot alone", "dnsdist in front of Knot", "CoreDNS's `forward` in front of Knot", "the same with `idnpolicy` and `primary`"} {
		t.note("CPU for a referral with NSEC3: "+name, fmt.Sprintf("%.1f µs, %s times Knot's", 1e6*c[i].mean(), c[i].over(c[0])))
	}
	t.note("Our CPU for that referral, against dnsdist's", c[3].over(c[1]).String())
	t.note("The same, against `forward` without the directive", c[3].over(c[2]).String())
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
