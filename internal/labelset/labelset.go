// Package labelset holds millions of labels in two slices without pointers, so
// that the garbage collector has nothing to scan and a look-up touches little
// memory. A map[string] of the same labels slows the whole server.
package labelset

import (
	"bytes"
	"encoding/binary"
	"hash/maphash"
	"iter"
	"math"
	"slices"
)

// MaxLength is the most octets in a stored label.
const MaxLength = math.MaxUint8

// An entry is the label's length, its flags, the label, and the caller's reference.
const (
	headerSize    = 2
	referenceSize = 8
)

// An Entry is where a label is stored. Later labels have greater entries.
type Entry uint32

// Flags are eight bits for the caller's own use.
type Flags uint8

// A Set is safe for concurrent reading once nothing changes it.
type Set struct {
	// The seed is random so that nobody can choose labels that pile up in a slot.
	seed maphash.Seed
	// slots is an open-addressed table: 32 bits of hash, then an Entry. 0 is free.
	slots []uint64
	// entries starts with a spare octet, so that no Entry is 0.
	entries []byte
	count   int
}

// New returns an empty set.
func New() *Set {
	return &Set{seed: maphash.MakeSeed(), slots: make([]uint64, 8), entries: []byte{0}}
}

// Len returns the number of labels.
func (s *Set) Len() int { return s.count }

// Full reports whether one more label could overflow an Entry.
func (s *Set) Full() bool {
	return uint64(len(s.entries)) > math.MaxUint32-(headerSize+MaxLength+referenceSize)
}

// Find looks a label up, octet for octet.
func (s *Set) Find(label []byte) (Entry, bool) {
	hash, mask := s.hash(label), uint64(len(s.slots)-1)
	for i := hash & mask; s.slots[i] != 0; i = (i + 1) & mask {
		if slot := s.slots[i]; slot>>32 == hash && bytes.Equal(s.Label(Entry(slot)), label) {
			return Entry(slot), true
		}
	}
	return 0, false
}

// Add stores a label that is not yet in the set.
func (s *Set) Add(label []byte, reference int64) Entry {
	if s.count++; s.count > len(s.slots)/4*3 {
		crowded := s.slots
		s.slots = make([]uint64, 2*len(crowded))
		for _, slot := range crowded {
			if slot != 0 {
				s.place(slot)
			}
		}
	}
	entry := Entry(len(s.entries))
	s.entries = append(s.entries, byte(len(label)), 0)
	s.entries = append(s.entries, label...)
	s.entries = binary.LittleEndian.AppendUint64(s.entries, uint64(reference))
	s.place(s.hash(label)<<32 | uint64(entry))
	return entry
}

func (s *Set) hash(label []byte) uint64 { return maphash.Bytes(s.seed, label) >> 32 }

func (s *Set) place(slot uint64) {
	mask := uint64(len(s.slots) - 1)
	i := slot >> 32 & mask
	for s.slots[i] != 0 {
		i = (i + 1) & mask
	}
	s.slots[i] = slot
}

// Trim gives back the room that was kept for more labels.
func (s *Set) Trim() { s.entries = slices.Clone(s.entries) }

// Label returns the stored octets, which the caller must not change.
func (s *Set) Label(e Entry) []byte {
	return s.entries[e+headerSize:][:s.entries[e]]
}

// Reference returns the number that the label was added with.
func (s *Set) Reference(e Entry) int64 {
	return int64(binary.LittleEndian.Uint64(s.entries[e+headerSize+Entry(s.entries[e]):]))
}

// SetReference replaces the number that the label was added with.
func (s *Set) SetReference(e Entry, reference int64) {
	binary.LittleEndian.PutUint64(s.entries[e+headerSize+Entry(s.entries[e]):], uint64(reference))
}

// Mark sets flags on an entry.
func (s *Set) Mark(e Entry, flags Flags) { s.entries[e+1] |= byte(flags) }

// Has reports whether an entry has any of the flags.
func (s *Set) Has(e Entry, flags Flags) bool { return Flags(s.entries[e+1])&flags != 0 }

// All yields the entries in the order they were added.
func (s *Set) All() iter.Seq[Entry] {
	return func(yield func(Entry) bool) {
		for at := 1; at < len(s.entries) && yield(Entry(at)); {
			at += headerSize + int(s.entries[at]) + referenceSize
		}
	}
}
