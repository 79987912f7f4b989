package source

import (
	"math/rand/v2"
	"testing"
)

func TestAHashSetAgreesWithAMap(t *testing.T) {
	random, want := rand.New(rand.NewPCG(5936, 22)), map[uint64]bool{}
	var set hashSet
	for range 10_000 {
		hash := random.Uint64N(50)<<32 | random.Uint64N(100) // many want the same slot
		if set.add(hash) == want[hash] {
			t.Fatalf("%x: it was there before: %t", hash, want[hash])
		}
		want[hash] = true
	}
}
