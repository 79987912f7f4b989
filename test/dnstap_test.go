//go:build unix

package test

import (
	"net"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/miekg/dns"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/rig"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/testenv"
)

const (
	dnstapQueries     = "coredns_idnpolicy_dnstap_queries_total"
	dnstapConnections = "coredns_idnpolicy_dnstap_connections"
)

func tapping(socket, settings string) string {
	return "prometheus {metrics}\nidnpolicy {\ndnstap_socket " + socket + "\n" + settings + "\n}"
}

func TestDnstapGivesTheLinesAndCountsOfTheQueryPath(t *testing.T) {
	socket := testenv.SocketPath(t)
	s := rig.StartCorefile(t, rig.InBlock(rig.Bharat, tapping(socket, "labels all\nallow िख\non_invalid log\non_variant log")+"\nfile db"),
		rig.Files{"db": knownMixZone()}.Write(t))
	lines := func(log string) []string { return regexp.MustCompile(`violation client=.*`).FindAllString(log, -1) }
	sender := testenv.NewDnstapSender(t, socket)
	for _, q := range knownMix {
		s.Ask(q.name)
	}
	before := s.Log()
	for _, q := range knownMix {
		sender.Ask(q.name)
	}
	sender.Stop()

	want := lines(strings.ReplaceAll(before, "127.0.0.1", testenv.DnstapClient))
	if got := lines(s.Log()[len(before):]); len(want) == 0 || !slices.Equal(got, want) {
		t.Errorf("got  %q\nwant %q", got, want)
	}
	for _, metric := range []string{"coredns_idnpolicy_violations_total", "coredns_idnpolicy_registered_violations_total"} {
		for _, rule := range []string{`rule="sign"`, `rule="variant"`, `rule="punycode"`} {
			served, _ := s.Metric(metric, rule, `server="dns://`)
			if tapped, _ := s.Metric(metric, rule, `server="dnstap"`, `action="log"`); tapped != served {
				t.Errorf("%s, %s: %v by dnstap, and %v served", metric, rule, tapped, served)
			}
		}
	}
	for verdict, want := range map[string]float64{"valid": 4, "ascii": 2, "invalid": 6, "blocked": 1} {
		s.ExpectMetric(want, dnstapQueries, `verdict="`+verdict+`"`)
	}
}

func TestAQueryCountsOnceInEachViewByItsClosestZone(t *testing.T) {
	socket, child := testenv.SocketPath(t), rig.ASCII("सरकार.भारत")
	link := filepath.Join(t.TempDir(), "link")
	rig.Must(t, os.Symlink(filepath.Dir(socket), link))
	otherPort := strings.Replace(rig.InBlock(rig.Bharat, tapping(socket, "")), "{port}", rig.NewPeer(t).Port, 1)
	s := rig.StartCorefile(t, rig.InBlock(rig.Bharat, "view inner {\nexpr false\n}\n"+tapping(socket, ""))+
		rig.InBlock(rig.Bharat, tapping(socket, ""))+otherPort+
		rig.InBlock(child, tapping(filepath.Join(link, filepath.Base(socket)), "")), t.TempDir())
	s.AwaitMetric(0, dnstapConnections)
	sender := testenv.NewDnstapSender(t, socket)
	sender.Ask(rig.Invalid, "xn--11b7f."+child, "xn--11b7f."+child, "xn--11b7f.example.")
	sender.Stop()

	s.ExpectMetric(1, dnstapQueries, `view="",zone="`+rig.Bharat)
	s.ExpectMetric(2, dnstapQueries, `verdict="invalid",view="",zone="`+child)
	s.ExpectMetric(3, dnstapQueries, `view="inner"`)
	s.ExpectMetric(6, dnstapQueries)
	s.ExpectMetric(4, "coredns_idnpolicy_violations_total", `action="log"`, `server="dnstap"`)
}

