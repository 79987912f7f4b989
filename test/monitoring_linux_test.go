package test

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/miekg/dns"
	"golang.org/x/sys/unix"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/judge"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/rig"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/testenv"
)

const monitoredBharat = `prometheus {metrics}
	idnpolicy {
		ledger ledger
		pause_file pause
		on_collision refuse
		transfers filter 2
		reload 1s
	}
	transfer {
		to *
	}
	file db {
		reload 1s
	}`

// monitoredRelay takes the addresses of the primary and the signer.
const monitoredRelay = `prometheus {metrics}
	idnpolicy {
		primary %s
		relay store
		reload 1s
	}
	transfer {
		to %s
	}`

// The unit tests cover when an alert fires. This covers its metrics and labels: real
// servers meet each trouble in turn, and the alert's query must then give data.
func TestTheAlertsAndTheDashboardOnRealServers(t *testing.T) {
	data := rig.Files{"db": rig.ZoneFile(rig.Bharat, rig.Registered), "names": "అమ్మ.భారత్\nనాన్న.భారత్\n"}
	listed := rig.InBlock(judge.TeluguTLD, "prometheus {metrics}\nidnpolicy {\nregistered names\nreload 1s\n}\nwhoami")
	s := rig.StartCorefile(t, rig.InBlock(rig.Bharat, monitoredBharat)+listed, data.Write(t))
	other := rig.StartCorefile(t, rig.InBlock(rig.Bharat, monitoredBharat), data.Write(t))
	primary, signer := rig.Knot().Start(t, rig.Zone{Text: rig.ZoneFileAt(5, rig.Bharat, rig.Registered)}), rig.NewPeer(t)
	startRelay := func() *rig.Server {
		return rig.StartCorefile(t, rig.InBlock(rig.Bharat, fmt.Sprintf(monitoredRelay, primary.Address, signer.Address)), t.TempDir())
	}
	relay, standby := startRelay(), startRelay()
	socket := testenv.SocketPath(t)
	tap := rig.StartCorefile(t, rig.InBlock(rig.Bharat, tapping(socket, "registered export.csv\nseniority export.csv\nreload 1s")),
		rig.Files{"export.csv": "Domain,Created\nकिताब.भारत,2020-01-01\n"}.Write(t))
	prometheus := startScraper(t, []*rig.Server{s, other, tap}, []*rig.Server{relay, standby})

	// A test cannot wait for minutes to pass.
	offset, shorten := regexp.MustCompile(`offset \w+`), strings.NewReplacer("> 300", "> 1", "relay_serial[5m]", "relay_serial[3s]")
	waiting := prometheus.alerts()
	for name, query := range waiting {
		waiting[name] = shorten.Replace(offset.ReplaceAllString(query, "offset 1s"))
	}
	prometheus.awaitData("count(coredns_idnpolicy_reload_timestamp_seconds > 0) == 6")
	prometheus.began = time.Now()
	// cause checks that the alerts are quiet, makes the trouble, and waits for them.
	cause := func(trouble func(), alerts ...string) {
		t.Helper()
		for _, name := range alerts {
			if prometheus.holds(waiting["IDNPolicy"+name]) {
				t.Errorf("%s fires before its trouble", name)
			}
		}
		trouble()
		for _, name := range alerts {
			prometheus.awaitData(waiting["IDNPolicy"+name])
			delete(waiting, "IDNPolicy"+name)
		}
	}
	publish := func(serial uint32, more ...string) {
		names := append([]string{rig.Registered, rig.Variant, rig.Invalid}, more...)
		s.Replace("db", rig.ZoneFileAt(serial, rig.Bharat, names...))
		s.AwaitMetric(float64(serial), "coredns_idnpolicy_source_serial", rig.Bharat)
	}
	transfer := func() {
		_, err := rig.Transfer(s.Peer, new(dns.Msg).SetAxfr(rig.Bharat), nil)
		rig.Must(t, err)
	}

	cause(func() { publish(2) }, "SerialStuck", "RegisteredNamesInvalid", "NewCollision", "NewJunior")
	cause(func() { s.Ask(rig.Invalid) }, "RegisteredNameDenied")
	cause(transfer, "MoreLabelsWithheld")
	cause(func() {
		fillDisk(t, s)
		publish(3, "पता.भारत")
	}, "LedgerWriteFailing")
	publish(4, "ाक.भारत")
	cause(transfer, "FilterBypassed")
	cause(func() { s.Replace("pause", "") }, "Paused")
	cause(func() { s.Ask(rig.Invalid) }, "RegisteredNameLogged")
	cause(func() { s.Replace("names", "అమ్మ.భారత్\n") }, "RegistryShrank")
	cause(func() { rig.Must(t, os.Remove(filepath.Join(s.Dir, "names"))) }, "ReloadFailing")
	cause(other.Kill, "MetricsVanished")
	cause(func() {
		rig.Must(t, os.Mkdir(filepath.Join(other.Dir, "empty"), 0o755))
		other.Start(rig.InBlock(rig.Bharat, "prometheus {metrics}\nidnpolicy\nauto {\ndirectory empty\n}"))
	}, "NeverLoaded")

	sender := testenv.NewDnstapSender(t, socket)
	sender.Ask(rig.Invalid)
	sender.Send([]byte("junk"))
	prometheus.awaitQuiet(waiting["IDNPolicyDnstapQuiet"])
	cause(sender.Stop, "DnstapQuiet")
	cause(func() {
		old := time.Now().AddDate(0, 0, -3)
		rig.Must(t, os.Chtimes(filepath.Join(tap.Dir, "export.csv"), old, old))
	}, "SeniorityStale")

	_, err := rig.Transfer(relay.Peer, new(dns.Msg).SetAxfr(rig.Bharat), nil)
	rig.Must(t, err)
	prometheus.awaitData("count(coredns_idnpolicy_relay_unfetched_seconds > 1) == 1") // the standby
	prometheus.awaitQuiet(waiting["IDNPolicyVersionUnfetched"])
	cause(func() { primary.Publish(6, rig.ZoneFileAt(6, rig.Bharat, rig.Registered, "पता.भारत")) }, "VersionUnfetched")
	cause(primary.Stop, "ZoneHeldBack")
	cause(relay.Kill, "RelayDown")

	s.Ask(rig.Invalid) // a rate needs a counter that has risen
	checkDashboard(t, prometheus)

	cause(func() { s.Kill(); other.Kill(); tap.Kill(); standby.Kill() }, "MetricsAbsent")
	for name := range waiting {
		t.Errorf("nothing in this test causes %s", name)
	}
}

