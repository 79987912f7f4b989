//go:build unix

package test

import (
	"strings"
	"testing"
	"time"

	"github.com/miekg/dns"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/rig"
)

// The tests in this file pin faults that other DNS filters and IDN libraries have shipped.

func TestOddSpellings(t *testing.T) {
	for _, zone := range []string{"XN--H2BRJ9C", "भारत"} {
		s := rig.Start(t, "idnpolicy "+zone+"\nwhoami", nil)
		for name, want := range map[string]string{
			"xn--11b7f.xn--H2brj9c.":               "sign",
			"XN--11b7f." + bharat:                  "sign",
			"xn--11B." + bharat:                    "valid",
			"xn--." + bharat:                       "punycode",
			`xn--\224\164\149-.` + bharat:          "punycode",
			`\224\164\149.` + bharat:               "punycode",
			"_dmarc.xn--11b." + bharat:             "valid",
			"_acme-challenge." + invalid:           "sign",
			`xn--11b\.xn--11b.` + bharat:           "repertoire",
			strings.Repeat(`\000.`, 115) + invalid: "sign",
		} {
			for _, network := range []string{"udp", "tcp"} {
				if reply := s.Exchange(network, rig.Question(name)); rig.RuleOf(reply) != want || reply.Question[0].Name != name {
					t.Errorf("%s over %s: want %s, got\n%v", name, network, want, reply)
				}
			}
		}
	}
}

func TestCacheHidesNothing(t *testing.T) {
	s := rig.Start(t, "cache\nidnpolicy भारत {\nregistered names\nreload 10ms\non_variant nxdomain\n}\nfile db "+bharat,
		rig.Files{"db": rig.ZoneFile(bharat), "names": "# none yet\n"})
	s.Expect(map[string]string{variant: "valid"})
	s.Replace("names", "किताब\n")
	s.AwaitLog("loaded 1 registered", 1)
	for range 2 {
		s.Expect(map[string]string{variant: "variant", invalid: "sign"})
	}
	// Nor does the cache keep our EDE for when the name is free again.
	s.Replace("names", "# none now\n")
	s.Await(variant, "valid")
}

func TestNXDOMAINCarriesTheSOA(t *testing.T) {
	for _, zone := range []string{rig.ZoneFile(bharat), rig.ZoneFile(bharat, invalid), rig.ZoneFile(bharat) + "* A 192.0.2.1\n"} {
		reply := rig.Start(t, "idnpolicy {\non_invalid nxdomain\n}\nfile db "+bharat, rig.Files{"db": zone}).Ask(invalid)
		if reply.Rcode != dns.RcodeNameError || !reply.Authoritative || len(reply.Ns) != 1 || reply.Ns[0].Header().Rrtype != dns.TypeSOA {
			t.Errorf("got\n%v", reply)
		}
	}
}

func TestAFloodStaysWithinTheLogRate(t *testing.T) {
	const queries, rate = 10_000, 20
	s := rig.Start(t, "errors\nidnpolicy {\nlog_rate 20\n}\nwhoami", nil)
	began := time.Now()
	for range queries {
		s.Ask(invalid)
	}
	allowed := rate * (int(time.Since(began)/time.Second) + 1)

	var lines int
	rig.Eventually(t, "the summary of what was left out", func() bool {
		var suppressed int
		lines, suppressed = rig.CountViolations(s.Log())
		return lines+suppressed == queries
	})
	if lines < rate || lines > allowed || strings.Contains(s.Log(), "[ERROR]") {
		t.Errorf("got %d lines, want %d to %d, and no error", lines, rate, allowed)
	}
}

func TestAListEntryIsNormalizedButNeverRepaired(t *testing.T) {
	s := rig.Start(t, "idnpolicy भारत {\nregistered names\n}\nwhoami", rig.Files{"names": "\u095Cत\nपता\u200C\n"})
	s.Expect(map[string]string{"ड\u093Cत्त.भारत": "variant", "xn--23b." + bharat: "repertoire", "पत्ता.भारत": "valid"})
	s.AwaitLog(`invalid, and not on the allow list: 1: पता\u200C.भारत`, 1)
}
