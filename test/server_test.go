//go:build unix

package test

import (
	"fmt"
	"io"
	"net/http"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/miekg/dns"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/testenv"
)

const (
	bharat = "xn--h2brj9c."

	registered = "xn--11b4aya5ed." + bharat    // किताब
	variant    = "xn--11b4aa6a3fd3h." + bharat // कित्ताब
	invalid    = "xn--11b7f." + bharat         // िक
)

// ascii returns the canonical form of a name.
func ascii(name string) string {
	canonical, _ := dnsname.Parse(name)
	return canonical
}

// zoneFile returns a zone in which each of the names is delegated.
func zoneFile(origin string, names ...string) string {
	var zone strings.Builder
	fmt.Fprintf(&zone, "$ORIGIN %s\n$TTL 3600\n@ SOA ns.example. hostmaster.example. 1 7200 900 1209600 300\n@ NS ns.example.\n", origin)
	for _, name := range names {
		fmt.Fprintf(&zone, "%s NS ns.example.\n", ascii(name))
	}
	return zone.String()
}

// files maps names to contents.
type files map[string]string

func (f files) write(tb testing.TB) (dir string) {
	tb.Helper()
	dir = tb.TempDir()
	for name, content := range f {
		testenv.Write(tb, filepath.Join(dir, name), content)
	}
	return dir
}

// A server is our CoreDNS. In its Corefile, {port} is its port, and {metrics},
// {ready} and {pprof} are addresses.
type server struct {
	*process
	peer
	dir  string
	http map[string]string
}

// start runs a server with one block for the root, which has these lines.
func start(tb testing.TB, block string, f files, flags ...string) *server {
	tb.Helper()
	return startCorefile(tb, binary(tb, "coredns"), inBlock(".", block), f.write(tb), flags...)
}

func inBlock(zone, lines string) string {
	return zone + ":{port} {\nbind 127.0.0.1\n" + lines + "\n}\n"
}

func startCorefile(tb testing.TB, program, corefile, dir string, flags ...string) *server {
	tb.Helper()
	s := &server{peer: newPeer(tb), dir: dir, http: map[string]string{}}
	for _, name := range []string{"metrics", "ready", "pprof"} {
		s.http[name], _ = freeAddress()
	}
	name := "Corefile." + s.port
	testenv.Write(tb, filepath.Join(dir, name), s.expand(corefile))
	s.process = spawn(tb, dir, program, append([]string{"-conf", name}, flags...)...)
	s.awaitLog("CoreDNS-", 1)
	return s
}

func (s *server) expand(corefile string) string {
	return strings.NewReplacer("{port}", s.port, "{metrics}", s.http["metrics"], "{ready}", s.http["ready"], "{pprof}", s.http["pprof"]).Replace(corefile)
}

func (s *server) replace(name, content string) {
	s.tb.Helper()
	testenv.Replace(s.tb, filepath.Join(s.dir, name), content)
}

// reloadCorefile reports whether the server took the new Corefile.
func (s *server) reloadCorefile(corefile string) bool {
	s.tb.Helper()
	const succeeded, failed = "Reloading complete", "[ERROR] SIGUSR1"
	before := len(s.log())
	s.replace("Corefile."+s.port, s.expand(corefile))
	must(s.tb, s.cmd.Process.Signal(syscall.SIGUSR1))
	var since string
	eventually(s.tb, "the reload", func() bool {
		since = s.log()[before:]
		return strings.Contains(since, succeeded) || strings.Contains(since, failed)
	})
	return strings.Contains(since, succeeded)
}

func (s *server) get(endpoint, path string) (status int, body string) {
	s.tb.Helper()
	client := http.Client{Transport: &http.Transport{DisableKeepAlives: true}, Timeout: time.Minute}
	response, err := client.Get("http://" + s.http[endpoint] + path)
	must(s.tb, err)
	defer response.Body.Close()
	content, err := io.ReadAll(response.Body)
	must(s.tb, err)
	return response.StatusCode, string(content)
}

// metric sums the series whose lines have all the parts in them, and counts them.
func (s *server) metric(parts ...string) (sum float64, series int) {
	s.tb.Helper()
	status, body := s.get("metrics", "/metrics")
	if status != http.StatusOK {
		s.tb.Fatalf("the scrape failed: %s", body)
	}
lines:
	for line := range strings.Lines(body) {
		for _, part := range parts {
			if line[0] == '#' || !strings.Contains(line, part) {
				continue lines
			}
		}
		value, _ := strconv.ParseFloat(strings.TrimSpace(line[strings.LastIndex(line, " "):]), 64)
		sum, series = sum+value, series+1
	}
	return sum, series
}

func (s *server) expectMetric(want float64, parts ...string) {
	s.tb.Helper()
	if got, series := s.metric(parts...); got != want || series == 0 {
		s.tb.Errorf("%v: got %v in %d series, want %v", parts, got, series, want)
	}
}

// A peer is any DNS server on loopback.
type peer struct {
	t             testing.TB
	address, port string
}

func newPeer(tb testing.TB) peer {
	address, port := freeAddress()
	return peer{tb, address, port}
}

func question(name string) *dns.Msg {
	return new(dns.Msg).SetQuestion(name, dns.TypeA).SetEdns0(1232, false)
}

func (p peer) try(client dns.Client, query *dns.Msg) (*dns.Msg, error) {
	client.Timeout = max(client.Timeout, time.Second)
	reply, _, err := client.Exchange(query, p.address)
	return reply, err
}

func (p peer) exchange(network string, query *dns.Msg) *dns.Msg {
	p.t.Helper()
	reply, err := p.try(dns.Client{Net: network, Timeout: 20 * time.Second}, query)
	must(p.t, err)
	return reply
}

func (p peer) ask(name string) *dns.Msg {
	p.t.Helper()
	return p.exchange("udp", question(name))
}

func (p peer) expect(want map[string]string) {
	p.t.Helper()
	for name, rule := range want {
		if got := ruleOf(p.ask(ascii(name))); got != rule {
			p.t.Errorf("%s: got %s, want %s", name, got, rule)
		}
	}
}

func (p peer) await(name, rule string) {
	p.t.Helper()
	eventually(p.t, name+" to be "+rule, func() bool { return ruleOf(p.ask(ascii(name))) == rule })
}

// ruleOf returns the rule that a reply names, "valid" for an answer from the
// zone, or else the rcode.
func ruleOf(reply *dns.Msg) string {
	rule, _, refused := strings.Cut(testenv.EDE(reply), ":")
	switch {
	case refused && (reply.Rcode == dns.RcodeRefused || reply.Rcode == dns.RcodeNameError):
		return rule
	case reply.Rcode == dns.RcodeSuccess || reply.Rcode == dns.RcodeNameError:
		return "valid"
	}
	return dns.RcodeToString[reply.Rcode]
}
