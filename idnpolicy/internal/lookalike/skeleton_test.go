package lookalike

import (
	"testing"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy/internal/engine"
)

func TestASkeletonKeepsApartWhatItCan(t *testing.T) {
	s := newSkeleton([]engine.Mapping{{From: []rune("x"), To: []rune("am")}, {From: []rune("a"), To: []rune("an")}})
	for pair, want := range map[[2]string]bool{
		{"kx", "kam"}: true, {"kx", "kanm"}: true, {"kx", "ka"}: false, {"k", "km"}: false, {"kam", "kma"}: false,
	} {
		if got := s.hash([]rune(pair[0])) == s.hash([]rune(pair[1])); got != want {
			t.Errorf("%v: the same skeleton is %t", pair, got)
		}
	}
}

func TestExpansionsOfExpansionsStaySmall(t *testing.T) {
	var mappings []engine.Mapping
	for r := rune(0x100); r < 0x200; r++ {
		mappings = append(mappings, engine.Mapping{From: []rune{r}, To: []rune{r + 1, r + 1}})
	}
	s := newSkeleton(mappings)
	for _, m := range mappings {
		if s.hash(m.From) != s.hash(m.To) {
			t.Errorf("%U has sides that differ", m)
		}
	}
}
