package lookalike

import (
	"slices"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy/internal/engine"
)

// A skeleton merges, expands or erases code points until every mapping has equal
// sides. Variants therefore always have the same skeleton. The converse does not
// hold, so a skeleton can rule a pair out, and can never prove one.
//
// Only its hash is ever needed. So for each code point it holds what that does to
// the hash; those beyond its end stand for themselves.
type skeleton []effect

// An effect turns a hash h into h*scale + offset.
type effect struct{ scale, offset uint64 }

const multiplier = 0x9E3779B97F4A7C15 // 2⁶⁴ divided by the golden ratio

func newSkeleton(mappings []engine.Mapping) skeleton {
	// Short mappings come first: they merge the fewest code points, so fewer labels share a skeleton.
	mappings = slices.Clone(mappings)
	slices.SortStableFunc(mappings, func(a, b engine.Mapping) int {
		return len(a.From) + len(a.To) - len(b.From) - len(b.To)
	})
	if s, ok := solve(mappings, true); ok {
		return s
	}
	s, _ := solve(mappings, false)
	return s
}

// hash needs no secret: labels that share one are only looked at more closely.
func (s skeleton) hash(label []rune) uint32 {
	sum := uint64(1)
	for _, r := range label {
		e := effect{multiplier, uint64(r)}
		if int(r) < len(s) {
			e = s[r]
		}
		sum = sum*e.scale + e.offset
	}
	return uint32((sum ^ sum>>32) * multiplier >> 32)
}

// width returns the number of code points that r stands for.
func (s skeleton) width(r rune) (width int32) {
	if int(r) >= len(s) {
		return 1
	}
	for scale := uint64(1); scale != s[r].scale; scale *= multiplier {
		width++
	}
	return width
}

// maxExpansion bounds what one code point may stand for. Expansions of
// expansions could otherwise grow exponentially.
const maxExpansion = 8

// A solver holds what each code point has been replaced by.
type solver struct {
	replacements map[rune][]rune
	mayExpand    bool
	tooLong      bool
}

// solve fails if a code point would stand for more than maxExpansion others. That
// cannot happen unless mayExpand is set.
func solve(mappings []engine.Mapping, mayExpand bool) (skeleton, bool) {
	v := solver{replacements: map[rune][]rune{}, mayExpand: mayExpand}
	for _, m := range mappings {
		v.equate(m.From, m.To)
	}
	var s skeleton
	for r := range v.replacements {
		for len(s) <= int(r) {
			s = append(s, effect{multiplier, uint64(len(s))})
		}
		s[r] = effect{1, 0}
		for _, final := range v.reduce([]rune{r}) {
			s[r] = effect{s[r].scale * multiplier, s[r].offset*multiplier + uint64(final)}
		}
	}
	return s, !v.tooLong
}

// equate gives two texts the same skeleton, which no later replacement can undo.
// Each round does away with one code point, so it ends.
func (v *solver) equate(a, b []rune) {
	for !v.tooLong {
		if a, b = trimShared(v.reduce(a), v.reduce(b)); len(a) > len(b) {
			a, b = b, a
		}
		switch {
		case len(b) == 0:
			return
		case len(a) == 0:
			v.replacements[b[0]] = nil
		case len(a) == 1 && len(b) > 1 && v.mayExpand && !slices.Contains(b, a[0]):
			v.replacements[a[0]] = b
		default:
			v.replacements[max(a[0], b[0])] = []rune{min(a[0], b[0])}
		}
	}
}

// reduce applies the replacements until none applies, and stores each result for the next call.
func (v *solver) reduce(text []rune) []rune {
	var reduced []rune
	for _, r := range text {
		replacement, replaced := v.replacements[r]
		if !replaced {
			reduced = append(reduced, r)
			continue
		}
		if replacement = v.reduce(replacement); len(replacement) > maxExpansion {
			v.tooLong, replacement = true, nil
		}
		v.replacements[r] = replacement
		reduced = append(reduced, replacement...)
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
