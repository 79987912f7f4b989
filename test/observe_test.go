//go:build unix

package test

import (
	"encoding/json"
	"net/http"
	"os/exec"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/judge"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/rig"
)

func TestRefusalsAreLoggedAndCounted(t *testing.T) {
	began := float64(time.Now().Unix())
	s := rig.Start(t, `view public {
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
		rig.Files{"db": rig.ZoneFile(bharat, registered, invalid, "पता.भारत", "पत्ता.भारत")})
	for range 2 {
		s.Expect(map[string]string{registered: "valid", invalid: "sign", variant: "valid"})
	}

	for _, line := range []string{
		registered + " NOERROR valid - किताब", invalid + " REFUSED invalid sign िक", variant + " NXDOMAIN blocked variant कित्ताब",
		"violation client=127.0.0.1 name=" + invalid + " label=िक rule=sign action=refuse",
	} {
		s.AwaitLog(line, 2)
	}
	const zone = `view="public",zone="` + bharat + `"}`
	s.ExpectMetric(2, `coredns_idnpolicy_violations_total{action="refuse",rule="sign",server="dns://`+s.Address+`",`+zone)
	s.ExpectMetric(2, `coredns_idnpolicy_violations_total{action="log",rule="variant"`)
	s.ExpectMetric(2, "coredns_dns_responses_total", `rcode="REFUSED"`)
	s.ExpectMetric(4, "coredns_idnpolicy_registered_labels{"+zone)
	s.ExpectMetric(1, "coredns_idnpolicy_invalid_registered_labels{"+zone)
	s.ExpectMetric(1, "coredns_idnpolicy_variant_collisions{"+zone)
	s.ExpectMetric(0, "coredns_idnpolicy_reload_failures_total{"+zone)
	if loaded, _ := s.Metric("coredns_idnpolicy_reload_timestamp_seconds{" + zone); loaded < began {
		t.Errorf("loaded at %f, before the start at %f", loaded, began)
	}
}

func TestTwoBlocksForOneZoneDoNotSpoilTheScrape(t *testing.T) {
	_, other := rig.FreeAddress(t)
	block := rig.InBlock(bharat, "prometheus {metrics}\nidnpolicy\nfile db")
	s := rig.StartCorefile(t, block+strings.Replace(block, "{port}", other, 1), rig.Files{"db": rig.ZoneFile(bharat, registered)}.Write(t))
	s.ExpectMetric(1, "coredns_idnpolicy_registered_labels")
}

func TestJSONLogs(t *testing.T) {
	type entry struct {
		Plugin, Msg, Client, Name, Label, Rule, Action string
		BlockedBy                                      string `json:"blocked_by"`
	}
	s := rig.Start(t, "idnpolicy भारत\nfile db "+bharat, rig.Files{"db": rig.ZoneFile(bharat, registered)}, "-log-format", "json")
	s.Ask(variant)
	var last entry
	for line := range strings.Lines(s.Log()) {
		rig.Must(t, json.Unmarshal([]byte(line), &last))
	}
	if want := (entry{"idnpolicy", "violation", "127.0.0.1", variant, "कित्ताब", "variant", "refuse", "xn--11b4aya5ed"}); last != want {
		t.Errorf("got %+v, want %+v", last, want)
	}
}

func TestReadyWaitsForEveryBlock(t *testing.T) {
	dir := rig.Files{"telugu": rig.ZoneFile(judge.TeluguTLD), "zones/README": ""}.Write(t)
	s := rig.StartCorefile(t,
		rig.InBlock(bharat, "ready {ready}\nidnpolicy\nauto {\ndirectory zones\nreload 1s\n}")+
			rig.InBlock(judge.TeluguTLD, "ready {ready}\nidnpolicy\nfile telugu"), dir)
	if status, body := s.Get("ready", "/ready"); status != http.StatusServiceUnavailable || body != "idnpolicy" {
		t.Errorf("before the first block has its zone: got %d %s", status, body)
	}
	s.Expect(map[string]string{invalid: "sign"})

	s.Replace("draft", rig.ZoneFile(bharat, registered))
	rig.Run(t, dir, "mv", "draft", "zones/db.xn--h2brj9c")
	rig.Eventually(t, "readiness", func() bool {
		status, _ := s.Get("ready", "/ready")
		return status == http.StatusOK
	})
	s.Expect(map[string]string{variant: "variant"})
}

func TestTheServerNamesItsVersion(t *testing.T) {
	if out := rig.Run(t, "", rig.Binary(t, "coredns"), "-version"); !strings.Contains(out, "idnpolicy-") {
		t.Errorf("got %s", out)
	}
}

func TestAMistakeStopsStartUp(t *testing.T) {
	_, port := rig.FreeAddress(t)
	cmd := exec.CommandContext(t.Context(), rig.Binary(t, "coredns"), "-conf", "Corefile")
	cmd.Dir = rig.Files{"Corefile": "भारत:" + port + " {\nbind 127.0.0.1\nidnpolicy\n}\n"}.Write(t)
	if out, err := cmd.CombinedOutput(); err == nil || !regexp.MustCompile(`Corefile:3 - .* write it as xn--h2brj9c`).Match(out) {
		t.Errorf("got %v: %s", err, out)
	}
}
