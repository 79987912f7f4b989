// Package cow has an array that is copied on write, so that a new version shares
// all that it does not change with the old one.
package cow

import "slices"

const chunkSize = 64

// An Array is safe for concurrent reading and forking once nothing changes it.
// The zero value is empty.
type Array[T any] struct {
	chunks []*chunk[T]
	// private has a bit for each item that this version has taken for its own. A
	// chunk with no such item may be shared.
	private []uint64
	length  int
}

type chunk[T any] [chunkSize]T

// Make returns an array of zero values.
func Make[T any](length int) Array[T] {
	var a Array[T]
	for range length {
		var zero T
		a.Append(zero)
	}
	return a
}

// Fork returns a version that may be changed. a must never change again.
func (a *Array[T]) Fork() Array[T] {
	return Array[T]{chunks: slices.Clone(a.chunks), private: make([]uint64, len(a.chunks)), length: a.length}
}

// Len returns the number of items.
func (a *Array[T]) Len() int { return a.length }

// At returns an item for reading only.
func (a *Array[T]) At(i int) *T { return &a.chunks[uint(i)/chunkSize][uint(i)%chunkSize] }

// Own returns an item for changing. If it was inherited, whatever it points to
// still belongs to an older version, and the caller must copy that now.
func (a *Array[T]) Own(i int) (item *T, inherited bool) {
	c, bit := uint(i)/chunkSize, uint64(1)<<(uint(i)%chunkSize)
	if a.private[c] == 0 {
		copied := *a.chunks[c]
		a.chunks[c] = &copied
	}
	inherited = a.private[c]&bit == 0
	a.private[c] |= bit
	return a.At(i), inherited
}

// Append adds an item that belongs to this version.
func (a *Array[T]) Append(item T) {
	if a.length%chunkSize == 0 {
		a.chunks, a.private = append(a.chunks, new(chunk[T])), append(a.private, 1)
	}
	last, _ := a.Own(a.length)
	*last = item
	a.length++
}
