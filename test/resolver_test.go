//go:build unix

package test

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/miekg/dns"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/testenv"
)

// startUnbound runs a resolver that sends every query to upstream, and so none off
// loopback. The settings continue its server clause.
func startUnbound(tb testing.TB, dir string, upstream peer, settings string) (peer, *process) {
	tb.Helper()
	p := newPeer(tb)
	config := testenv.Write(tb, filepath.Join(dir, "unbound"+p.port+".conf"), fmt.Sprintf(`
stub-zone:
	name: "."
	stub-addr: 127.0.0.1@%[1]s
stub-zone:
	name: "%[2]s"
	stub-addr: 127.0.0.1@%[1]s
server:
	interface: 127.0.0.1@%[3]s
	outgoing-interface: 127.0.0.1
	do-ip6: no
	do-not-query-localhost: no
	directory: "%[4]s"
	username: ""
	chroot: ""
	pidfile: ""
	use-syslog: no
	trust-anchor-signaling: no
%[5]s
`, upstream.port, bharat, p.port, dir, settings))
	unbound := spawn(tb, dir, testenv.Program(tb, "unbound"), "-d", "-c", config)
	unbound.awaitLog("start of service", 1)
	return p, unbound
}

// signedZone returns a directory with the zone as db.signed, and its key's file.
func signedZone(t *testing.T, zone string) (dir, key string) {
	t.Helper()
	dir = files{"db": zone}.write(t)
	key = strings.TrimSpace(run(t, dir, testenv.Program(t, "dnssec-keygen"), "-q", "-a", "ECDSAP256SHA256", "-f", "KSK", bharat))
	run(t, dir, testenv.Program(t, "dnssec-signzone"), "-S", "-z", "-o", bharat, "db")
	return dir, key + ".key"
}

const enforceByNXDOMAIN = "log . \"upstream {name}\"\nidnpolicy {\non_invalid nxdomain\non_variant nxdomain\n}\nfile db.signed"

func askValidator(resolver peer, name string) *dns.Msg {
	query := question(name)
	query.IsEdns0().SetDo()
	return resolver.exchange("udp", query)
}

func TestAValidatorFindsOurDenialsSecure(t *testing.T) {
	dir, key := signedZone(t, zoneFile(bharat)+registered+" A 192.0.2.1\n")
	s := startCorefile(t, binary(t, "coredns"), inBlock(bharat, enforceByNXDOMAIN), dir)
	// With aggressive-nsec, the second denial might need no query at all.
	resolver, _ := startUnbound(t, dir, s.peer, "trust-anchor-file: "+key+"\naggressive-nsec: no")

	if reply := askValidator(resolver, registered); len(reply.Answer) == 0 || !reply.AuthenticatedData {
		t.Errorf("the registered name is not secure:\n%v", reply)
	}
	for _, name := range []string{invalid, variant, invalid, variant} {
		if reply := askValidator(resolver, name); reply.Rcode != dns.RcodeNameError || !reply.AuthenticatedData {
			t.Errorf("not a secure NXDOMAIN:\n%v", reply)
		}
		s.awaitLog("upstream "+name, 1)
		if queries := strings.Count(s.log(), "upstream "+name); queries != 1 {
			t.Errorf("%s cost %d upstream queries", name, queries)
		}
	}
	if lines, _ := countViolations(s.log()); lines != 2 {
		t.Errorf("got %d violations, want 2", lines)
	}
}

func TestAValidatorNeverFindsUsBogus(t *testing.T) {
	dir, key := signedZone(t, zoneFile(bharat, invalid)+"* A 192.0.2.1\n"+registered+" A 192.0.2.2\n")
	s := startCorefile(t, binary(t, "coredns"), inBlock(bharat, enforceByNXDOMAIN), dir)
	resolver, unbound := startUnbound(t, dir, s.peer, "trust-anchor-file: "+key+"\nval-log-level: 2")

	// No signed denial exists for a delegated name, or above a wildcard.
	for _, name := range []string{invalid, variant} {
		if reply := askValidator(resolver, name); reply.Rcode != dns.RcodeServerFailure {
			t.Errorf("want the SERVFAIL that a resolver makes of REFUSED, got\n%v", reply)
		}
		if reply := s.ask(name); reply.Rcode != dns.RcodeNameError {
			t.Errorf("without the DO bit, got\n%v", reply)
		}
	}
	if reply := askValidator(resolver, registered); !reply.AuthenticatedData || strings.Contains(unbound.log(), "validation failure") {
		t.Errorf("got\n%v", reply)
	}
}

// rpzSettings has Unbound load a policy zone from a file.
func rpzSettings(file string) string {
	return "module-config: \"respip iterator\"\nrpz:\nname: variants.rpz\nzonefile: " + file
}

func TestAResolverEnforcesTheExportedRPZ(t *testing.T) {
	s := start(t, "file db "+bharat, files{
		"db":    zoneFile(bharat) + "* A 192.0.2.1\n",
		"names": "किताब\nपता\nपत्ता\nताल\n",
		"allow": "त्ताल\n",
	})
	s.replace("rpz", run(t, s.dir, binary(t, "idnpolicy"), "export", "rpz", "--zone", "भारत", "--allow-file", "allow", "names"))
	run(t, s.dir, testenv.Program(t, "named-checkzone"), "-i", "local", "variants.rpz", "rpz")

	resolver, _ := startUnbound(t, s.dir, s.peer, rpzSettings("rpz"))
	for name, want := range map[string]int{
		variant: dns.RcodeNameError, "www." + variant: dns.RcodeNameError,
		registered: dns.RcodeSuccess, "पत्ता.भारत": dns.RcodeSuccess, "त्ताल.भारत": dns.RcodeSuccess,
	} {
		if reply := resolver.ask(ascii(name)); reply.Rcode != want || (len(reply.Answer) > 0) != (want == dns.RcodeSuccess) {
			t.Errorf("%s: got\n%v", name, reply)
		}
	}
}
