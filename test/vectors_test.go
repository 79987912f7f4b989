//go:build unix

package test

import (
	"encoding/json"
	"os/exec"
	"strings"
	"testing"

	"github.com/miekg/dns"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/judge"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/rig"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/testenv"
)

// mixCase is what a resolver's 0x20 randomization might make of a name.
func mixCase(name string) string {
	mixed := []byte(name)
	for i := 0; i < len(mixed); i += 2 {
		mixed[i] = strings.ToUpper(string(mixed[i]))[0]
	}
	return string(mixed)
}

// checkRules returns what the command says of each name: its rule, or "valid".
func checkRules(t *testing.T, dir string, names []string, flags ...string) []string {
	t.Helper()
	cmd := exec.Command(rig.Binary(t, "idnpolicy"), append([]string{"check", "--json"}, flags...)...)
	cmd.Dir, cmd.Stdin = dir, strings.NewReader(strings.Join(names, "\n"))
	out, _ := cmd.Output() // it exits with 1 for findings
	var rules []string
	for line := range strings.Lines(string(out)) {
		record := struct{ Rule string }{"valid"}
		rig.Must(t, json.Unmarshal([]byte(line), &record))
		rules = append(rules, record.Rule)
	}
	if len(rules) != len(names) {
		t.Fatalf("got %d answers for %d names", len(rules), len(names))
	}
	return rules
}

func TestVectorsOverTheWireAndThroughTheCommand(t *testing.T) {
	for policy, zone := range map[string]string{"telugu": judge.TeluguTLD, "dogri": judge.DogriTLD} {
		t.Run(policy, func(t *testing.T) {
			// Every other label with variants is registered, so that some are blocked.
			rows := append(testenv.Rows(t, "vectors/"+policy+".tsv"), testenv.Rows(t, "vectors/malformed.tsv")...)
			want, isRegistered := map[string]string{}, map[string]bool{}
			var delegated, names []string
			for i, row := range rows {
				if name := rig.ASCII(row[0]) + zone; row[1] != "length" {
					want[name] = row[1]
					if row[1] == "valid" && row[3] != "" && i%2 == 0 {
						delegated, isRegistered[name] = append(delegated, name), true
					}
				}
			}
			for _, row := range rows {
				if isRegistered[rig.ASCII(row[0])+zone] {
					for label := range strings.FieldsSeq(row[3]) {
						if name := rig.ASCII(label) + zone; !isRegistered[name] {
							want[name] = "variant"
						}
					}
				}
			}
			for name := range want {
				names = append(names, name)
			}

			s := rig.Start(t, "idnpolicy "+zone+"\nfile db "+zone, rig.Files{"db": rig.ZoneFile(zone, delegated...)})
			for network, spell := range map[string]func(string) string{"udp": strings.ToLower, "tcp": mixCase} {
				client := dns.Client{Net: network}
				conn, err := client.Dial(s.Address)
				rig.Must(t, err)
				defer conn.Close()
				for _, name := range names {
					reply, _, err := client.ExchangeWithConn(rig.Question(spell(name)), conn)
					rig.Must(t, err)
					if rig.RuleOf(reply) != want[name] || reply.Question[0].Name != spell(name) {
						t.Errorf("%s over %s: got %s for %s, want %s", spell(name), network, rig.RuleOf(reply), reply.Question[0].Name, want[name])
					}
				}
			}
			for i, rule := range checkRules(t, s.Dir, names, "--registered", "db") {
				if rule != want[names[i]] {
					t.Errorf("%s: the command says %s, the server %s", names[i], rule, want[names[i]])
				}
			}
		})
	}
}

func TestRealDomainsPass(t *testing.T) {
	s := rig.Start(t, "idnpolicy भारत భారత్ सरकार.भारत {\nlabels all\n}\nwhoami", nil)
	for _, row := range testenv.Rows(t, "real/domains.tsv") {
		s.Expect(map[string]string{row[0]: "valid"})
	}
}

func TestSeveralLanguagesUnderOneZone(t *testing.T) {
	hindi := testenv.Shared(t, "lgr/hi.xml")
	s := rig.Start(t, "idnpolicy भारत {\npolicy dogri\nlgr "+hindi+"\n}\nfile db "+bharat,
		rig.Files{"db": rig.ZoneFile(bharat, "किताब.भारत", "माँ.भारत")})
	want := map[string]string{
		"माँ.भारत": "valid", "क़लम.भारत": "valid", "कुʼन.भारत": "valid",
		"िक.भारत": "sign", "माँा.भारत": "lgr", "माँʼ.भारत": "repertoire",
		"कित्ताब.भारत": "variant", "मॉं.भारत": "variant",
	}
	s.Expect(want)
	for name, rule := range want {
		if got := checkRules(t, s.Dir, []string{name}, "--policy", "dogri", "--lgr", hindi, "--registered", "db")[0]; got != rule {
			t.Errorf("%s: the command says %s, want %s", name, got, rule)
		}
	}
}
