package labelset

import "slices"

// Grow makes room for n more labels of about that length, which saves copying
// the set again and again as they are added.
func (s *Set) Grow(n, length int) {
	s.entries = slices.Grow(s.entries, n*(headerSize+length+referenceSize))
	size := len(s.slots)
	for s.count+n > size/4*3 {
		size *= 2
	}
	s.resize(size)
}

func (s *Set) resize(size int) {
	if size == len(s.slots) {
		return
	}
	old := s.slots
	s.slots = make([]uint64, size)
	for _, slot := range old {
		if slot != 0 {
			s.place(slot)
		}
	}
}
