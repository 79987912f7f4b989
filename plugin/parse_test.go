package plugin

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/coredns/coredns/core/dnsserver"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/judge"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/testenv"
)

func TestZonesOfADirective(t *testing.T) {
	both := []string{judge.TeluguTLD, bharat}
	for _, tc := range []struct {
		directive, keys string
		want            []string
	}{
		{"idnpolicy", "dns://.:53", both},
		{"idnpolicy .", "dns://.:53", both},
		{"idnpolicy .", "dns://xn--h2brj9c.:53", []string{bharat}},
		{"idnpolicy", "dns://.:53 dns://xn--h2brj9c.:53 tls://xn--h2brj9c.:853", both},
		{"idnpolicy", "dns://example.:53", []string{"example."}},
		{"idnpolicy XN--H2BRJ9C", "dns://.:53", []string{bharat}},
		{"idnpolicy भारत सरकार.भारत.", "dns://xn--h2brj9c.:53", []string{bharat, ascii("सरकार.भारत")}},
	} {
		got, err := parse(controller(tc.directive, strings.Fields(tc.keys)...))
		if err != nil || !slices.Equal(got[0].zoneNames, tc.want) {
			t.Errorf("%q in %s: got %+v, %v; want %v", tc.directive, tc.keys, got, err, tc.want)
		}
	}
}

func TestDefaults(t *testing.T) {
	got, err := parse(controller("idnpolicy", ".:53"))
	if err != nil {
		t.Fatal(err)
	}
	if d := got[0]; d.onInvalid != refuse || d.onVariant != refuse || d.allLabels || d.checkASCII ||
		d.reload != 30*time.Second || len(d.violations.expiries) != 100 {
		t.Errorf("got %+v", d)
	}
}

func TestRelativePathsFollowRoot(t *testing.T) {
	c := controller("idnpolicy {\nregistered names\n}", ".:53")
	dnsserver.GetConfig(c).Root = t.TempDir()
	testenv.Write(t, dnsserver.GetConfig(c).Root+"/names", "किताब\n")
	if b, err := newBlock(c); err != nil || b.zones[0].current.Load().Registry.Len() != 1 {
		t.Errorf("got %v", err)
	}
}

var mistakes = []struct {
	directives string
	line       int
	want       string
}{
	{"idnpolicy {\npolcy dogri\n}", 2, `unknown setting "polcy"; use one of allow, allow_file, ascii,`},
	{"idnpolicy {\npolicy hindi\n}", 2, `policy: unknown policy "hindi"; use telugu, dogri or devanagari`},
	{"idnpolicy {\npolicy\n}", 2, "write policy telugu|dogri..."},
	{"idnpolicy {\non_invalid drop\n}", 2, `on_invalid: unknown action "drop"; use refuse, nxdomain or log`},
	{"idnpolicy {\non_variant log refuse\n}", 2, "write on_variant refuse|nxdomain|log"},
	{"idnpolicy {\nlabels all\nlabels all\n}", 3, "labels is given twice"},
	{"idnpolicy {\nlabels some\n}", 2, "use registered or all"},
	{"idnpolicy {\nascii no\n}", 2, "use pass or check"},
	{"idnpolicy {\nreload 30\n}", 2, "write it like 30s"},
	{"idnpolicy {\nreload -1s\n}", 2, "write it like 30s"},
	{"idnpolicy {\nlog_rate 0.5\n}", 2, "give a whole number"},
	{"idnpolicy {\nlog_rate -1\n}", 2, "give a whole number"},
	{"idnpolicy {\nregistered missing\n}", 2, "registered: cannot read missing: no such file or directory; create it"},
	{"idnpolicy {\n\nregistered broken\n}", 3, `broken:2: "???" is not a domain name`},
	{"idnpolicy {\nallow_file .\n}", 2, "is not a regular file"},
	{"idnpolicy {\nlgr broken\n}", 2, "broken:1: there is no <lgr> element"},
	{"idnpolicy {\nallow क.in\n}", 2, "क.in is under none of this directive's zones"},
	{"idnpolicy {\nallow क,ख\n}", 2, "is not a domain name"},
	{"idnpolicy { policy dogri }", 1, "put the closing } on a line of its own"},
	{"idnpolicy {\nlabels all {\nx\n}\n}", 2, "takes no block"},
	{"idnpolicy dogri", 1, `"dogri" stands where a zone belongs`},
	{"idnpolicy on_invalid log", 1, `"on_invalid" stands where a zone belongs`},
	{"idnpolicy in", 1, "zone in is outside this server block"},
	{"idnpolicy भारत:53", 1, "is not a domain name"},
	{"idnpolicy भारत xn--h2brj9c", 1, "zone भारत (xn--h2brj9c) is given twice"},
	{"idnpolicy\nidnpolicy भारत", 2, "is given twice"},
}

func TestMistakesStopStartUpWithLineAndRemedy(t *testing.T) {
	t.Chdir(t.TempDir())
	testenv.Write(t, "broken", "क\n???\n")
	for _, tc := range mistakes {
		err := setup(controller(tc.directives, "dns://xn--h2brj9c.:53"))
		if err == nil || !strings.HasPrefix(err.Error(), fmt.Sprintf("plugin/idnpolicy: Testfile:%d - ", tc.line)) || !strings.Contains(err.Error(), tc.want) {
			t.Errorf("%q:\ngot  %v\nwant line %d: %s", tc.directives, err, tc.line, tc.want)
		}
	}
	if err := setup(controller("idnpolicy", "dns://भारत.:53")); err == nil || !strings.Contains(err.Error(), "write it as xn--h2brj9c") {
		t.Errorf("a block key in Unicode: got %v", err)
	}
}

// Parsing only looks whether files exist, so no input can make this read one.
func FuzzCorefileBlock(f *testing.F) {
	for _, tc := range mistakes {
		f.Add(tc.directives, "dns://.:53")
	}
	f.Add("idnpolicy भारत {\npolicy dogri telugu\nallow क ख.भारत\nregistered "+os.DevNull+"\nreload 1s\nlog_rate 0\n}\nidnpolicy in", "dns://.:53")
	f.Add("idnpolicy", "10.0.0.0/17")
	f.Fuzz(func(t *testing.T, text, key string) {
		directives, err := parse(controller(text, key))
		if err != nil && !strings.HasPrefix(err.Error(), "Testfile:") {
			t.Fatalf("the error names no line: %v", err)
		}
		seen := map[string]bool{}
		for _, d := range directives {
			for _, name := range d.zoneNames {
				if seen[name] || name != ascii(name) {
					t.Fatalf("the zone %q is repeated or not canonical", name)
				}
				seen[name] = true
			}
		}
	})
}
