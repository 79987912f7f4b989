package lookalike

import (
	"iter"
	"math/bits"
	"slices"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/cow"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/labelset"
)

// membersPerShard is about what a change to one label has to copy.
const membersPerShard = 256

// A table groups labels by the hash of their skeleton. It is immutable, and the
// zero value is empty.
type table struct {
	// shards has 2^width items, picked by the top bits of a hash.
	shards cow.Array[shard]
	width  int
	count  int
}

func (t *table) shardOf(hash uint32) int { return int(uint64(hash) << t.width >> 32) }

func (t *table) mayHave(hash uint32) bool {
	return t.count > 0 && t.shards.At(t.shardOf(hash)).filter.mayHave(hash)
}

// group returns the members that have the hash.
func (t *table) group(hash uint32) []member {
	if !t.mayHave(hash) {
		return nil
	}
	members, first := t.shards.At(t.shardOf(hash)).members, newMember(hash, 0)
	// Hashes are spread evenly, so a guess saves most cache misses of a binary search.
	low := int(uint64(hash<<t.width) * uint64(len(members)) >> 32)
	high := low
	for stride := 4; low > 0 && members[low-1] >= first; stride *= 2 {
		low, high = max(low-stride, 0), low
	}
	for stride := 4; high < len(members) && members[high] < first; stride *= 2 {
		low, high = high, min(high+stride, len(members))
	}
	start, _ := slices.BinarySearch(members[low:high], first)
	return leadingGroup(members[low+start:], hash)
}

// largeGroup returns nil if the group has at most maxPlainGroup members.
func (t *table) largeGroup(hash uint32) largeGroup {
	if !t.mayHave(hash) {
		return nil
	}
	return t.shards.At(t.shardOf(hash)).largeGroups[hash]
}

func (t *table) groups() iter.Seq[[]member] {
	return func(yield func([]member) bool) {
		for i := range t.shards.Len() {
			for group := range groupsIn(t.shards.At(i).members) {
				if !yield(group) {
					return
				}
			}
		}
	}
}

// changed returns a table with the added members, less those removed ones that it
// then has. It calls makeBatches for the large groups of each shard that it rewrites.
func (t *table) changed(added, removed []member, makeBatches func([]member) map[uint32]largeGroup) table {
	removed = slices.DeleteFunc(slices.Clone(removed), func(m member) bool { return len(added) == 0 && !t.mayHave(m.hash()) })
	if len(added)+len(removed) == 0 {
		return *t
	}
	next := table{width: bits.Len(uint((t.count + len(added)) / membersPerShard))}
	var touched []int
	if t.count > 0 && max(next.width-t.width, t.width-next.width) < 2 {
		next = table{shards: t.shards.Fork(), width: t.width, count: t.count}
	} else {
		empty := cow.Make[shard](1 << next.width)
		next.shards = empty.Fork()
		for group := range t.groups() {
			added = append(added, group...)
		}
	}
	own := func(m member) *shard {
		s, inherited := next.shards.Own(next.shardOf(m.hash()))
		if inherited {
			touched = append(touched, next.shardOf(m.hash()))
			s.members = slices.Clone(s.members)
		}
		return s
	}
	for _, m := range added {
		s := own(m)
		s.members = append(s.members, m)
	}
	next.count += len(added)
	for _, m := range removed {
		own(m)
	}

	slices.Sort(removed)
	for _, i := range touched {
		s, _ := next.shards.Own(i)
		kept := slices.DeleteFunc(s.members, func(m member) bool {
			_, found := slices.BinarySearch(removed, m)
			return found
		})
		next.count -= len(s.members) - len(kept)
		slices.Sort(kept)
		*s = shard{filter: newFilter(kept), members: slices.Clone(kept), largeGroups: makeBatches(kept)} // the clone has no spare room
	}
	return next
}

// renumbered returns a copy with other entries, which must be in the same order.
func (t *table) renumbered(moved func(labelset.Entry) labelset.Entry) table {
	next := table{width: t.width, count: t.count}
	for i := range t.shards.Len() {
		old := t.shards.At(i)
		s := shard{filter: old.filter, members: make([]member, len(old.members))}
		for j, m := range old.members {
			s.members[j] = newMember(m.hash(), moved(m.entry()))
		}
		if old.largeGroups != nil {
			s.largeGroups = make(map[uint32]largeGroup, len(old.largeGroups))
		}
		for hash, c := range old.largeGroups {
			s.largeGroups[hash] = c.renumbered(moved)
		}
		next.shards.Append(s)
	}
	return next
}
