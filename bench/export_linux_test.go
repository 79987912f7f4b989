package bench

import (
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/rig"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/testenv"
)

var exportSize = flag.Int("export-size", 1_000_000, "how many delegations BenchmarkExportZone has")

// zoneToExport gives each delegation two servers. A tenth have glue, a tenth
// have a DS record, and a fifth have their servers under another label.
func zoneToExport(n int) string {
	var labels []string
	for _, word := range testenv.Devanagari.Words(n+n/20, 1) {
		if len(labels) < n && idnpolicy.Check(word, idnpolicy.Dogri()) == nil {
			labels = append(labels, word)
		}
	}
	labels = aLabels(labels)
	var zone strings.Builder
	zone.WriteString(rig.ZoneFile(rig.Bharat, rig.Invalid))
	for i, label := range labels {
		host := fmt.Sprintf("hoster%d.example.", i%500)
		switch i % 10 {
		case 0:
			host = label
		case 1, 2:
			host = labels[i/20*10]
		}
		fmt.Fprintf(&zone, "%s NS ns1.%s\n\tNS ns2.%[2]s\n", label, host)
		switch i % 10 {
		case 0:
			fmt.Fprintf(&zone, "ns1.%s A 192.0.2.1\nns2.%[1]s A 192.0.2.2\n", label)
		case 3:
			fmt.Fprintf(&zone, "\tDS 1 13 2 %064x\n", i)
		}
	}
	return zone.String()
}

func cpuOfChildren(b *testing.B) time.Duration {
	var usage syscall.Rusage
	rig.Must(b, syscall.Getrusage(syscall.RUSAGE_CHILDREN, &usage))
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}

// BenchmarkExportZone holds export zone against the tool that a pipeline would
// otherwise use to read and write a zone.
func BenchmarkExportZone(b *testing.B) {
	dir := b.TempDir()
	zone, ledger := testenv.Write(b, filepath.Join(dir, "zone"), zoneToExport(*exportSize)), filepath.Join(dir, "ledger")
	var peak float64
	contestant := func(args ...string) func() float64 {
		return func() float64 {
			before := cpuOfChildren(b)
			stderr, status, megabytes := runMeasured(b, exec.Command(args[0], args[1:]...))
			if status != 0 {
				b.Fatalf("%v: %.500s", args, stderr)
			}
			if args[1] == "export" {
				peak = max(peak, megabytes)
			}
			return (cpuOfChildren(b) - before).Seconds()
		}
	}
	program := rig.Binary(b, "idnpolicy")
	withLedger := contestant(program, "export", "zone", "--ledger", ledger, "--on-collision", "nxdomain", zone)
	withLedger()
	all := alternate(min(*rounds, 3),
		contestant(testenv.Program(b, "named-compilezone"), "-i", "none", "-o", "-", rig.Bharat, zone),
		contestant(program, "export", "zone", zone),
		func() float64 { rig.Must(b, os.Remove(ledger)); return withLedger() },
		withLedger,
	)
	var t table
	t.note(fmt.Sprintf("CPU time of named-compilezone -i none, for %d delegations", *exportSize), fmt.Sprintf("%.1f s", all[0].mean()))
	for i, how := range []string{"no ledger", "a new ledger", "a ledger that knows the zone"} {
		t.atMost("CPU time of export zone with "+how+", over that", all[i+1].over(all[0]), 1)
	}
	t.atMost("Peak memory of export zone, in MB", ratio{value: peak}, 300)
	t.print(b)
}
