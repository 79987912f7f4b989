//go:build unix

package test

import (
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/rig"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/testenv"
)

func TestTheAlertsPassTheirUnitTests(t *testing.T) {
	promtool := testenv.Program(t, "promtool")
	rig.Run(t, testenv.Root(), promtool, "check", "rules", "example/alerts.yml")
	rig.Run(t, "testdata", promtool, "test", "rules", "alerts_test.yml")
}

func TestEveryAlertHasAUnitTestAndAdvice(t *testing.T) {
	read := func(path string) string { return testenv.Read(t, filepath.Join(testenv.Root(), path)) }
	names := regexp.MustCompile(`alert: IDNPolicy(\w+)`).FindAllStringSubmatch(read("example/alerts.yml"), -1)
	if len(names) == 0 {
		t.Fatal("found no alert")
	}
	for _, name := range names {
		if !strings.Contains(read("test/testdata/alerts_test.yml"), `"IDNPolicy`+name[1]+`"`) {
			t.Errorf("no unit test makes %s fire", name[1])
		}
		if !strings.Contains(read("docs/monitoring.md"), "| `"+name[1]+"` |") {
			t.Errorf("the manual has no row for %s", name[1])
		}
	}
}

func TestCoreDNSCountsTheAnswersOfFileAsOurs(t *testing.T) {
	s := rig.Start(t, "prometheus {metrics}\nidnpolicy भारत\nfile db "+rig.Bharat, rig.Files{"db": rig.ZoneFile(rig.Bharat, rig.Registered)})
	s.Expect(map[string]string{rig.Registered: "valid"})
	s.AwaitMetric(1, "coredns_dns_responses_total", `plugin="idnpolicy"`, `rcode="NOERROR"`)
}