func TestOnlyNamesFromBeforeTheRelayShowAWithheldNameAsRegistered(t *testing.T) {
	for want, zone := range map[float64]string{1: rig.ZoneFile(rig.Bharat, rig.Registered, rig.Invalid), 0: rig.ZoneFile(rig.Bharat, rig.Registered)} {
		socket, source := testenv.SocketPath(t), rig.Start(t, "transfer {\nto *\n}\nfile db "+rig.Bharat, rig.Files{"db": zone})
		s := rig.StartCorefile(t, rig.InBlock(rig.Bharat, "ready {ready}\n"+tapping(socket, "primary "+source.Address)), t.TempDir())
		rig.Eventually(t, "the first transfer", s.Ready)
		testenv.NewDnstapSender(t, socket).Ask(rig.Invalid)
		s.AwaitMetric(1, dnstapQueries)
		if got, _ := s.Metric("coredns_idnpolicy_registered_violations_total"); got != want || strings.Contains(s.Log(), "registered=true") != (want > 0) {
			t.Errorf("got %v registered violations, want %v", got, want)
		}
	}
}

func expectNoFile(t *testing.T, path string) {
	t.Helper()
	if _, err := os.Lstat(path); err == nil {
		t.Errorf("%s exists", path)
	}
}

// busyBlock fails at the last step of a start, when it binds.
func busyBlock(t *testing.T) string {
	t.Helper()
	address, port := rig.FreeAddress(t)
	busy, err := net.Listen("tcp", address)
	rig.Must(t, err)
	t.Cleanup(func() { _ = busy.Close() })
	return "example:" + port + " {\nbind 127.0.0.1\nwhoami\n}\n"
}

func TestTheDnstapSocketThroughReloads(t *testing.T) {
	socket, other := testenv.SocketPath(t), testenv.SocketPath(t)
	block := func(path, settings string) string { return rig.InBlock(rig.Bharat, tapping(path, settings)) }
	s := rig.StartCorefile(t, block(socket, ""), t.TempDir())
	sender := testenv.NewDnstapSender(t, socket)
	sender.Ask(rig.Invalid)
	s.AwaitMetric(1, dnstapQueries, `verdict="invalid"`)

	if !s.ReloadCorefile(block(socket, "allow िक")) {
		t.Fatal("the reload failed")
	}
	sender.Ask(rig.Invalid)
	s.AwaitMetric(1, dnstapQueries, `verdict="valid"`)
	s.ExpectMetric(1, dnstapQueries, `verdict="invalid"`)

	for _, broken := range []string{block(other, "") + "example {\nnonsense\n}", block(other, "") + busyBlock(t), block(s.Corefile, "")} {
		if s.ReloadCorefile(strings.ReplaceAll(broken, "prometheus {metrics}", "")) {
			t.Fatalf("the server took\n%s", broken)
		}
		expectNoFile(t, other)
	}
	sender.Ask(rig.Invalid)
	s.AwaitMetric(2, dnstapQueries, `verdict="valid"`)
	s.ExpectMetric(1, dnstapConnections, socket)

	s.ReloadCorefile(block(other, ""))
	expectNoFile(t, socket)
	testenv.NewDnstapSender(t, other).Ask(rig.Invalid)
	s.AwaitMetric(2, dnstapQueries, `verdict="invalid"`)

	s.ReloadCorefile(rig.InBlock(rig.Bharat, "prometheus {metrics}\nwhoami"))
	expectNoFile(t, other)
	if _, series := s.Metric("coredns_idnpolicy_dnstap_"); series > 0 {
		t.Errorf("%d series are left", series)
	}
}

func TestTheDnstapSocketAtStartAndStop(t *testing.T) {
	socket, dir := testenv.SocketPath(t), rig.Files{"file": ""}.Write(t)
	block := func(path string) string { return rig.InBlock(rig.Bharat, tapping(path, "")) }
	rig.FailToStart(t, block(socket)+busyBlock(t), dir)
	expectNoFile(t, socket)

	s := rig.StartCorefile(t, block(socket), dir)
	for path, want := range map[string]string{socket: "another process listens", "file": "is not a socket", "none/socket": "create the socket's directory"} {
		if log := rig.FailToStart(t, block(path), dir); !strings.Contains(log, want) || !strings.Contains(log, path) {
			t.Errorf("got %s, want %q", log, want)
		}
	}
	s.Kill()
	s.Start(block(socket))
	testenv.NewDnstapSender(t, socket).Ask(rig.Invalid)
	s.AwaitLog("violation client="+testenv.DnstapClient, 1)
	s.Stop()
	expectNoFile(t, socket)
}

