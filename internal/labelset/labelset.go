// Package labelset holds millions of labels in pages without pointers, which the
// garbage collector need not scan. A map[string] of them slows the whole server.
//
// A changed version of a set copies only the pages that it touches, and is as fast
// to search as one that was built afresh.
package labelset

import (
	"bytes"
	"encoding/binary"
	"hash/maphash"
	"iter"
	"math"
	"slices"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/cow"
)

// MaxLength is the most octets in a stored label.
const MaxLength = math.MaxUint8

// A record is the label's length, its flags, the label, and the caller's
// reference. None crosses the end of a page.
const (
	headerSize    = 2
	referenceSize = 8
	maxRecord     = headerSize + MaxLength + referenceSize
	// Smaller pages make a change cheaper, but push the list of pages out of the cache.
	pageSize = 32 << 10
	maxPages = 1 << 32 / pageSize
)

// An Entry is where a label is stored. Later labels have greater entries.
type Entry uint32

// Flags are seven bits for the caller's own use.
type Flags uint8

const removed Flags = 1 << 7

// A Set is safe for concurrent reading and forking once nothing changes it.
type Set struct {
	// The seed is random so that nobody can choose labels that pile up in a slot.
	seed  maphash.Seed
	slots slots
	// pages starts with an empty one, so that no Entry is 0.
	pages          cow.Array[[]byte]
	count, removed int
}

// New returns an empty set.
func New() *Set {
	return &Set{seed: maphash.MakeSeed(), slots: newSlots(0), pages: cow.Make[[]byte](2)}
}

// Fork returns a version that may be changed. s must never change again.
func (s *Set) Fork() *Set {
	return &Set{seed: s.seed, slots: s.slots.fork(), pages: s.pages.Fork(), count: s.count, removed: s.removed}
}

// Len returns the number of labels.
func (s *Set) Len() int { return s.count }

// Full reports whether one more label could overflow an Entry.
func (s *Set) Full() bool { return s.pages.Len() == maxPages }

// Find looks a label up, octet for octet.
func (s *Set) Find(label []byte) (Entry, bool) {
	hash := s.hash(label)
	for i := hash & s.slots.mask; ; i = s.slots.next(i) {
		switch found := s.slots.get(i); {
		case found == 0:
			return 0, false
		case found.hash() == hash && bytes.Equal(s.Label(found.entry()), label):
			return found.entry(), true
		}
	}
}

// Add stores a label that is not yet there.
func (s *Set) Add(label []byte, reference int64) Entry {
	if !s.slots.holds(s.count + 1) {
		s.slots = s.slots.resized(s.count + 1)
	}
	entry := s.Append(label, reference)
	s.slots.insert(s.slot(entry))
	return entry
}

// Append is Add for a label that cannot be found until Reindex has been called.
func (s *Set) Append(label []byte, reference int64) Entry {
	s.count++
	if len(*s.pages.At(s.pages.Len() - 1))+headerSize+len(label)+referenceSize > pageSize {
		s.pages.Append(make([]byte, 0, pageSize))
	}
	last := s.pages.Len() - 1
	page := s.ownPage(last)
	entry := Entry(last)*pageSize + Entry(len(*page))
	*page = append(append(*page, byte(len(label)), 0), label...)
	*page = binary.LittleEndian.AppendUint64(*page, uint64(reference))
	return entry
}

// Remove takes a label out. Its Entry can still be read, and is not used again.
func (s *Set) Remove(e Entry) {
	s.slots.remove(s.slot(e))
	s.SetFlags(e, removed)
	s.count--
	s.removed++
}

// Wasteful reports whether removed labels take enough room to call for Compacted.
// That is sooner if half the slots would do, since those are wasted too.
func (s *Set) Wasteful() bool {
	return s.removed > s.count/8 || s.removed > s.count/32 && s.slots.mask >= slotsPerPage && s.slots.holds(2*s.count)
}

// Compacted returns a copy without the room of the removed labels, and the
// function that gives a label's Entry in it. The order of entries stays.
func (s *Set) Compacted() (*Set, func(Entry) Entry) {
	compacted := New()
	compacted.slots = newSlots(s.count)
	before, after := make([]Entry, 0, s.count), make([]Entry, 0, s.count)
	for e := range s.All() {
		moved := compacted.Add(s.Label(e), s.Reference(e))
		compacted.SetFlags(moved, s.Flags(e))
		before, after = append(before, e), append(after, moved)
	}
	return compacted, func(e Entry) Entry {
		i, _ := slices.BinarySearch(before, e)
		return after[i]
	}
}

// Label returns the stored octets, which the caller must not change.
func (s *Set) Label(e Entry) []byte {
	record := s.record(e)
	return record[headerSize:][:record[0]]
}

// Reference returns the number that the label was added with.
func (s *Set) Reference(e Entry) int64 {
	record := s.record(e)
	return int64(binary.LittleEndian.Uint64(record[headerSize+int(record[0]):]))
}

// SetReference replaces the number that the label was added with.
func (s *Set) SetReference(e Entry, reference int64) {
	record := (*s.ownPage(int(e / pageSize)))[e%pageSize:]
	binary.LittleEndian.PutUint64(record[headerSize+int(record[0]):], uint64(reference))
}

// Flags returns what SetFlags last set.
func (s *Set) Flags(e Entry) Flags { return Flags(s.record(e)[1]) }

// SetFlags replaces the flags of an entry.
func (s *Set) SetFlags(e Entry, flags Flags) {
	(*s.ownPage(int(e / pageSize)))[e%pageSize+1] = byte(flags)
}

// All yields the entries in the order they were added.
func (s *Set) All() iter.Seq[Entry] {
	return func(yield func(Entry) bool) {
		for i := range s.pages.Len() {
			page := *s.pages.At(i)
			for at := 0; at < len(page); at += headerSize + int(page[at]) + referenceSize {
				if Flags(page[at+1])&removed == 0 && !yield(Entry(i)*pageSize+Entry(at)) {
					return
				}
			}
		}
	}
}

func (s *Set) hash(label []byte) uint32 { return uint32(maphash.Bytes(s.seed, label)) }

func (s *Set) slot(e Entry) slot { return slot(s.hash(s.Label(e)))<<32 | slot(e) }

func (s *Set) record(e Entry) []byte { return (*s.pages.At(int(e / pageSize)))[e%pageSize:] }

func (s *Set) ownPage(i int) *[]byte {
	page, inherited := s.pages.Own(i)
	if inherited {
		*page = append(make([]byte, 0, min(len(*page)+maxRecord, pageSize)), *page...)
	}
	return page
}
