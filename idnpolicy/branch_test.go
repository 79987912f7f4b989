package idnpolicy_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy"
)

// Two builders work on one large registry in turn. One copies only some pages, and
// the other so many that it is compacted. Many of the labels are look-alikes of
// each other, so that their large group is changed and renumbered too.
func TestBuildersOfOneRegistryDoNotDisturbEachOther(t *testing.T) {
	policy := idnpolicy.Devanagari()
	alike, _, _ := policy.Variants(strings.Repeat("कां", 8), 150)
	if len(alike) != 150 {
		t.Fatalf("got %d look-alikes", len(alike))
	}
	pool := slices.Clone(alike)
	for i := range 3000 {
		pool = append(pool, "कां"+strconv.Itoa(i))
	}
	random := rand.New(rand.NewPCG(1, 2))
	random.Shuffle(len(pool), func(i, j int) { pool[i], pool[j] = pool[j], pool[i] })
	describe := func(r *idnpolicy.Registry) []string {
		seen := slices.Collect(r.Labels())
		for _, label := range pool {
			seen = append(seen, fmt.Sprint(r.Contains(label), r.Check(label)))
		}
		for _, label := range alike[:3] {
			seen = append(seen, r.Blockers(label)...)
		}
		return seen
	}

	labels := pool[:2000]
	base := register(labels, policy)
	registries, wanted := []*idnpolicy.Registry{base}, [][]string{labels}
	builders := []*idnpolicy.Builder{base.Edit(), base.Edit()}
	held := [][]string{slices.Clone(labels), slices.Clone(labels)}
	for range 3 {
		for i, changes := range []int{40, 1500} {
			for range changes {
				label := pool[random.IntN(len(pool))]
				if builders[i].Remove(label) {
					held[i] = slices.DeleteFunc(held[i], func(other string) bool { return other == label })
				}
				if random.IntN(3) > 0 {
					_, _ = builders[i].Add(label, 0)
					held[i] = append(held[i], label)
				}
			}
		}
		for i, b := range builders {
			registries, wanted = append(registries, b.Build()), append(wanted, slices.Clone(held[i]))
		}
	}
	for i, r := range registries {
		if !slices.Equal(describe(r), describe(register(wanted[i], policy))) {
			t.Errorf("registry %d differs from one built afresh", i)
		}
	}
}
