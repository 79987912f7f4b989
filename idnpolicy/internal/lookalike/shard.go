package lookalike

import (
	"iter"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/labelset"
)

// A member is a skeleton's hash in the upper half, and an entry in the lower.
type member uint64

func newMember(hash uint32, entry labelset.Entry) member { return member(hash)<<32 | member(entry) }

func (m member) hash() uint32          { return uint32(m >> 32) }
func (m member) entry() labelset.Entry { return labelset.Entry(m) }

// A shard is the part of a table that a change rewrites as a whole.
type shard struct {
	filter filter
	// members is sorted.
	members     []member
	largeGroups map[uint32]largeGroup
}

// A filter is a Bloom filter of a shard's hashes, with both bits of a hash in one
// word. Most queries have no look-alike, and it spares them two cache misses.
type filter [32]uint64

func newFilter(members []member) (f filter) {
	for _, m := range members {
		word, bits := f.locate(m.hash())
		*word |= bits
	}
	return f
}

// locate uses the low bits of the hash, because the top ones pick the shard.
func (f *filter) locate(hash uint32) (word *uint64, bits uint64) {
	return &f[hash%uint32(len(f))], 1<<(hash>>5%64) | 1<<(hash>>11%64)
}

func (f *filter) mayHave(hash uint32) bool {
	word, bits := f.locate(hash)
	return *word&bits == bits
}

func leadingGroup(members []member, hash uint32) []member {
	size := 0
	for size < len(members) && members[size].hash() == hash {
		size++
	}
	return members[:size]
}

func groupsIn(members []member) iter.Seq[[]member] {
	return func(yield func([]member) bool) {
		for len(members) > 0 {
			group := leadingGroup(members, members[0].hash())
			if !yield(group) {
				return
			}
			members = members[len(group):]
		}
	}
}