// fillDisk makes every write of the server to a file fail, even if it runs as root.
func fillDisk(t *testing.T, s *rig.Server) {
	t.Helper()
	rig.Must(t, unix.Prlimit(s.Cmd.Process.Pid, unix.RLIMIT_FSIZE, &unix.Rlimit{}, nil))
}

// checkDashboard wants a value above 0 from every query, with the labels that its legend shows.
func checkDashboard(t *testing.T, prometheus *scraper) {
	t.Helper()
	var dashboard struct {
		Templating struct {
			List []struct{ Type, Query string }
		}
		Panels []struct {
			Title   string
			Targets []struct{ Expr, LegendFormat string }
		}
	}
	rig.Must(t, json.Unmarshal([]byte(testenv.Read(t, filepath.Join(testenv.Root(), "example", "dashboard.json"))), &dashboard))
	if len(dashboard.Panels) == 0 {
		t.Fatal("the dashboard has no panel")
	}
	variables := strings.NewReplacer("$instance", ".+", "$zone", ".+", "$__rate_interval", "5m")
	labelValues := regexp.MustCompile(`^label_values\((.+), (\w+)\)$`)
	for _, variable := range dashboard.Templating.List {
		if variable.Type != "query" {
			continue
		}
		parts := labelValues.FindStringSubmatch(variables.Replace(variable.Query))
		if parts == nil || prometheus.awaitData(parts[1])[parts[2]] == "" {
			t.Errorf("%s gives no values", variable.Query)
		}
	}
	legendLabel := regexp.MustCompile(`{{(\w+)}}`)
	for _, panel := range dashboard.Panels {
		if len(panel.Targets) == 0 {
			t.Errorf("%s has no query", panel.Title)
		}
		for _, target := range panel.Targets {
			labels := prometheus.awaitData("(" + variables.Replace(target.Expr) + ") > 0")
			for _, label := range legendLabel.FindAllStringSubmatch(target.LegendFormat, -1) {
				if labels[label[1]] == "" && label[1] != "view" { // these blocks have no view
					t.Errorf("%s: the legend shows %s, but the labels are %v", panel.Title, label[1], labels)
				}
			}
		}
	}
}
