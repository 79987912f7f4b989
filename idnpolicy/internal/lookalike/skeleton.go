package lookalike

import (
	"slices"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy/internal/engine"
)

// A skeleton merges or erases code points until every mapping has equal sides.
// Variants therefore always have the same skeleton. The converse does not hold,
// so a skeleton can rule a pair out, and can never prove one.
//
// It is indexed by code point. Those beyond its end stand for themselves.
type skeleton []rune

const erased rune = -1

func newSkeleton(mappings []engine.Mapping) skeleton {
	var s skeleton
	for _, m := range mappings {
		for _, r := range slices.Concat(m.From, m.To) {
			for len(s) <= int(r) {
				s = append(s, rune(len(s)))
			}
		}
	}
	// Short mappings say most plainly what to merge, which keeps the skeleton fine.
	mappings = slices.Clone(mappings)
	slices.SortStableFunc(mappings, func(a, b engine.Mapping) int {
		return len(a.From) + len(a.To) - len(b.From) - len(b.To)
	})
	for _, m := range mappings {
		s.equate(m.From, m.To)
	}
	for r := range s {
		s[r] = s.root(rune(r))
	}
	return s
}

// equate gives two texts the same skeleton. Later merges cannot part them again.
func (s skeleton) equate(a, b []rune) {
	for {
		a, b = trimShared(s.reduce(a), s.reduce(b))
		switch {
		case len(a) == 0 && len(b) == 0:
			return
		case len(a) == 0:
			s[b[0]] = erased
		case len(b) == 0:
			s[a[0]] = erased
		default:
			s[max(a[0], b[0])] = min(a[0], b[0])
		}
	}
}

func (s skeleton) root(r rune) rune {
	root := r
	for root != erased && s[root] != root {
		root = s[root]
	}
	for r != root {
		r, s[r] = s[r], root
	}
	return root
}

func (s skeleton) reduce(text []rune) []rune {
	var reduced []rune
	for _, r := range text {
		if root := s.root(r); root != erased {
			reduced = append(reduced, root)
		}
	}
	return reduced
}

func trimShared(a, b []rune) (restOfA, restOfB []rune) {
	for len(a) > 0 && len(b) > 0 && a[0] == b[0] {
		a, b = a[1:], b[1:]
	}
	for len(a) > 0 && len(b) > 0 && a[len(a)-1] == b[len(b)-1] {
		a, b = a[:len(a)-1], b[:len(b)-1]
	}
	return a, b
}

// hash needs no secret: labels that share one are only looked at more closely.
func (s skeleton) hash(label []rune) uint32 {
	const multiplier = 0x9E3779B97F4A7C15 // 2⁶⁴ divided by the golden ratio
	sum := uint64(1)
	for _, r := range label {
		if int(r) < len(s) {
			r = s[r]
		}
		if r != erased {
			sum = (sum ^ sum>>29 + uint64(r)) * multiplier
		}
	}
	return uint32(sum >> 32)
}
