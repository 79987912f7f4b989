//go:build unix

package test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/rig"
)

func TestPausingAndResumingUnderSteadyQueries(t *testing.T) {
	t.Parallel() // it mostly waits for the next look at the file
	s := rig.Start(t, "prometheus {metrics}\ncache\nidnpolicy भारत {\npause_file pause\nreload 1h\non_variant nxdomain\n}\nfile db "+bharat,
		rig.Files{"db": rig.ZoneFile(bharat, registered, invalid)})
	s.Await(variant, "variant")
	stop := s.KeepAsking(map[string]string{registered: "valid", invalid: "sign|valid", variant: "variant|valid"})
	for range 50 {
		s.Replace("pause", "")
		s.Await(invalid, "valid")
		s.Expect(map[string]string{variant: "valid"})
		s.AwaitMetric(1, "coredns_idnpolicy_paused")

		rig.Must(t, os.Remove(filepath.Join(s.Dir, "pause")))
		s.Await(invalid, "sign")
		s.Expect(map[string]string{variant: "variant"})
		s.AwaitMetric(0, "coredns_idnpolicy_paused")
	}
	if answered, lost := stop(); lost > 0 || answered < 100 {
		t.Errorf("%d queries got an answer, and %d got none", answered, lost)
	}
	if n, _ := s.Metric("coredns_idnpolicy_registered_violations_total", `action="log"`, `rule="sign"`); n < 50 || !strings.Contains(s.Log(), "registered=true") {
		t.Errorf("%v violations by the registered name were counted while paused; want 50 or more, and a line in the log", n)
	}
}