// dnstapExample returns a file of example/dnstap, moved to loopback and into dir.
func dnstapExample(t *testing.T, name, socket, dir string, server, backend rig.Peer) string {
	t.Helper()
	text := strings.NewReplacer(
		"/run/coredns/dnstap.sock", socket, ":5300 {", ":{port} {", "127.0.0.1:9153", "{metrics}",
		"192.0.2.4@53", "127.0.0.1@"+server.Port, "port 53 { 192.0.2.4;", "port "+server.Port+" { 127.0.0.1;",
		"192.0.2.4:53", server.Address, "192.0.2.5:53", backend.Address,
	).Replace(readProjectFile(t, "example/dnstap/"+name))
	if strings.Contains(text, "192.0.2.") {
		t.Fatalf("%s names a server that the test does not run", name)
	}
	return regexp.MustCompile(`/(etc|var/lib)/[\w-]+`).ReplaceAllLiteralString(text, dir)
}

func TestTheDnstapExamplesShowWhoAsksForWithheldNames(t *testing.T) {
	t.Parallel() // it waits for the senders to connect again
	const export = "Domain,Created\nकिताब.भारत,2020-01-01\nकित्ताब.भारत,2021-01-01\nिक.भारत,2021-01-01\n"
	socket, public := testenv.SocketPath(t), rig.ZoneFile(rig.Bharat, rig.Registered)
	s := rig.NewServer(t, rig.Files{"registry.csv": export}.Write(t))
	corefile := dnstapExample(t, "Corefile", socket, s.Dir, s.Peer, s.Peer)
	s.Start(corefile)

	backend := rig.Knot().Start(t, rig.Zone{Text: public})
	senders := map[string]*rig.Daemon{}
	for _, software := range append(rig.Authoritatives(), rig.Dnsdist()) {
		d := rig.NewDaemon(t)
		d.Write("bharat.zone", public)
		d.StartConfig(software, dnstapExample(t, software.ConfigFile, socket, d.Dir, d.Peer, backend.Peer)).AwaitZone()
		senders[strings.ToLower(software.Name)] = d
	}

	// A sender drops its queries until it has connected, and may hold the last few back.
	isLogged := func(d *rig.Daemon, network, name string, recursion bool, rest string) bool {
		t.Helper()
		if regexp.MustCompile(`client=127\.0\.0\.1 name=` + name + ` label=\S+ ` + rest + "\n").MatchString(s.Log()) {
			return true
		}
		query := rig.Question(name)
		query.RecursionDesired = recursion
		if reply := d.Exchange(network, query); reply.Rcode != dns.RcodeNameError {
			t.Fatalf("got %v", reply)
		}
		return false
	}
	askAll := func(round string) {
		t.Helper()
		rig.Eventually(t, "the lines of the round "+round, func() bool {
			time.Sleep(100 * time.Millisecond) // keeps the lines under log_rate
			var logged []bool
			for name, d := range senders {
				prefix := round + "." + name + "."
				logged = append(logged,
					isLogged(d, "udp", prefix+rig.Variant, false, "rule=collision action=log blocked_by=xn--11b4aya5ed type=A registered=true"),
					isLogged(d, "tcp", prefix+rig.Invalid, true, "rule=sign action=log type=A registered=true"))
			}
			return !slices.Contains(logged, false)
		})
		s.ExpectMetric(float64(len(senders)), dnstapConnections)
		s.ExpectMetric(0, "coredns_idnpolicy_dnstap_unreadable_total")
	}
	askAll("first")

	s.Kill()
	s.Start(corefile)
	askAll("after-our-restart")

	for _, d := range senders {
		d.Restart()
		d.AwaitZone()
	}
	askAll("after-their-restart")
}
