package bench

import (
	"fmt"
	"math/rand/v2"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"golang.org/x/net/idna"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy"
	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy/lgr"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/judge"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/lists"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/load"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/rig"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/testenv"
)

const small, large = 100_000, 1_000_000

// teluguLists writes a small and a large list of made-up names.
func teluguLists(b *testing.B) (smallList, largeList string) {
	b.Helper()
	words := testenv.Telugu.Words(large, 1)
	write := func(n int) string {
		return testenv.Write(b, filepath.Join(b.TempDir(), "list"), strings.Join(words[:n], ".భారత్\n")+".భారత్\n")
	}
	return write(small), write(large)
}

// loadList does what the plugin does with a list.
func loadList(b *testing.B, path string) *idnpolicy.Registry {
	b.Helper()
	names := load.NewNames(judge.Rules{}, []string{judge.TeluguTLD}, load.Options{})
	rig.Must(b, lists.Reader{}.Read(path, names.Add))
	names.Finish()
	zone := names.Zones[0]
	for range names.Collisions(b.Context(), zone) {
		// Finding them is the work.
	}
	return zone.Registry
}

func register(b *testing.B, builder *idnpolicy.Builder, label string) {
	b.Helper()
	_, err := builder.Add(label, 0)
	rig.Must(b, err)
}

func liveHeap() float64 {
	runtime.GC()
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return float64(stats.HeapAlloc)
}

func toUnicode(label string) error {
	_, err := idna.Registration.ToUnicode(label)
	return err
}

// sample draws labels from the first pool labels of a registry. They are copied, so
// that reading them does not miss the cache as well.
func sample(registry *idnpolicy.Registry, pool int) []string {
	labels, random := slices.Collect(registry.Labels()), rand.New(rand.NewPCG(3, 3))
	drawn := make([]string, 300_000)
	for i := range drawn {
		drawn[i] = strings.Clone(labels[random.IntN(pool)])
	}
	return drawn
}

// BenchmarkLoads measures loading a list, and look-ups among its labels.
func BenchmarkLoads(b *testing.B) {
	var t table
	smallList, largeList := teluguLists(b)
	timeLoad := func(path string) func() float64 {
		return func() float64 {
			runtime.GC()
			began := time.Now()
			loadList(b, path)
			return time.Since(began).Seconds()
		}
	}
	loads := alternate(max(*rounds/3, 2), timeLoad(smallList), timeLoad(largeList))

	few := loadList(b, smallList)
	before := liveHeap()
	many := loadList(b, largeList)
	heap := (liveHeap() - before) / float64(many.Len())

	words := slices.DeleteFunc(aLabels(testenv.TeluguWords(b)), many.Contains)
	const busy = 10_000
	c := alternate(*rounds,
		perLabel(words, toUnicode), perLabel(words, few.Check), perLabel(words, many.Check),
		perLabel(sample(few, small), few.Check), perLabel(sample(many, large), many.Check),
		perLabel(sample(few, busy), few.Check), perLabel(sample(many, busy), many.Check),
	)
	nanoseconds := func(i int) string { return fmt.Sprintf(" (%.0f ns against %.0f)", 1e9*c[i+1].mean(), 1e9*c[i].mean()) }

	t.atMost("Decode, check and variant look-up of an unregistered word, among 100,000 labels: time against `idna.Registration.ToUnicode` alone",
		c[1].over(c[0]), 0.6)
	t.atMost("Allocations in our code for a registered name", ratio{value: allocationsOfTheHandler(b)}, 0)
	t.atMost("Look-up time with 1,000,000 registered labels against 100,000: unregistered words"+nanoseconds(1), c[2].over(c[1]), 1.5)
	t.atMost("The same: 10,000 busy registered labels"+nanoseconds(5), c[6].over(c[5]), 1.5)
	t.atMost("The same: all registered labels, evenly"+nanoseconds(3), c[4].over(c[3]), 1.5)
	t.atMost(fmt.Sprintf("Load time with 1,000,000 against 100,000 (%.2f s against %.2f)", loads[1].mean(), loads[0].mean()), loads[1].over(loads[0]), 12)
	t.atMost("Live heap a registered label, at 1,000,000, in bytes", ratio{value: heap}, 100)
	t.print(b)
}

func allocationsOfTheHandler(b *testing.B) float64 {
	b.Helper()
	out := rig.Run(b, testenv.Root(), "go", "test", "./plugin", "-run", "^$", "-bench", "ServeDNS/registered")
	match := regexp.MustCompile(`(\d+) allocs/op`).FindStringSubmatch(out)
	if match == nil {
		b.Fatal(out)
	}
	allocations, _ := strconv.ParseFloat(match[1], 64)
	return allocations
}

