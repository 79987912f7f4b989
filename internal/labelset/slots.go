package labelset

import "github.com/corednsidnpolicy/coredns-idnpolicy/internal/cow"

// A slot is 32 bits of a label's hash, then its Entry. 0 is free.
type slot uint64

func (s slot) hash() uint32 { return uint32(s >> 32) }
func (s slot) entry() Entry { return Entry(s) }

const slotsPerPage = 1024

type slotPage [slotsPerPage]slot

// slots is a hash table with linear probing, cut into pages that versions share.
type slots struct {
	pages cow.Array[*slotPage]
	mask  uint32
}

// newSlots returns the smallest table that has room for count labels.
func newSlots(count int) slots {
	t := slots{mask: slotsPerPage - 1}
	for !t.holds(count) {
		t.mask = t.mask<<1 | 1
	}
	for range t.mask/slotsPerPage + 1 {
		t.pages.Append(new(slotPage))
	}
	return t
}

func (t *slots) fork() slots { return slots{t.pages.Fork(), t.mask} }

func (t *slots) holds(count int) bool { return count <= int(t.mask/4*3) }

func (t *slots) next(i uint32) uint32 { return (i + 1) & t.mask }

func (t *slots) get(i uint32) slot { return (*t.pages.At(int(i / slotsPerPage)))[i%slotsPerPage] }

func (t *slots) set(i uint32, s slot) {
	page, inherited := t.pages.Own(int(i / slotsPerPage))
	if inherited {
		copied := **page
		*page = &copied
	}
	(*page)[i%slotsPerPage] = s
}

func (t *slots) insert(s slot) {
	i := s.hash() & t.mask
	for t.get(i) != 0 {
		i = t.next(i)
	}
	t.set(i, s)
}

// remove closes the gap behind it, so that removals never slow a look-up.
func (t *slots) remove(s slot) {
	gap := s.hash() & t.mask
	for t.get(gap) != s {
		gap = t.next(gap)
	}
	for i := t.next(gap); t.get(i) != 0; i = t.next(i) {
		if later := t.get(i); (i-later.hash())&t.mask >= (i-gap)&t.mask {
			t.set(gap, later)
			gap = i
		}
	}
	t.set(gap, 0)
}

// resized returns a table with the same slots, and room for count.
func (t *slots) resized(count int) slots {
	resized := newSlots(count)
	for i := range t.pages.Len() {
		for _, s := range *t.pages.At(i) {
			if s != 0 {
				resized.insert(s)
			}
		}
	}
	return resized
}
