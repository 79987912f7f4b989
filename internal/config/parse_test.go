package config

import (
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/coredns/caddy/caddyfile"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/judge"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/testenv"
)

const bharat = judge.DogriTLD

func parse(text, keys string) ([]*Settings, error) {
	return Parse(new(caddyfile.NewDispenser("Testfile", strings.NewReader(text))), Block{Zones: zonesOfKeys(strings.Fields(keys))})
}

func ascii(name string) string {
	canonical, _ := dnsname.Parse(name)
	return canonical
}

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
		{"idnpolicy tamil", "dns://.:53", []string{"tamil."}},
		{"idnpolicy XN--H2BRJ9C", "dns://.:53", []string{bharat}},
		{"idnpolicy भारत सरकार.भारत.", "dns://xn--h2brj9c.:53", []string{bharat, ascii("सरकार.भारत")}},
	} {
		got, err := parse(tc.directive, tc.keys)
		if err != nil || !slices.Equal(got[0].Zones, tc.want) {
			t.Errorf("%q in %s: got %+v, %v; want %v", tc.directive, tc.keys, got, err, tc.want)
		}
	}
}

func TestDefaults(t *testing.T) {
	got, err := parse("idnpolicy", "xn--h2brj9c")
	if err != nil {
		t.Fatal(err)
	}
	got[0].lines = nil
	want := &Settings{
		Zones: []string{bharat}, Reload: 30 * time.Second, LogRate: 100, MaxWithheld: 100, MaxRemoved: 10,
		Actions: judge.Actions{OnInvalid: judge.Refuse, OnVariant: judge.Refuse, OnCollision: judge.Pass},
	}
	if !reflect.DeepEqual(got[0], want) {
		t.Errorf("got %+v", got[0])
	}
}

func TestRepeatedSettingsAddUp(t *testing.T) {
	got, err := parse("idnpolicy {\nprimary 192.0.2.1 2001:db8::1\nprimary [::ffff:192.0.2.2]:5353 192.0.2.1:53\ntransfers filter 7\n}", ".")
	if err != nil || fmt.Sprint(got[0].Primaries, got[0].MaxWithheld) != "[192.0.2.1:53 [2001:db8::1]:53 192.0.2.2:5353] 7" {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestACorefileIsReadAsTheServerReadsIt(t *testing.T) {
	dir := t.TempDir()
	t.Setenv("ZONE_DIR", "/zones")
	testenv.Write(t, filepath.Join(dir, "more"), "ledger ledger.txt\n")
	blocks, err := ReadCorefile(testenv.Write(t, filepath.Join(dir, "Corefile"), `
(guard) {
	idnpolicy भारत सरकार.भारत {
		allow_file /etc/allow
		import more
	}
}
example {
	whoami
}
tls://XN--H2BRJ9C:853 {
	import guard
	file db {
		reload 1s
	}
	file sarkar.db `+ascii("सरकार.भारत")+`
	root {$ZONE_DIR}
}`))
	if err != nil || len(blocks) != 1 {
		t.Fatalf("got %+v, %v", blocks, err)
	}
	s := blocks[0].Directives[0]
	top, _ := blocks[0].ZoneFileOf(s.Zones[0])
	below, _ := blocks[0].ZoneFileOf(s.Zones[1])
	if got := fmt.Sprintln(s.AllowFiles, s.Ledger, top, below.Path); got != "[/etc/allow] /zones/ledger.txt {xn--h2brj9c. /zones/db false} /zones/sarkar.db\n" {
		t.Errorf("got %s", got)
	}
}

var mistakes = []struct {
	directives string
	line       int
	want       string
}{
	{"idnpolicy {\npolcy dogri\n}", 2, `unknown setting "polcy"; use one of allow, allow_file, ascii,`},
	{"idnpolicy {\npolicy hindi\n}", 2, `policy: unknown policy "hindi"; use one of telugu, dogri, devanagari, arabic`},
	{"idnpolicy {\npolicy\n}", 2, "write policy telugu|dogri|devanagari|arabic|"},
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
	{"idnpolicy {\nallow क.in\n}", 2, "क.in is under none of this directive's zones"},
	{"idnpolicy {\nallow क,ख\n}", 2, "is not a domain name"},
	{"idnpolicy { policy dogri }", 1, "put the closing } on a line of its own"},
	{"idnpolicy {\nlabels all {\nx\n}\n}", 2, "takes no block"},
	{"idnpolicy dogri", 1, `"dogri" stands where a zone belongs`},
	{"idnpolicy tamil", 1, `"tamil" stands where a zone belongs`},
	{"idnpolicy on_invalid log", 1, `"on_invalid" stands where a zone belongs`},
	{"idnpolicy in", 1, "zone in is outside this server block"},
	{"idnpolicy भारत:53", 1, "is not a domain name"},
	{"idnpolicy भारत xn--h2brj9c", 1, "zone भारत (xn--h2brj9c) is given twice"},
	{"idnpolicy\nidnpolicy भारत", 2, "is given twice"},
	{"idnpolicy {\nprimary ns.example\n}", 2, `"ns.example" is not the IP address of a server`},
	{"idnpolicy {\nprimary 192.0.2.1:0\n}", 2, "is not the IP address of a server"},
	{"idnpolicy {\nregistered " + os.DevNull + "\nprimary 192.0.2.1\n}", 3, "keep one"},
	{"idnpolicy {\nprimary_key " + os.DevNull + "\n}", 2, "no use without primary"},
	{"idnpolicy {\non_collision refuse\n}", 2, "give a ledger"},
	{"idnpolicy {\non_invalid pass\n}", 2, `unknown action "pass"`},
	{"idnpolicy {\ntransfers refuse 5\n}", 2, "only filter takes a maximum"},
	{"idnpolicy {\ntransfers filter many\n}", 2, "give a whole number"},
	{"idnpolicy {\nseniority_columns 1 2\n}", 2, "no use without seniority"},
	{"idnpolicy {\nseniority_columns 1\n}", 2, "give two or three columns"},
	{"idnpolicy {\nrelay store\n}", 2, "relay needs primary"},
	{"idnpolicy {\nprimary 192.0.2.1\ntransfers pass\nrelay store\n}", 3, "write transfers filter"},
	{"idnpolicy {\nmax_removed 5%\n}", 2, "no use without relay"},
	{"idnpolicy {\nmax_removed 0.1\n}", 2, "write it like 10%"},
	{"idnpolicy {\nmax_removed 101%\n}", 2, "write it like 10%"},
	{"idnpolicy {\nvariants some\n}", 2, "use blocked or all"},
	{"idnpolicy {\ncolumn 0\n}", 2, "column: "},
}

func TestMistakesNameTheLineAndTheRemedy(t *testing.T) {
	for _, tc := range mistakes {
		_, err := parse(tc.directives, "dns://xn--h2brj9c.:53")
		if err == nil || !strings.HasPrefix(err.Error(), fmt.Sprintf("Testfile:%d - ", tc.line)) || !strings.Contains(err.Error(), tc.want) {
			t.Errorf("%q:\ngot  %v\nwant line %d: %s", tc.directives, err, tc.line, tc.want)
		}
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
		directives, err := parse(text, key)
		if err != nil && !strings.HasPrefix(err.Error(), "Testfile:") {
			t.Fatalf("the error names no line: %v", err)
		}
		seen := map[string]bool{}
		for _, d := range directives {
			for _, name := range d.Zones {
				if seen[name] || name != ascii(name) {
					t.Fatalf("the zone %q is repeated or not canonical", name)
				}
				seen[name] = true
			}
		}
	})
}
