package judge

import (
	"strings"
	"testing"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/lists"
)

func entries(t *testing.T, names string) []lists.Entry {
	t.Helper()
	var all []lists.Entry
	for _, name := range strings.Fields(names) {
		e, err := lists.ParseName(name)
		if err != nil {
			t.Fatal(err)
		}
		all = append(all, e)
	}
	return all
}

func TestJudge(t *testing.T) {
	allow, err := LoadAllowlist(entries(t, "माँ कित्ताब.भारत www.ाख.भारत ाग.क.भारत"), nil, nil, lists.Reader{}, nil)
	if err != nil {
		t.Fatal(err)
	}
	for _, tc := range []struct {
		settings Rules
		want     map[string]string
	}{
		{Rules{}, map[string]string{
			"किताब": "valid", "कित्ताब": "blocked", "िक": "invalid", "_dmarc.िक": "invalid", "िक.किताब": "valid",
			"nic": "ascii", "a_b": "ascii", `a\.b`: "ascii", "xn-": "ascii", "xn--": "invalid", `\224\164\149`: "invalid",
			"తెలుగు": "invalid", strings.Repeat("a", 64): "invalid",
		}},
		{Rules{CheckASCII: true}, map[string]string{"nic": "invalid", "123": "valid", "_dmarc": "ascii", `_\255`: "ascii", "www.क": "valid"}},
		{Rules{AllLabels: true}, map[string]string{"िक.किताब": "invalid", "िक.a.nic": "invalid", "कित्ताब.क": "valid", `\255.क`: "invalid", "a.क": "valid"}},
		{Rules{AllLabels: true, Allow: allow}, map[string]string{
			"माँ": "valid", "माँ.क": "valid", "िक.माँ": "invalid", "कित्ताब": "valid", "a.कित्ताब": "valid",
			"ाख": "valid", "mail.ाख": "valid", "ाख.क": "invalid", "www.ाख": "valid", "a.www.ाख": "valid", "ाग.क": "valid", "ाग.ख": "invalid",
		}},
	} {
		zone := tc.settings.Under(DogriTLD)
		registered := zone.Registry.Edit()
		for _, label := range []string{"किताब", "िक"} {
			_, _ = registered.Add(label, 0) // an invalid label is registered too
		}
		zone.Registry = registered.Build()
		for labels, want := range tc.want {
			name, _ := dnsname.Parse(labels + ".भारत")
			for _, spelling := range []string{name, strings.ToUpper(name)} {
				if got := zone.Judge(spelling); string(got.Outcome) != want {
					t.Errorf("%+v: %s: got %+v, want %s", tc.settings, labels, got, want)
				}
			}
		}
	}
}

func TestParseZone(t *testing.T) {
	for text, want := range map[string]string{
		".": TeluguTLD + " " + DogriTLD, "XN--H2BRJ9C": DogriTLD, "भारत.": DogriTLD, "_x.Example": "_x.example.",
		"भारत:53": "", "xn--": "", "xn--zz": "", "भारत\u200c": "", "a..b": "", "*.in": "", "िक": "", strings.Repeat("a", 64): "",
	} {
		if got, err := ParseZone(text); strings.Join(got, " ") != want || (err == nil) != (want != "") {
			t.Errorf("%q: got %v, %v; want %q", text, got, err, want)
		}
	}
}
