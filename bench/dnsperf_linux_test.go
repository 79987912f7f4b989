package bench

import (
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/miekg/dns"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/rig"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/testenv"
)

// dnsperf sends n queries, and returns how many were answered, all with rcode unless that is empty.
func dnsperf(b *testing.B, to rig.Peer, names workload, n int, rcode string, flags ...string) int {
	b.Helper()
	var queries strings.Builder
	for range n {
		queries.WriteString(names() + " A\n")
	}
	file := testenv.Write(b, filepath.Join(b.TempDir(), "queries"), queries.String())
	defer os.Remove(file)
	out := rig.Run(b, "", testenv.Program(b, "dnsperf"), append(flags, "-s", "127.0.0.1", "-p", to.Port, "-d", file, "-e", "-n", "1", "-l", "120", "-t", "1", "-q", "64")...)
	pattern := `Response codes: +` + rcode + ` (\d+) \(100.00%\)\n`
	if rcode == "" {
		pattern = `Queries completed: +(\d+)`
	}
	match := regexp.MustCompile(pattern).FindStringSubmatch(out)
	if match == nil {
		b.Fatalf("want only %s:\n%s", rcode, out)
	}
	answered, _ := strconv.Atoi(match[1])
	return answered
}

// contestant returns a round of load, which gives the server's CPU time a query.
// What the server spends after a round, collecting garbage, counts in the next.
func contestant(b *testing.B, p *rig.Process, to rig.Peer, names workload, rcode string, flags ...string) func() float64 {
	b.Helper()
	dnsperf(b, to, names, 2**queriesPerRound, rcode, flags...) // warms up
	before := p.CPUTime()
	return func() float64 {
		answered := dnsperf(b, to, names, *queriesPerRound, rcode, flags...)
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
