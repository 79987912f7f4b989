package labelset

import "bytes"

// Reindex makes every label findable, and reports whether they are all distinct.
// It fills slots in batches, so that the processor waits for many cache misses at
// once. With Add instead, a ledger of 1,000,000 labels takes 15 to 25% more CPU to start.
func (s *Set) Reindex() (distinct bool) {
	s.slots, distinct = newSlots(s.count), true
	batch := make([]slot, 0, 256)
	for entry := range s.All() {
		if batch = append(batch, s.slot(entry)); len(batch) == cap(batch) {
			distinct, batch = s.insertAll(batch) && distinct, batch[:0]
		}
	}
	return s.insertAll(batch) && distinct
}

func (s *Set) insertAll(batch []slot) (distinct bool) {
	distinct = true
	for _, next := range batch {
		i := next.hash() & s.slots.mask
		for ; s.slots.get(i) != 0; i = s.slots.next(i) {
			if other := s.slots.get(i); other.hash() == next.hash() && bytes.Equal(s.Label(other.entry()), s.Label(next.entry())) {
				distinct = false
			}
		}
		s.slots.set(i, next)
	}
	return distinct
}
