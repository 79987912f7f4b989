package zonestore

import (
	"fmt"
	"net/netip"
	"strings"
	"testing"

	"github.com/miekg/dns"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/xfr"
)

const apex = "example."

var signer = netip.MustParseAddr("192.0.2.3")

func must(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

func open(tb testing.TB, directory string) *Store {
	tb.Helper()
	s, err := Open(directory, apex)
	must(tb, err)
	tb.Cleanup(func() { _ = s.Close() })
	return s
}

// lower sets one of the package's limits until the test ends.
func lower[T any](t *testing.T, limit *T, to T) {
	was := *limit
	*limit = to
	t.Cleanup(func() { *limit = was })
}

// parse reads a line such as "a NS ns", with names relative to the apex.
func parse(tb testing.TB, line string) xfr.Record {
	tb.Helper()
	rr, err := dns.NewRR("$ORIGIN " + apex + "\n$TTL 60\n" + line)
	must(tb, err)
	wire := make([]byte, dns.Len(rr)+1)
	size, err := dns.PackRR(rr, wire, 0, nil, false)
	must(tb, err)
	h := rr.Header()
	data := size - int(h.Rdlength)
	return xfr.Record{Owner: wire[:data-10], Type: h.Rrtype, Class: h.Class, TTL: h.Ttl, Data: wire[data:size]}
}

// draft takes a transfer: an IXFR if its lines start with + or -, and else a whole zone.
func draft(tb testing.TB, s *Store, serial uint32, lines ...string) (*Draft, error) {
	tb.Helper()
	d, err := s.NewDraft()
	must(tb, err)
	for _, line := range lines {
		if line[0] == '+' || line[0] == '-' {
			err = d.Changed(parse(tb, line[1:]), line[0] == '+')
		} else {
			err = d.Whole(parse(tb, line))
		}
		if err != nil {
			return d, err
		}
	}
	return d, d.Finish(parse(tb, fmt.Sprintf("@ SOA ns admin %d 1 1 1 1", serial)))
}

func withholding(labels ...string) Decision {
	d := Decision{Withheld: map[string]Reason{}}
	for _, label := range labels {
		d.Withheld[label+"."+apex] = Reason{Rule: "collision", BlockedBy: "senior"}
	}
	return d
}

// commit makes a version, and marks it as sent to the signer.
func commit(tb testing.TB, s *Store, decision Decision, serial uint32, lines ...string) {
	tb.Helper()
	var d *Draft
	if len(lines) > 0 {
		var err error
		d, err = draft(tb, s, serial, lines...)
		must(tb, err)
		d.Propose()
	}
	must(tb, s.Commit(d, decision))
	must(tb, s.MarkSent(s.Current().Number, signer))
}

// show writes records as parse reads them, with a TTL only if it is not 60.
func show(prefix string, records []Record) (lines []string) {
	for _, r := range records {
		header := dns.RR_Header{Name: r.Owner, Rrtype: r.Type, Class: dns.ClassINET, Ttl: r.TTL, Rdlength: uint16(len(r.Data))}
		rr, _, _ := dns.UnpackRRWithHeader(header, []byte(r.Data), 0)
		short := strings.NewReplacer("\t60\tIN\t", " ", "\tIN\t", " ", "\t", " ", "."+apex, "", apex, "@")
		lines = append(lines, prefix+short.Replace(rr.String()))
	}
	return lines
}

func servedIn(tb testing.TB, v View) string {
	tb.Helper()
	var lines []string
	must(tb, v.EachServed(func(records ...Record) error { lines = append(lines, show("", records)...); return nil }))
	return strings.Join(lines, "|")
}

func served(tb testing.TB, s *Store) (text string) {
	tb.Helper()
	must(tb, s.View(func(v View) error { text = servedIn(tb, v); return nil }))
	return text
}

func since(tb testing.TB, s *Store, serial uint32, to netip.Addr) (text string) {
	tb.Helper()
	must(tb, s.View(func(v View) error {
		text = "whole"
		if c := v.ChangesSince(serial, to); c != nil {
			text = strings.Join(append(show("-", c.Deleted), show("+", c.Added)...), "|")
		}
		return nil
	}))
	return text
}

func expect[T comparable](t *testing.T, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("%s:\n got %v\nwant %v", what, got, want)
	}
}

func delegations(n int) []string {
	lines := []string{"@ NS ns"}
	for i := range n {
		lines = append(lines, fmt.Sprintf("name%d NS ns%d.elsewhere.", i, i%7))
	}
	return lines
}
