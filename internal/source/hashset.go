package source

// A hashSet holds one hash for each record of a zone. A map takes 17 bytes a slot
// where this takes 8, and raised the peak of a load of a million labels by a fifth.
type hashSet struct {
	// slots has a power of two as its length. Zero marks a free one.
	slots []uint64
	count int
}

// add reports whether the hash is new. It ignores the highest bit.
func (s *hashSet) add(hash uint64) bool {
	if 4*s.count >= 3*len(s.slots) {
		old := s.slots
		*s = hashSet{slots: make([]uint64, max(2*len(old), 16))}
		for _, kept := range old {
			if kept != 0 {
				s.add(kept)
			}
		}
	}
	hash |= 1 << 63
	mask := uint64(len(s.slots) - 1)
	for i := hash & mask; s.slots[i] != hash; i = (i + 1) & mask {
		if s.slots[i] == 0 {
			s.slots[i] = hash
			s.count++
			return true
		}
	}
	return false
}
