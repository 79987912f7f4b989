package ledger_test

import (
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/judge"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/ledger"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/lists"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/load"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/rig"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/testenv"
)

// BenchmarkMillion gives the ledger's CPU time as shares of a load, which is
// reading a zone file of 1,000,000 delegations and building their registry.
func BenchmarkMillion(b *testing.B) {
	zone, start := judge.DogriTLD, time.Now()
	words := testenv.Devanagari.Words(1_000_000, 1)
	for i, word := range words {
		words[i] = rig.ASCII(word+"."+zone) + " NS ns1.example.\n\tNS ns2.example.\n"
	}
	list := testenv.Write(b, filepath.Join(b.TempDir(), "zone"), "$ORIGIN "+zone+"\n$TTL 60\n"+strings.Join(words, ""))
	for b.Loop() {
		var r *idnpolicy.Registry
		loading := rig.CPUSeconds(func() {
			names := load.NewNames(judge.Rules{}, []string{zone}, load.Options{})
			rig.Must(b, lists.Reader{}.Read(list, names.Add))
			names.Finish()
			r = names.Zones[0].Registry
		})
		b.ReportMetric(loading, "load-s")
		path := filepath.Join(b.TempDir(), "file")
		var l *ledger.Ledger
		for _, unit := range []string{"new/load", "old/load"} {
			if l != nil {
				rig.Must(b, l.Close())
			}
			b.ReportMetric(rig.CPUSeconds(func() {
				var err error
				l, err = ledger.Open(path)
				rig.Must(b, err)
				l.Preview(zone, r, start)
				l.Record(zone, r, start)
				rig.Must(b, l.Save())
			})/loading, unit)
		}
		next := r.Edit()
		_, _ = next.Add("xn--h2bl5d", 0)
		r = next.Build()
		b.ReportMetric(rig.CPUSeconds(func() {
			l.RecordChange(zone, r, &ledger.Change{Added: []string{"xn--h2bl5d"}}, start)
			rig.Must(b, l.Save())
		})/loading, "change/load")
	}
}
