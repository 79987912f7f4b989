package ledger

import (
	"runtime"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/judge"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/lists"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/testenv"
)

func cpuTime(work func()) float64 {
	used := func() time.Duration {
		var usage syscall.Rusage
		_ = syscall.Getrusage(syscall.RUSAGE_SELF, &usage)
		return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
	}
	runtime.GC()
	before := used()
	work()
	return (used() - before).Seconds()
}

// BenchmarkMillion gives the ledger's CPU time as shares of a load, which is
// reading a zone file of 1,000,000 delegations and building their registry.
func BenchmarkMillion(b *testing.B) {
	words := testenv.Devanagari.Words(1_000_000, 1)
	for i, word := range words {
		words[i] = ascii(word) + " NS ns1.example.\n\tNS ns2.example.\n"
	}
	list := testenv.Write(b, newPath(b), "$ORIGIN "+zone+"\n$TTL 60\n"+strings.Join(words, ""))
	for b.Loop() {
		var r *idnpolicy.Registry
		load := cpuTime(func() {
			collector := judge.NewCollector(judge.Rules{}, []string{zone})
			must(b, lists.Reader{}.Read(list, collector.Add))
			r = collector.Finish()[0].Registry
		})
		b.ReportMetric(load, "load-s")
		path := newPath(b)
		var l *Ledger
		for _, unit := range []string{"new/load", "old/load"} {
			if l != nil {
				must(b, l.Close())
			}
			b.ReportMetric(cpuTime(func() {
				l = open(b, path)
				l.Preview(zone, r, start)
				l.Record(zone, r, start)
				must(b, l.Save())
			})/load, unit)
		}
		next := r.Edit()
		_, _ = next.Add(pata, 0)
		r = next.Build()
		b.ReportMetric(cpuTime(func() {
			l.RecordChange(zone, r, []string{pata}, nil, start)
			must(b, l.Save())
		})/load, "change/load")
	}
}
