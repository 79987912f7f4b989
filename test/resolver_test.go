//go:build unix

package test

import (
	"strings"
	"testing"

	"github.com/miekg/dns"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/rig"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/testenv"
)

// signedZone returns a directory with the zone as db.signed, and its key's file.
func signedZone(t *testing.T, zone string) (dir, key string) {
	t.Helper()
	dir = rig.Files{"db": zone}.Write(t)
	key = strings.TrimSpace(rig.Run(t, dir, testenv.Program(t, "dnssec-keygen"), "-q", "-a", "ECDSAP256SHA256", "-f", "KSK", bharat))
	rig.Run(t, dir, testenv.Program(t, "dnssec-signzone"), "-S", "-z", "-o", bharat, "db")
	return dir, key + ".key"
}

const enforceByNXDOMAIN = "log . \"upstream {name}\"\nidnpolicy {\non_invalid nxdomain\non_variant nxdomain\n}\nfile db.signed"

func TestAValidatorFindsOurDenialsSecure(t *testing.T) {
	dir, key := signedZone(t, rig.ZoneFile(bharat)+registered+" A 192.0.2.1\n")
	s := rig.StartCorefile(t, rig.InBlock(bharat, enforceByNXDOMAIN), dir)
	// With aggressive-nsec, the second denial might need no query at all.
	resolver := rig.StartUnbound(t, dir, s.Peer, "trust-anchor-file: "+key+"\naggressive-nsec: no")

	if reply := resolver.AskDNSSEC(registered); len(reply.Answer) == 0 || !reply.AuthenticatedData {
		t.Errorf("the registered name is not secure:\n%v", reply)
	}
	for _, name := range []string{invalid, variant, invalid, variant} {
		if reply := resolver.AskDNSSEC(name); reply.Rcode != dns.RcodeNameError || !reply.AuthenticatedData {
			t.Errorf("not a secure NXDOMAIN:\n%v", reply)
		}
		s.AwaitLog("upstream "+name, 1)
		if queries := strings.Count(s.Log(), "upstream "+name); queries != 1 {
			t.Errorf("%s cost %d upstream queries", name, queries)
		}
	}
	if lines, _ := rig.CountViolations(s.Log()); lines != 2 {
		t.Errorf("got %d violations, want 2", lines)
	}
}

func TestAValidatorNeverFindsUsBogus(t *testing.T) {
	dir, key := signedZone(t, rig.ZoneFile(bharat, invalid)+"* A 192.0.2.1\n"+registered+" A 192.0.2.2\n")
	s := rig.StartCorefile(t, rig.InBlock(bharat, enforceByNXDOMAIN), dir)
	resolver := rig.StartUnbound(t, dir, s.Peer, "trust-anchor-file: "+key+"\nval-log-level: 2")

	// No signed denial exists for a delegated name, or above a wildcard.
	for _, name := range []string{invalid, variant} {
		if reply := resolver.AskDNSSEC(name); reply.Rcode != dns.RcodeServerFailure {
			t.Errorf("want the SERVFAIL that a resolver makes of REFUSED, got\n%v", reply)
		}
		if reply := s.Ask(name); reply.Rcode != dns.RcodeNameError {
			t.Errorf("without the DO bit, got\n%v", reply)
		}
	}
	if reply := resolver.AskDNSSEC(registered); !reply.AuthenticatedData || strings.Contains(resolver.Log(), "validation failure") {
		t.Errorf("got\n%v", reply)
	}
}

func TestAResolverEnforcesTheExportedRPZ(t *testing.T) {
	s := rig.Start(t, "file db "+bharat, rig.Files{
		"db":    rig.ZoneFile(bharat) + "* A 192.0.2.1\n",
		"names": "किताब\nपता\nपत्ता\nताल\n",
		"allow": "त्ताल\n",
	})
	s.Replace("rpz", rig.Run(t, s.Dir, rig.Binary(t, "idnpolicy"), "export", "rpz", "--zone", "भारत", "--allow-file", "allow", "names"))
	rig.Run(t, s.Dir, testenv.Program(t, "named-checkzone"), "-i", "local", "variants.rpz", "rpz")

	resolver := rig.StartUnbound(t, s.Dir, s.Peer, rig.UnboundRPZ("rpz"))
	for name, want := range map[string]int{
		variant: dns.RcodeNameError, "www." + variant: dns.RcodeNameError,
		registered: dns.RcodeSuccess, "पत्ता.भारत": dns.RcodeSuccess, "त्ताल.भारत": dns.RcodeSuccess,
	} {
		if reply := resolver.Ask(rig.ASCII(name)); reply.Rcode != want || (len(reply.Answer) > 0) != (want == dns.RcodeSuccess) {
			t.Errorf("%s: got\n%v", name, reply)
		}
	}
}
