package config

import (
	"slices"
	"testing"

	"github.com/coredns/coredns/plugin"
)

func TestKeysMeanWhatTheyMeanToCoreDNS(t *testing.T) {
	for _, key := range []string{
		".", ".:53", "XN--H2BRJ9C", "tls://xn--h2brj9c.:853", "https://example:443",
		"192.0.2.0/24", "10.0.0.0/16:53", "dns://2001:db8::/32:53", "2001:db8::/32", "0/25.2.0.192.in-addr.arpa",
	} {
		if got, want := zonesOfKeys([]string{key}), plugin.Host(key).NormalizeExact(); !slices.Equal(got, want) {
			t.Errorf("%s: got %v, want %v", key, got, want)
		}
	}
}

func TestANetworkBetweenLabelsStandsForTheZoneAbove(t *testing.T) {
	if got, want := zonesOfKeys([]string{"10.1.128.0/17"}), []string{"1.10.in-addr.arpa."}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestLinesAddUpAndAFlagReplacesThem(t *testing.T) {
	directives, err := parse("idnpolicy {\nallow क\nallow ख ग\npolicy dogri\npolicy telugu dogri\nprimary ::1\nprimary ::2\n}", ".")
	if err != nil {
		t.Fatal(err)
	}
	s := directives[0]
	counts := func() []int { return []int{len(s.Allowed), len(s.BuiltIn), len(s.Primaries), len(s.Rulesets)} }
	if want := []int{3, 2, 2, 0}; !slices.Equal(counts(), want) {
		t.Errorf("from the Corefile: got %v, want %v", counts(), want)
	}
	for _, flag := range [][2]string{{"allow", "घ"}, {"policy", "devanagari"}, {"primary", "::3"}, {"lgr", "a"}, {"lgr", "b"}} {
		if err := Set(s, flag[0], flag[1]); err != nil {
			t.Fatal(err)
		}
	}
	if want := []int{1, 1, 1, 1}; !slices.Equal(counts(), want) {
		t.Errorf("after the flags: got %v, want %v", counts(), want)
	}
}
