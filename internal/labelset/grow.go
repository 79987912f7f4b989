package labelset

import (
	"encoding/binary"
	"slices"
)

// Grow makes room for n more labels of about that length, which saves copying
// the set again and again as they are added.
func (s *Set) Grow(n, length int) {
	s.entries = slices.Grow(s.entries, n*(headerSize+length+referenceSize))
}

// Append is Add for a label that cannot be found until Reindex has been called.
func (s *Set) Append(label []byte, reference int64) Entry {
	s.count++
	entry := Entry(len(s.entries))
	s.entries = append(append(s.entries, byte(len(label)), 0), label...)
	s.entries = binary.LittleEndian.AppendUint64(s.entries, uint64(reference))
	return entry
}

// Reindex makes every label findable, and reports whether they are all distinct.
// It fills slots in batches, so that the processor waits for many at once.
func (s *Set) Reindex() (distinct bool) {
	size := 8
	for s.count > size/4*3 {
		size *= 2
	}
	s.slots, distinct = make([]uint64, size), true
	batch := make([]uint64, 0, 256)
	for entry := range s.All() {
		if batch = append(batch, s.hash(s.Label(entry))<<32|uint64(entry)); len(batch) == cap(batch) {
			distinct, batch = s.placeAll(batch) && distinct, batch[:0]
		}
	}
	return s.placeAll(batch) && distinct
}

func (s *Set) placeAll(batch []uint64) (distinct bool) {
	distinct, mask := true, uint64(len(s.slots)-1)
	for _, slot := range batch {
		i := slot >> 32 & mask
		for ; s.slots[i] != 0; i = (i + 1) & mask {
			if other := s.slots[i]; other>>32 == slot>>32 && slices.Equal(s.Label(Entry(other)), s.Label(Entry(slot))) {
				distinct = false
			}
		}
		s.slots[i] = slot
	}
	return distinct
}
