package idnpolicy_test

import (
	"slices"
	"strings"
	"testing"

	"golang.org/x/net/idna"
	"pgregory.net/rapid"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy"
)

// pieces are few, and rich in look-alikes, so that labels often meet.
var pieces = map[string][]string{
	"telugu": strings.Fields("బ్ ద్ ర్ స్ ప్ గ్ ద ధ ల ప స గ బ ా ం ఁ అ ఽ 1 -"),
	"dogri":  strings.Fields("त् श् र् द् त त र व ग न ब ज\u093c ा ं ʼ अ ऽ 1 -"),
}

func validLabels(p *idnpolicy.Policy, maxPieces int) *rapid.Generator[string] {
	return rapid.Custom(func(t *rapid.T) string {
		label := "1"
		for i, piece := range rapid.SliceOfN(rapid.SampledFrom(pieces[p.Name()]), 1, maxPieces).Draw(t, "pieces") {
			switch {
			case i == 0 && p.Check(piece) == nil:
				label = piece
			case p.Check(label+piece) == nil:
				label += piece
			case p.Check(label+piece+"1") == nil:
				label += piece + "1"
			}
		}
		return label
	})
}

func forEachPolicy(t *testing.T, property func(*rapid.T, *idnpolicy.Policy)) {
	t.Helper()
	for _, p := range builtIn {
		t.Run(p.Name(), rapid.MakeCheck(func(t *rapid.T) { property(t, p) }))
	}
}

func TestVariantsAreSymmetric(t *testing.T) {
	forEachPolicy(t, func(t *rapid.T, p *idnpolicy.Policy) {
		label := validLabels(p, 20).Draw(t, "label")
		for _, variant := range variants(p, label) {
			if variant == label || !slices.Contains(variants(p, variant), label) {
				t.Fatalf("%s has the variant %s, which has %v", label, variant, variants(p, variant))
			}
		}
	})
}

func TestValidLabelsAreValidIDNs(t *testing.T) {
	for _, p := range builtIn {
		repertoire := []rune("-09ʼ")
		for r := rune(0x0900); r < 0x0C80; r++ {
			if verdict(p.Check(string(r))) != "repertoire" {
				repertoire = append(repertoire, r)
			}
		}
		rapid.Check(t, func(t *rapid.T) {
			label := ""
			for _, r := range rapid.SliceOfN(rapid.SampledFrom(repertoire), 1, 60).Draw(t, "code points") {
				longer := label + string(r)
				if p.Check(longer) == nil {
					if got, err := idna.Registration.ToASCII(longer); err != nil || got != ascii(longer) {
						t.Fatalf("%s is %s to us, and to x/net/idna %s, %v", longer, ascii(longer), got, err)
					}
				}
				if p.Check(longer+"1") == nil {
					label = longer
				}
			}
		})
	}
}

func TestRegistryAgreesWithBruteForce(t *testing.T) {
	forEachPolicy(t, func(t *rapid.T, p *idnpolicy.Policy) {
		registered := rapid.SliceOfNDistinct(validLabels(p, 5), 1, 40, rapid.ID).Draw(t, "registered")
		registry := register(registered, builtIn...)

		blockers := map[string][]string{}
		var wantCollisions [][2]int64
		queries := rapid.SliceOfN(validLabels(p, 5), 5, 5).Draw(t, "queries")
		for i, label := range registered {
			for _, variant := range variants(p, label) {
				blockers[variant] = append(blockers[variant], label)
				queries = append(append(queries, variant), variants(p, variant)...)
				if j := slices.Index(registered, variant); j > i {
					wantCollisions = append(wantCollisions, [2]int64{int64(i), int64(j)})
				}
			}
		}

		for _, query := range slices.Concat(queries, registered) {
			want := ""
			if len(blockers[query]) > 0 && !slices.Contains(registered, query) {
				want = ascii(slices.Min(blockers[query]))
			}
			if err := registry.Check(query); blockedBy(err) != want || (err == nil) != (want == "") {
				t.Fatalf("%s: got %v, want blocked by %q", query, err, want)
			}
		}

		var collisions [][2]int64
		for collision := range registry.Collisions(t.Context()) {
			collisions = append(collisions, collision.References)
		}
		byReferences := func(a, b [2]int64) int { return slices.Compare(a[:], b[:]) }
		slices.SortFunc(collisions, byReferences)
		slices.SortFunc(wantCollisions, byReferences)
		if !slices.Equal(collisions, wantCollisions) {
			t.Fatalf("got collisions %v, want %v", collisions, wantCollisions)
		}
	})
}
