package bench

import (
	"fmt"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/config"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/judge"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/lists"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/load"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/rig"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/seniority"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/testenv"
)

// BenchmarkSeniority loads one table as registered and as seniority, as the plugin does.
func BenchmarkSeniority(b *testing.B) {
	var t table
	var text strings.Builder
	text.WriteString("Domain,Created,Registrant ID\n")
	for i, word := range testenv.Telugu.Words(large, 1) {
		created := time.Date(2015, 1, 1, 0, 0, 0, 0, time.UTC).Add(time.Duration(i) * 301 * time.Second)
		fmt.Fprintf(&text, "%s,%s,C%07d-IN\n", dnsname.TrimDot(rig.ASCII(word+".భారత్")), created.Format(time.RFC3339), i/2)
	}
	settings := &config.Settings{Zones: []string{judge.TeluguTLD}, Seniority: []string{testenv.Write(b, filepath.Join(b.TempDir(), "export"), text.String())}}
	text.Reset()

	var zone *judge.Zone
	var files *load.Seniority
	var export *seniority.Export
	asRegistered := func() {
		zone = judge.Rules{Actions: judge.Actions{OnCollision: judge.NXDomain}}.Under(judge.TeluguTLD)
		zone.Registry = loadList(b, settings.Seniority[0])
	}
	asSeniority := func() {
		var err error
		files, err = load.ReadSeniority(settings, lists.Reader{}, nil)
		rig.Must(b, err)
		export = files.Export(zone, b.Logf)
	}
	asRegistered()
	before := liveHeap()
	asSeniority()
	heap := (liveHeap() - before) / large
	loads := alternate(max(*rounds/6, 2), ownCPUTime(asRegistered), ownCPUTime(asSeniority))

	ranked := zone.Ranked(seniority.Evidence{Export: export}, seniority.Load{})
	labels := sample(zone.Registry, large)
	queries := alternate(*rounds, perLabel(labels, zone.Registry.Check), perLabel(labels, ranked.Registry.Check))

	t.atMost(fmt.Sprintf("CPU to load 1,000,000 rows as `seniority`, against `registered` (%.2f s against %.2f)", loads[1].mean(), loads[0].mean()), loads[1].over(loads[0]), 1.5)
	t.atMost("Live heap that `seniority` adds, in bytes a name", ratio{value: heap}, 40)
	t.note(fmt.Sprintf("Look-up of a registered label with %d juniors, against none", len(ranked.Juniors)), queries[1].over(queries[0]).String())
	t.print(b)
	runtime.KeepAlive(files)
}

// ownCPUTime makes a contestant of work that is done in this process.
func ownCPUTime(work func()) func() float64 {
	return func() float64 { return rig.CPUSeconds(work) }
}