// BenchmarkAudit runs the real command.
func BenchmarkAudit(b *testing.B) {
	smallList, largeList := teluguLists(b)
	program, peak := rig.Binary(b, "idnpolicy"), 0.0
	audit := func(args ...string) func() float64 {
		return func() float64 {
			began := time.Now()
			out, status, megabytes := runMeasured(b, exec.Command(program, append([]string{"audit"}, args...)...))
			if status > 1 {
				b.Fatal(out)
			}
			peak = max(peak, megabytes)
			return time.Since(began).Seconds()
		}
	}
	var t table
	c := alternate(max(*rounds/3, 2), audit(smallList), audit(largeList))
	t.atMost(fmt.Sprintf("`audit` time on 1,000,000 names against 100,000 (%.2f s against %.2f)", c[1].mean(), c[0].mean()), c[1].over(c[0]), 12)
	t.atMost("Its peak memory, in MB", ratio{value: peak}, 300)
	audit("--policy", "dogri", largeList)()
	t.atMost("The same when every name is invalid", ratio{value: peak}, 300)
	t.print(b)
}

// BenchmarkRulesets measures ICANN's ruleset for Devanagari.
func BenchmarkRulesets(b *testing.B) {
	policy, err := lgr.Load(strings.NewReader(testenv.Read(b, testenv.Shared(b, "lgr/und-Deva.xml"))), "und-Deva")
	rig.Must(b, err)
	builder := idnpolicy.NewBuilder(policy)
	for _, word := range testenv.Devanagari.Words(large, 1) {
		register(b, builder, word)
	}
	hostile := hostileLabels(b, builder)
	// Each of these looks like the query up to its nuktas, and none is a variant of it.
	const crowd = 1000
	alike := func(n int) string {
		bits := fmt.Sprintf("%010b", n)
		return strings.NewReplacer("0", "ऎ", "1", "ऐ").Replace(bits) + strings.NewReplacer("0", "क", "1", "क\u093c").Replace(bits)
	}
	for n := 1; n <= crowd; n++ {
		register(b, builder, alike(n))
	}
	registry, words := builder.Build(), aLabels(testenv.HindiWords(b))

	contestants := []func() float64{
		perLabel(words, toUnicode), perLabel(words, policy.Check), perLabel(words, registry.Check),
		perLabel(slices.Repeat(aLabels([]string{alike(0)}), 10), registry.Check),
	}
	for _, label := range hostile {
		contestants = append(contestants, perLabel(slices.Repeat([]string{label}, 100), registry.Check))
	}
	c := alternate(*rounds, contestants...)
	worst := slices.MaxFunc(c[4:], func(x, y costs) int { return int(1e9 * (x.mean() - y.mean())) })

	var t table
	t.atMost("Decoding and checking a Hindi word under und-Deva: time against `idna.Registration.ToUnicode`", c[1].over(c[0]), 2)
	t.atMost(fmt.Sprintf("Among 1,000,000 labels, the worst of %d constructed ones against a word (%.1f µs against %.2f)",
		len(hostile), 1e6*worst.mean(), 1e6*c[2].mean()), worst.over(c[2]), 100)
	t.atMost(fmt.Sprintf("The same when 1,000 of the registered labels are also constructed, to be near misses of one query (%.0f µs)", 1e6*c[3].mean()),
		c[3].over(c[2]), 100)
	t.print(b)
}

// hostileLabels fills 63 octets with each akshara that has many or context-bound
// variants. It registers, for each label, one that blocks it or one that comes
// within a code point of that, so that the search must run to the end.
func hostileLabels(b *testing.B, builder *idnpolicy.Builder) []string {
	b.Helper()
	var labels []string
	for _, pair := range [][2]string{
		{"कां", "कऻ"}, {"कऻ", "कां"}, {"कां", "का़ं"}, {"का़ं", "कां"}, {"काँ", "कॉं"}, {"कँ", "कॅं"}, {"कं", "कऺ"},
		{"आं", "ॴ"}, {"ॴ", "आ़ं"}, {"आ", "आ़"}, {"आ़", "आ"}, {"आँ", "ऑं"}, {"ओ", "ओ़"}, {"ऐ", "ऎ"}, {"1", "१"}, {"१", "1"}, {"प्टे", "प्टॆ"},
	} {
		for _, ends := range [][2]string{{"क", "क"}, {"खं", "ख"}, {"ग", "ग़"}, {"ग़", "ग"}} {
			for n := 59; n > 0; n-- {
				registered, query := strings.Repeat(pair[0], n)+ends[0], strings.Repeat(pair[1], n)+ends[1]
				_, tooLong := idnpolicy.ToASCII(registered)
				if label, err := idnpolicy.ToASCII(query); err == nil && tooLong == nil {
					register(b, builder, registered)
					labels = append(labels, label)
					break
				}
			}
		}
	}
	return labels
}
