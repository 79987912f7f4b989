package bench

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/rig"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/testenv"
)

// junkNames gives names that all differ and are all refused: invalid words, text
// that is no Punycode, and raw octets.
func junkNames() workload {
	invalid, random, n := invalidNames(), rand.New(rand.NewPCG(4, 4)), 0
	return func() string {
		switch n++; n % 3 {
		case 0:
			return invalid()
		case 1:
			return fmt.Sprintf("xn--%s_%d.%s", strconv.FormatUint(random.Uint64(), 36), n, bharat)
		default:
			// The octet is written as it is, because dnsperf misreads \DDD.
			return fmt.Sprintf("www.%s%d.%s", []byte{byte(128 + random.IntN(128))}, n, bharat)
		}
	}
}

// BenchmarkSoak floods the server while its list reloads, and fails if an answer
// is wrong or if the log, the metrics or the heap grow with the flood.
func BenchmarkSoak(b *testing.B) {
	const batches, perBatch, logRate = 50, 100_000, 100
	words := strings.Join(testenv.Devanagari.Words(*delegations, 1), "\n")
	list := func(n int) string { return fmt.Sprintf("%s\n%dत\nकिताब\n", words, n) }
	began := time.Now()
	s := rig.Start(b, "errors\nprometheus {metrics}\npprof {pprof}\nidnpolicy भारत {\nregistered names\nreload 100ms\n}\nfile db "+bharat,
		rig.Files{"db": rig.ZoneFile(bharat, registered), "names": list(0)})
	stop := s.KeepAsking(map[string]string{registered: "valid", variant: "variant"})

	var heap, resident, series []float64
	junk, answered := junkNames(), 0
	for n := 1; n <= batches; n++ {
		s.Replace("names", list(n))
		answered += dnsperf(b, s.Peer, junk, perBatch, "REFUSED")
		s.Await(fmt.Sprintf("%dत्त.भारत", n), "variant")

		s.Get("pprof", "/debug/pprof/heap?gc=1")
		live, _ := s.Metric("go_memstats_heap_alloc_bytes")
		rss, _ := s.Metric("process_resident_memory_bytes")
		_, count := s.Metric("coredns_idnpolicy_")
		heap, resident, series = append(heap, live/1e6), append(resident, rss/1e6), append(series, float64(count))
	}
	checked, lost := stop()
	lines, _ := rig.CountViolations(s.Log())
	early, late := func(c costs) float64 { return c[5:15].mean() }, func(c costs) float64 { return c[batches-10:].mean() }

	var t table
	t.atMost("Junk queries, of 5,000,000, that got no refusal", ratio{value: float64(batches*perBatch - answered)}, 0)
	t.atMost(fmt.Sprintf("Checked queries, of %d, that got no answer", checked+lost), ratio{value: float64(lost)}, 0)
	t.atMost(fmt.Sprintf("Heap after a collection, late against early (%.1f MB against %.1f)", late(heap), early(heap)), ratio{value: late(heap) / early(heap)}, 1.25)
	t.atMost(fmt.Sprintf("Resident memory, late against early (%.0f MB against %.0f)", late(resident), early(resident)),
		ratio{value: late(resident) / early(resident)}, 1.25)
	t.atMost("Violation lines a second", ratio{value: float64(lines) / (time.Since(began).Seconds() + 1)}, logRate)
	t.atMost("Series of metrics added after the first batch", ratio{value: slices.Max(series) - series[0]}, 0)
	t.print(b)
	if strings.Contains(strings.Join(t, ""), "missed") || strings.Contains(s.Log(), "[ERROR]") {
		b.Error("the server missed a target, or logged an error")
	}
}
