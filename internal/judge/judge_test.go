package judge

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/lists"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/textfile"
)

func entries(t *testing.T, names string) []lists.Entry {
	t.Helper()
	var all []lists.Entry
	for i, name := range strings.Fields(names) {
		e, err := lists.ParseName(name)
		if err != nil {
			t.Fatal(err)
		}
		e.Place = textfile.Place{File: fmt.Sprint("file", i/2), Line: i + 1}
		all = append(all, e)
	}
	return all
}

func collect(t *testing.T, c *Collector, names string) []*Zone {
	t.Helper()
	for _, e := range entries(t, names) {
		if err := c.Add(e); err != nil {
			t.Fatal(err)
		}
	}
	return c.Finish()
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
		zone := collect(t, NewCollector(tc.settings, []string{DogriTLD}), "किताब िक")[0]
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

func TestCollector(t *testing.T) {
	const names = "पता www.क.भारत पत्ता.भारत ख.सरकार.भारत िक.भारत ns.िक.भारत *.भारत nic.भारत क.in"
	government, _ := dnsname.Parse("सरकार.भारत")
	for _, tc := range []struct {
		zones []string
		want  []string
	}{
		{[]string{DogriTLD, government}, []string{
			"invalid िक.भारत file2:5", "outside क.in",
			"भारत: पता क पत्ता सरकार िक * nic", "collision file0:1 file1:3", "सरकार.भारत: पता ख",
		}},
		{nil, []string{"invalid िक.भारत file2:5", ": पता", "भारत: क पत्ता सरकार िक * nic", "in: क"}},
	} {
		var got []string
		c := NewCollector(Rules{}, tc.zones)
		c.Outside = func(e lists.Entry) { got = append(got, "outside "+dnsname.Unicode(e.Name)) }
		c.Invalid = func(_ *Zone, e lists.Entry, _ *idnpolicy.Error) {
			got = append(got, fmt.Sprint("invalid ", dnsname.Unicode(e.Name), " ", e.Place))
		}
		for _, zone := range collect(t, c, names) {
			line := dnsname.Unicode(zone.Name) + ":"
			for label := range zone.Registry.Labels() {
				line += " " + dnsname.UnicodeLabel(label)
			}
			got = append(got, line)
			for pair := range c.Collisions(t.Context(), zone) {
				got = append(got, fmt.Sprint("collision ", pair[0].Place, " ", pair[1].Place))
			}
		}
		if !slices.Equal(got, tc.want) {
			t.Errorf("zones %v:\ngot  %q\nwant %q", tc.zones, got, tc.want)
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
