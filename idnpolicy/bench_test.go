package idnpolicy_test

import (
	"fmt"
	"runtime"
	"testing"

	"golang.org/x/net/idna"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/testenv"
)

func aLabels(words []string) []string {
	labels := make([]string, len(words))
	for i, word := range words {
		labels[i] = ascii(word)
	}
	return labels
}

func liveHeap() float64 {
	runtime.GC()
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return float64(stats.HeapAlloc)
}

func BenchmarkRegistry(b *testing.B) {
	words := aLabels(testenv.TeluguWords(b))
	b.Run("idna.Registration.ToUnicode", func(b *testing.B) {
		for i := 0; b.Loop(); i++ {
			_, _ = idna.Registration.ToUnicode(words[i%len(words)])
		}
	})
	for _, size := range []int{100_000, 1_000_000} {
		registered := aLabels(testenv.Telugu.Words(size, 1))
		before := liveHeap()
		registry := register(registered, idnpolicy.Telugu())
		perLabel := (liveHeap() - before) / float64(size)
		for kind, labels := range map[string][]string{"word": words, "registered": registered} {
			b.Run(fmt.Sprintf("%s/%d", kind, size), func(b *testing.B) {
				b.ReportAllocs()
				for i := 0; b.Loop(); i++ {
					_ = registry.Check(labels[i%len(labels)])
				}
				b.ReportMetric(perLabel, "heap-B/label")
			})
		}
	}
}
