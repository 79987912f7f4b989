//go:build unix

package test

import (
	"encoding/json"
	"net/http"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/judge"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/testenv"
)

// countViolations returns the violation lines of a log, and the sum of its summaries.
func countViolations(log string) (lines, suppressed int) {
	for _, match := range regexp.MustCompile(`suppressed=(\d+)`).FindAllStringSubmatch(log, -1) {
		n, _ := strconv.Atoi(match[1])
		suppressed += n
	}
	return strings.Count(log, "plugin/idnpolicy: violation client="), suppressed
}

func TestRefusalsAreLoggedAndCounted(t *testing.T) {
	began := float64(time.Now().Unix())
	s := start(t, `view public {
			expr true
		}
		metadata
		prometheus {metrics}
		log . "{name} {rcode} {/idnpolicy/verdict} {/idnpolicy/rule} {/idnpolicy/label}"
		cache
		idnpolicy भारत {
			on_variant log
		}
		file db `+bharat,
		files{"db": zoneFile(bharat, registered, invalid, "पता.भारत", "पत्ता.भारत")})
	for range 2 {
		s.expect(map[string]string{registered: "valid", invalid: "sign", variant: "valid"})
	}

	for _, line := range []string{
		registered + " NOERROR valid - किताब", invalid + " REFUSED invalid sign िक", variant + " NXDOMAIN blocked variant कित्ताब",
		"violation client=127.0.0.1 name=" + invalid + " label=िक rule=sign action=refuse",
	} {
		s.awaitLog(line, 2)
	}
	const zone = `view="public",zone="` + bharat + `"}`
	s.expectMetric(2, `coredns_idnpolicy_violations_total{action="refuse",rule="sign",server="dns://`+s.address+`",`+zone)
	s.expectMetric(2, `coredns_idnpolicy_violations_total{action="log",rule="variant"`)
	s.expectMetric(2, "coredns_dns_responses_total", `rcode="REFUSED"`)
	s.expectMetric(4, "coredns_idnpolicy_registered_labels{"+zone)
	s.expectMetric(1, "coredns_idnpolicy_invalid_registered_labels{"+zone)
	s.expectMetric(1, "coredns_idnpolicy_variant_collisions{"+zone)
	s.expectMetric(0, "coredns_idnpolicy_reload_failures_total{"+zone)
	if loaded, _ := s.metric("coredns_idnpolicy_reload_timestamp_seconds{" + zone); loaded < began {
		t.Errorf("loaded at %f, before the start at %f", loaded, began)
	}
}

func TestTwoBlocksForOneZoneDoNotSpoilTheScrape(t *testing.T) {
	_, other := freeAddress()
	block := inBlock(bharat, "prometheus {metrics}\nidnpolicy\nfile db")
	s := startCorefile(t, binary(t, "coredns"), block+strings.Replace(block, "{port}", other, 1), files{"db": zoneFile(bharat, registered)}.write(t))
	s.expectMetric(1, "coredns_idnpolicy_registered_labels")
}

func TestJSONLogs(t *testing.T) {
	type entry struct {
		Plugin, Msg, Client, Name, Label, Rule, Action string
		BlockedBy                                      string `json:"blocked_by"`
	}
	s := start(t, "idnpolicy भारत\nfile db "+bharat, files{"db": zoneFile(bharat, registered)}, "-log-format", "json")
	s.ask(variant)
	var last entry
	for line := range strings.Lines(s.log()) {
		must(t, json.Unmarshal([]byte(line), &last))
	}
	if want := (entry{"idnpolicy", "violation", "127.0.0.1", variant, "कित्ताब", "variant", "refuse", "xn--11b4aya5ed"}); last != want {
		t.Errorf("got %+v, want %+v", last, want)
	}
}

func TestReadyWaitsForEveryBlock(t *testing.T) {
	dir := files{"telugu": zoneFile(judge.TeluguTLD), "zones/README": ""}.write(t)
	s := startCorefile(t, binary(t, "coredns"),
		inBlock(bharat, "ready {ready}\nidnpolicy\nauto {\ndirectory zones\nreload 1s\n}")+
			inBlock(judge.TeluguTLD, "ready {ready}\nidnpolicy\nfile telugu"), dir)
	if status, body := s.get("ready", "/ready"); status != http.StatusServiceUnavailable || body != "idnpolicy" {
		t.Errorf("before the first block has its zone: got %d %s", status, body)
	}
	s.expect(map[string]string{invalid: "sign"})

	s.replace("draft", zoneFile(bharat, registered))
	run(t, dir, "mv", "draft", "zones/db.xn--h2brj9c")
	eventually(t, "readiness", func() bool {
		status, _ := s.get("ready", "/ready")
		return status == http.StatusOK
	})
	s.expect(map[string]string{variant: "variant"})
}

func TestAlertRules(t *testing.T) {
	promtool := testenv.Program(t, "promtool")
	run(t, testenv.Root(), promtool, "check", "rules", "example/alerts.yml")
	run(t, "testdata", promtool, "test", "rules", "alerts_test.yml")

	s := start(t, "prometheus {metrics}\nidnpolicy\nwhoami", nil)
	s.ask(invalid)
	rules := testenv.Read(t, filepath.Join(testenv.Root(), "example", "alerts.yml"))
	for _, name := range regexp.MustCompile(`coredns_\w+`).FindAllString(rules, -1) {
		if _, series := s.metric(name + "{"); series == 0 {
			t.Errorf("the server has no %s", name)
		}
	}
}

func TestTheServerNamesItsVersion(t *testing.T) {
	if out := run(t, "", binary(t, "coredns"), "-version"); !strings.Contains(out, "idnpolicy-") {
		t.Errorf("got %s", out)
	}
}

func TestAMistakeStopsStartUp(t *testing.T) {
	_, port := freeAddress()
	cmd := exec.CommandContext(t.Context(), binary(t, "coredns"), "-conf", "Corefile")
	cmd.Dir = files{"Corefile": "भारत:" + port + " {\nbind 127.0.0.1\nidnpolicy\n}\n"}.write(t)
	if out, err := cmd.CombinedOutput(); err == nil || !regexp.MustCompile(`Corefile:3 - .* write it as xn--h2brj9c`).Match(out) {
		t.Errorf("got %v: %s", err, out)
	}
}
