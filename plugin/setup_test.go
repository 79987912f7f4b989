package plugin

import (
	"fmt"
	"strings"
	"testing"

	"github.com/coredns/coredns/core/dnsserver"
	"github.com/prometheus/client_golang/prometheus"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/testenv"
)

func TestRelativePathsFollowRoot(t *testing.T) {
	c, p := controller("idnpolicy {\nregistered names\n}", ".:53"), newProcess(prometheus.NewRegistry())
	dnsserver.GetConfig(c).Root = t.TempDir()
	testenv.Write(t, dnsserver.GetConfig(c).Root+"/names", "किताब\n")
	must(t, setup(c, p))
	if got := instanceOf(c, p).blocks[0].zones[0].Snapshot().Registry.Len(); got != 1 {
		t.Errorf("got %d labels", got)
	}
}

func TestABadFileStopsStartUpWithTheLineOfItsSetting(t *testing.T) {
	t.Chdir(t.TempDir())
	testenv.Write(t, "broken", "क\n???\n")
	testenv.Write(t, "undated", "क\n")
	for _, tc := range []struct {
		directives string
		line       int
		want       string
	}{
		{"idnpolicy {\n\nregistered broken\n}", 3, `broken:2: "???" is not a domain name`},
		{"idnpolicy {\nallow_file .\n}", 2, "is not a regular file"},
		{"idnpolicy {\nlgr broken\n}", 2, "broken:1: there is no <lgr> element"},
		{"idnpolicy {\nledger broken\n}", 2, "broken:1: "},
		{"idnpolicy {\nprimary 192.0.2.1\nprimary_key broken\n}", 3, "broken: the key's name is missing"},
		{"idnpolicy {\nregistered undated\non_collision log\n}", 2, "give a ledger, or registered lists that have a date column"},
	} {
		_, err := prepare(newProcess(prometheus.NewRegistry()), tc.directives)
		if err == nil || !strings.HasPrefix(err.Error(), fmt.Sprintf("Testfile:%d - ", tc.line)) || !strings.Contains(err.Error(), tc.want) {
			t.Errorf("%q:\ngot  %v\nwant line %d: %s", tc.directives, err, tc.line, tc.want)
		}
	}
}

func TestABlockKeyInUnicodeStopsStartUp(t *testing.T) {
	err := setup(controller("idnpolicy", "dns://भारत.:53"), newProcess(prometheus.NewRegistry()))
	if err == nil || !strings.Contains(err.Error(), "write it as xn--h2brj9c") {
		t.Errorf("got %v", err)
	}
}
