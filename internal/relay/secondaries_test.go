package relay

import (
	"net/netip"
	"strings"
	"testing"
)

func TestTheSourceOfANotify(t *testing.T) {
	for _, c := range []struct{ source, bound, to, want string }{
		{"", "192.0.2.2", "192.0.2.3", "192.0.2.2"},
		{"192.0.2.9", "192.0.2.2", "192.0.2.3", "192.0.2.9"},
		{"", "127.0.0.1 192.0.2.2 2001:db8::2", "192.0.2.3", "192.0.2.2"},
		{"", "192.0.2.2 fe80::2%eth0 2001:db8::2", "2001:db8::3", "2001:db8::2"},
		{"", "127.0.0.2", "127.0.0.3", "127.0.0.2"},
		{"", "127.0.0.1", "192.0.2.3", ""},
		{"", "192.0.2.2 198.51.100.2", "192.0.2.3", ""},
		{"", "0.0.0.0", "192.0.2.3", ""},
		{"", "", "192.0.2.3", ""},
	} {
		var s Secondaries
		s.Source, _ = netip.ParseAddr(c.source)
		for address := range strings.FieldsSeq(c.bound) {
			s.Bound = append(s.Bound, netip.MustParseAddr(address))
		}
		want, _ := netip.ParseAddr(c.want)
		if got := s.SourceFor(netip.MustParseAddr(c.to)); got != want {
			t.Errorf("%+v: got %s", c, got)
		}
	}
}
