package idnpolicy_test

import (
	"slices"
	"testing"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy"
)

func TestTeluguVariantsAreNotTransitive(t *testing.T) {
	registry := register([]string{"అబ్ద్ధాల"}, idnpolicy.Telugu())
	if got := blockedBy(registry.Check("అబ్ద్దాల")); got != ascii("అబ్ద్ధాల") {
		t.Errorf("the variant is blocked by %q", got)
	}
	if err := registry.Check("అబ్ధ్దాల"); err != nil {
		t.Errorf("the variant's variant: %v", err)
	}
}

func TestAnInvalidRegisteredLabelStaysInvalidAndBlocksNothing(t *testing.T) {
	b := idnpolicy.NewBuilder(idnpolicy.Dogri())
	for _, wantNew := range []bool{true, false} {
		if isNew, err := b.Add("त्त्त", 0); verdict(err) != "repeat" || isNew != wantNew {
			t.Errorf("Add: got %t, %v", isNew, err)
		}
	}
	registry := b.Build()
	if got := verdict(registry.Check("त्त्त")); got != "repeat" || registry.Len() != 1 {
		t.Errorf("Check: got %s among %d labels", got, registry.Len())
	}
	if err := registry.Check("त्त"); err != nil {
		t.Error(err)
	}
}

func TestSpellingsOfOneLabelCountOnce(t *testing.T) {
	registry := register([]string{"क", "XN--11B", "xn--11b", "ख"}, idnpolicy.Dogri())
	if got, want := slices.Collect(registry.Labels()), []string{"xn--11b", "xn--21b"}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestABuiltRegistryDoesNotChange(t *testing.T) {
	b := idnpolicy.NewBuilder(idnpolicy.Dogri())
	empty := b.Build()
	if _, err := b.Add("किताब", 0); err != nil {
		t.Fatal(err)
	}
	if err := empty.Check("कित्ताब"); err != nil || empty.Len() != 0 {
		t.Errorf("a later Add reached the registry: %v", err)
	}
	if got := verdict(b.Build().Check("कित्ताब")); got != "variant" {
		t.Errorf("the second registry: got %s", got)
	}
}

func TestALabelThatPassesAllocatesNothing(t *testing.T) {
	b := register([]string{"किताब", "ताज"}, idnpolicy.Dogri(), idnpolicy.Devanagari()).Edit()
	_, _ = b.Add("क\u093cिताब", 0)
	registry := b.Build()
	// Two are registered. The third has the skeleton of a registered one, and the last has not.
	for _, label := range []string{"XN--11b4AYA5ed", ascii("क\u093cिताब"), ascii("ताज\u093c"), ascii("पता")} {
		// Under the race detector a pool drops some of its items, but AllocsPerRun rounds down.
		allocations := testing.AllocsPerRun(100, func() {
			if err := registry.Check(label); err != nil {
				t.Fatal(err)
			}
		})
		if allocations != 0 {
			t.Errorf("%s: got %v allocations", label, allocations)
		}
	}
}
