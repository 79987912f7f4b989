package bench

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/testenv"
)

var registrySize = flag.Int("registry-size", large, "the number of labels in BenchmarkEdit and BenchmarkScripts")

// spentOn returns the CPU seconds that a clock counts while work runs. Other
// programs on the machine do not add to it.
func spentOn(clock int32, work func()) float64 {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	var before, after unix.Timespec
	_ = unix.ClockGettime(clock, &before)
	work()
	_ = unix.ClockGettime(clock, &after)
	return time.Duration(after.Nano() - before.Nano()).Seconds()
}

// cpuPerLabel is like perLabel, but counts CPU time.
func cpuPerLabel(labels []string, check func(string) error) func() float64 {
	return func() float64 {
		return spentOn(unix.CLOCK_THREAD_CPUTIME_ID, func() { perLabel(labels, check)() }) / float64(len(labels))
	}
}

func registryOf(labels []string, policies ...*idnpolicy.Policy) *idnpolicy.Registry {
	builder := idnpolicy.NewBuilder(policies...)
	for _, label := range labels {
		_, _ = builder.Add(label, 0) // a few are invalid, as in a real zone
	}
	return builder.Build()
}

// BenchmarkEdit changes a registry one label at a time, for a tenth of its size.
func BenchmarkEdit(b *testing.B) {
	size, changes := *registrySize, *registrySize/10
	labels := aLabels(testenv.Telugu.Words(size+changes, 1))
	var t table
	for _, mix := range []struct {
		name string
		// removals is how many of each two changes take a label out.
		removals int
	}{{"additions", 0}, {"additions and removals in turn", 1}, {"removals", 2}} {
		var edited *idnpolicy.Registry
		empty := liveHeap()
		load := spentOn(unix.CLOCK_PROCESS_CPUTIME_ID, func() { edited = registryOf(labels[:size], idnpolicy.Telugu()) })
		leaving, slowest := rand.New(rand.NewPCG(5, 5)).Perm(size), 0.0
		change := spentOn(unix.CLOCK_PROCESS_CPUTIME_ID, func() {
			for i := range changes {
				slowest = max(slowest, spentOn(unix.CLOCK_THREAD_CPUTIME_ID, func() {
					builder := edited.Edit()
					if i%2 < mix.removals {
						builder.Remove(labels[leaving[i]])
					} else {
						_, _ = builder.Add(labels[size+i], 0)
					}
					edited = builder.Build()
				}))
			}
		}) / float64(changes)
		editedHeap := liveHeap() - empty
		fresh := registryOf(slices.Collect(edited.Labels()), idnpolicy.Telugu())
		freshHeap := liveHeap() - empty - editedHeap

		t.atMost(fmt.Sprintf("%d %s among %d labels: mean CPU of one, in %% of a full load (%.0f µs against %.2f s)",
			changes, mix.name, size, 1e6*change, load), ratio{value: 100 * change / load}, 1)
		t.note("The slowest of them, in % of a full load", ratio{value: 100 * slowest / load}.String())
		t.atMost("Live heap afterwards, against a fresh registry", ratio{value: editedHeap / freshHeap}, 1.25)
		compareLookUps(b, &t, edited, fresh)
	}
	runtime.KeepAlive(labels)
	t.print(b)
}

func compareLookUps(b *testing.B, t *table, edited, fresh *idnpolicy.Registry) {
	b.Helper()
	known := sample(fresh, fresh.Len())[:50_000]
	unknown := slices.DeleteFunc(aLabels(testenv.TeluguWords(b)), fresh.Contains)
	unknown = unknown[:min(len(unknown), 30_000)]
	c := alternate(*rounds,
		cpuPerLabel(known, edited.Check), cpuPerLabel(known, fresh.Check),
		cpuPerLabel(unknown, edited.Check), cpuPerLabel(unknown, fresh.Check))
	for i, kind := range []string{"a registered label", "an unregistered word"} {
		t.atMost(fmt.Sprintf("Look-up of %s afterwards, against a fresh registry (%.0f ns against %.0f)", kind, 1e9*c[2*i].mean(), 1e9*c[2*i+1].mean()),
			c[2*i].over(c[2*i+1]), 1.25)
	}
	label := known[slices.IndexFunc(known, func(label string) bool { return edited.Check(label) == nil })]
	t.atMost("Allocations for a registered label", ratio{value: testing.AllocsPerRun(100, func() { _ = edited.Check(label) })}, 0)
}
