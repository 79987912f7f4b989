package bench

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy"
)

// The benchmarks of this package run once and print tables. They report ratios
// within that run, since the speed of a machine changes from minute to minute.

var rounds = flag.Int("rounds", 30, "how often the benchmarks repeat each measurement")

// costs holds what one contestant spent in each round, in seconds an operation.
type costs []float64

func (c costs) mean() float64 {
	sum := 0.0
	for _, cost := range c {
		sum += cost
	}
	return sum / float64(len(c))
}

// A ratio has the half-width of its 95% confidence interval.
type ratio struct{ value, spread float64 }

// over divides the means, pairing the rounds for the spread.
func (c costs) over(other costs) ratio {
	value, squares := c.mean()/other.mean(), 0.0
	for i := range c {
		residual := c[i] - value*other[i]
		squares += residual * residual
	}
	n := float64(len(c))
	return ratio{value, 2 * math.Sqrt(squares/(n-1)/n) / other.mean()}
}

func (r ratio) String() string {
	if r.spread == 0 {
		return fmt.Sprintf("%.3g", r.value)
	}
	return fmt.Sprintf("%.2f ± %.2f", r.value, r.spread)
}

// alternate runs every contestant once a round, in a new order each time.
func alternate(n int, contestants ...func() float64) []costs {
	all := make([]costs, len(contestants))
	random := rand.New(rand.NewPCG(1, 1))
	for range n {
		for _, i := range random.Perm(len(contestants)) {
			all[i] = append(all[i], contestants[i]())
		}
	}
	return all
}

// perLabel makes a contestant that applies check to each label.
func perLabel(labels []string, check func(string) error) func() float64 {
	return func() float64 {
		began := time.Now()
		for _, label := range labels {
			_ = check(label)
		}
		return time.Since(began).Seconds() / float64(len(labels))
	}
}

func aLabels(words []string) []string {
	labels := make([]string, len(words))
	for i, word := range words {
		labels[i], _ = idnpolicy.ToASCII(word)
	}
	return labels
}

// A table is printed in Markdown, as docs/performance.md has it.
type table []string

func (t *table) note(measure, value string) { *t = append(*t, "| "+measure+" | "+value+" | | |") }

func (t *table) atLeast(measure string, r ratio, target float64) {
	t.target(measure, r, fmt.Sprint("at least ", target), r.value >= target)
}

func (t *table) atMost(measure string, r ratio, target float64) {
	t.target(measure, r, fmt.Sprint("at most ", target), r.value <= target)
}

func (t *table) target(measure string, r ratio, target string, met bool) {
	*t = append(*t, fmt.Sprintf("| %s | %s | %s | %s |", measure, r, target, map[bool]string{true: "met", false: "missed"}[met]))
}

// part runs a measurement as a benchmark of its own, so that its servers end with it.
func (t *table) part(b *testing.B, name string, measure func(*testing.B, *table)) {
	b.Helper()
	b.Run(name, func(b *testing.B) {
		measure(b, t)
		b.ReportMetric(0, "ns/op")
	})
}

func (t *table) print(b *testing.B) {
	b.Helper()
	fmt.Fprintf(os.Stdout, "\n%s, %d cores\n\n%s\n\n", runtime.Version(), runtime.NumCPU(),
		strings.Join(slices.Concat([]string{"| Measure | Measured | Target | |", "|---|---|---|---|"}, *t), "\n"))
	b.ReportMetric(0, "ns/op")
}
