package lists

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/miekg/dns"
	"pgregory.net/rapid"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/textfile"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/zonefile"
)

// byMiekg returns the records of a zone file as miekg/dns reads them.
func byMiekg(content string) ([]dns.RR, error) {
	parser := dns.NewZoneParser(strings.NewReader(content+"\n"), "", "")
	var records []dns.RR
	for rr, ok := parser.Next(); ok; rr, ok = parser.Next() {
		records = append(records, rr)
	}
	return records, parser.Err()
}

func facts(owner string, rrtype uint16, host string, covered uint16) string {
	return fmt.Sprintln(owner, rrtype, host, covered)
}

func canonical(name string) string {
	if name == dnsname.Root {
		return name
	}
	return dnsname.OnTheWire(name)
}

func factsOf(records []dns.RR) (all []string) {
	for _, rr := range records {
		host, covered := "", uint16(0)
		switch rr := rr.(type) {
		case *dns.NS:
			host = canonical(rr.Ns)
		case *dns.RRSIG:
			covered = rr.TypeCovered
		}
		all = append(all, facts(canonical(rr.Header().Name), rr.Header().Rrtype, host, covered))
	}
	return all
}

func ourFacts(content string) (all []string, err error) {
	err = only(strings.NewReader(content)).ReadZone("list", func(r *zonefile.Record) error {
		all = append(all, facts(r.Owner, r.Type, r.Host, r.Covered))
		return nil
	})
	return all, err
}

// drawZone makes a zone file in the many ways that RFC 1035 allows.
func drawZone(t *rapid.T) string {
	pick := func(choices ...string) string { return rapid.SampledFrom(choices).Draw(t, "") }
	name := func() string {
		return pick("@", "a", "B.c", "d.Example.", "ns", "in", "60", `e\.f`, `\065\;`, `g\\.`, "*", "क", ".")
	}
	zone := "$ORIGIN z.\n" + pick("", "$TTL 1d\n") + "@ 7 SOA a b 1 2 3 4 5\n"
	for range rapid.IntRange(1, 12).Draw(t, "records") {
		zone += pick("", "", "", "\n", " ; a \"comment (\n", "$ttl 2W1\n", "$ORIGIN y.\n", "$origin Sub ; b\n")
		data := pick("NS N", "ns N", "CNAME N", "MX 1 N", "SRV 1 2 3 N", "A 192.0.2.1", "AAAA ::1", "DS 1 13 2 AB CD", `TXT "a_;(" b "\""`,
			"RRSIG NSEC3 13 2 60 20300101000000 20200101000000 1 N AAAA", "NSEC N A NS", "NSEC3 1 0 0 - 2vptu5timamqttgl4luu9kg21e0aor3s",
			`HTTPS 1 N alpn="h2,h3"`, `NAPTR 1 2 "u" "e" "" N`, `TYPE65000 \# 1 00`, `NS \# 3 016100`, "RP N N")
		fields := strings.Fields(data)
		zone += pick("", name()) + pick(" ", "\t", " 5 ", " IN ", "\t1h\tin\t", " CLASS1 9 ") + fields[0]
		open, gap, closing := "", func() string { return pick(" ", " \t") }, ""
		if rapid.Bool().Draw(t, "parentheses") {
			open, gap, closing = " (", func() string { return pick(" ", "\n ", " ; c)\n\t") }, pick(")", "\n )")
		}
		for i, field := range fields[1:] {
			if field == "N" {
				field = name()
			}
			if i == 0 {
				zone += " " // miekg/dns wants the first field on the line of the type
			} else {
				zone += open + gap()
				open = ""
			}
			zone += strings.ReplaceAll(field, "_", " ")
		}
		zone += open + closing + pick("\n", "\r\n", " ; d\n")
	}
	return zone
}

func TestAgreesWithMiekgDNS(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		zone := drawZone(t)
		want, err := byMiekg(zone)
		if err != nil {
			t.Skip(err) // rapid fails if it has to skip most cases
		}
		if got, err := ourFacts(zone); err != nil || !slices.Equal(got, factsOf(want)) {
			t.Fatalf("%s\ngot  %q, %v\nwant %q", zone, got, err, factsOf(want))
		}
		text, _ := zoneText(zone)
		again, err := byMiekg(text)
		if err != nil || fmt.Sprint(again) != fmt.Sprint(want) {
			t.Fatalf("%s\nis written as\n%s\ngot  %v, %v\nwant %v", zone, text, again, err, want)
		}
	})
}

// What we write must read back as the same records.
func FuzzReadZone(f *testing.F) {
	f.Add(strings.Replace(awkwardZone, "$INCLUDE", ";", 1))
	for _, readings := range []map[string]reading{transfers, oddZones} {
		for _, tc := range readings {
			if len(tc.content) < 1000 {
				f.Add(tc.content)
			}
		}
	}
	f.Fuzz(func(t *testing.T, content string) {
		want, err := ourFacts(content)
		if err != nil || len(want) > 1000 {
			return
		}
		text, _ := zoneText(content)
		if len(text) > textfile.MaxLine {
			return
		}
		if got, err := ourFacts("$TTL 0\n" + text); err != nil || !slices.Equal(got, want) {
			t.Fatalf("written as %q\ngot  %q, %v\nwant %q", text, got, err, want)
		}
	})
}
