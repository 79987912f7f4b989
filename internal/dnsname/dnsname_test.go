package dnsname

import (
	"errors"
	"os"
	"strings"
	"testing"

	"github.com/miekg/dns"
	"pgregory.net/rapid"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/testenv"
)

func TestMain(m *testing.M) {
	testenv.SeedProperties("2000")
	os.Exit(m.Run())
}

func TestParse(t *testing.T) {
	for typed, want := range map[string]string{
		"भारत":               "xn--h2brj9c.",
		"WWW.क.XN--H2BRJ9C.": "www.xn--11b.xn--h2brj9c.",
		"É":                  "xn--9ca.",
		`\224\164\149`:       `\224\164\149.`,
		"\xFF":               `\255.`,
		"xn--क":              `xn--\224\164\149.`,
		`a\.b.\065\\`:        `a\.b.a\\.`,
		"कु'न":               `xn--\'-tud2d0e.`,
	} {
		if got, err := Parse(typed); got != want || err != nil {
			t.Errorf("%q: got %q, %v; want %q", typed, got, err, want)
		}
	}
	for typed, want := range map[string]error{"": ErrEmptyLabel, ".": ErrEmptyLabel, "a..": ErrEmptyLabel, strings.Repeat("a", 1025): ErrTooLong} {
		if _, err := Parse(typed); !errors.Is(err, want) {
			t.Errorf("%.20q: got %v, want %v", typed, err, want)
		}
	}
}

// wireName draws a name, and returns it as miekg/dns spells it.
func wireName(t *rapid.T) (name string, labels [][]byte) {
	octet := rapid.OneOf(rapid.SampledFrom([]byte(`aA.\1`)), rapid.Byte())
	labels = rapid.SliceOfN(rapid.SliceOfN(octet, 1, 3), 1, 3).Draw(t, "labels")
	var wire []byte
	for _, label := range labels {
		wire = append(append(wire, byte(len(label))), label...)
	}
	name, _, err := dns.UnpackDomainName(append(wire, 0), 0)
	if err != nil {
		t.Fatal(err)
	}
	return name, labels
}

func TestAgreesWithMiekgDNS(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		name, labels := wireName(t)
		if got, err := Parse(name); got != strings.ToLower(name) || err != nil || OnTheWire(name) != got {
			t.Fatalf("%s: Parse gives %s, %v, and OnTheWire %s", name, got, err, OnTheWire(name))
		}
		if _, last := CutLast(name); Unescape(last) != string(labels[len(labels)-1]) {
			t.Fatalf("%s: the last label is %q", name, Unescape(last))
		}
		for _, zone := range []string{Root, "a.", "1.", "a.a.", strings.ToLower(Parent(name))} {
			if got, want := IsSubDomain(zone, name), dns.IsSubDomain(zone, name); got != want {
				t.Fatalf("IsSubDomain(%s, %s) is %t", zone, name, got)
			}
		}
	})
}

func TestNothingInvisibleIsShownRaw(t *testing.T) {
	const text = "क्\u200cष \x1b[2J\u202e\n\"\xff\u3164\U000E0041"
	if got, want := Visible(text), `क्\u200Cष \u001B[2J\u202E\u000A"\xFF\u3164\U000E0041`; got != want {
		t.Errorf("Visible: got %s, want %s", got, want)
	}
	if got, want := Field(`a b"`), `a\u0020b\u0022`; got != want {
		t.Errorf("Field: got %s, want %s", got, want)
	}
}
