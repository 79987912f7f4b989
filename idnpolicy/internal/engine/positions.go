package engine

import (
	"iter"
	"math/bits"
	"slices"
)

// Positions is a set of places in a label: bit i is the place before code point
// i, and bit len(label) is the end. A label has at most 64 places, so a search
// can follow all its alternatives at once instead of backtracking.
type Positions uint64

// Only returns the set that holds one place.
func Only(place int) Positions { return 1 << place }

// Has reports whether place is in the set.
func (p Positions) Has(place int) bool { return p&Only(place) != 0 }

// First returns the leftmost place of a set that is not empty.
func (p Positions) First() int { return bits.TrailingZeros64(uint64(p)) }

// All yields the places from left to right.
func (p Positions) All() iter.Seq[int] {
	return func(yield func(int) bool) {
		for rest := p; rest != 0 && yield(rest.First()); {
			rest &= rest - 1
		}
	}
}

// After returns the places reached by reading text in label from any of p.
func (p Positions) After(label, text []rune) Positions {
	var reached Positions
	for place := range p.All() {
		if end := place + len(text); end <= len(label) && slices.Equal(label[place:end], text) {
			reached |= Only(end)
		}
	}
	return reached
}
