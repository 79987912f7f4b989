package zonestore

import (
	"encoding/binary"
	"errors"
	"fmt"
	"hash/fnv"
	"io"
	"os"

	"go.etcd.io/bbolt"
)

// bbolt trusts its file. It takes an empty one for a new one, and a wrong length or link in a
// page can make it fault, loop, or ask for gigabytes. If one of its two meta pages is bad,
// it silently goes back a transaction, and then a serial could be used twice. So we read the
// pages first. These are the offsets in a page, and the flags, of its file format 2.
const (
	pageFlags, pageCount, pageOverflow, pageHeader              = 8, 10, 12, 16
	metaRoot, metaFreelist, metaPages, metaTransaction, metaSum = 32, 48, 56, 64, 72
	elementSize, bucketHeader                                   = 16, 16
	branchPage, leafPage, bucketElement                         = 1, 2, 1
)

var native = binary.NativeEndian

// checkPages makes sure that bbolt can walk the file safely. No crash tears a meta
// page, because its fields lie in one sector.
func checkPages(file *os.File) error {
	var latest []byte
	for range 2 {
		meta, sum := make([]byte, pageSize), fnv.New64a()
		if _, err := io.ReadFull(file, meta); err != nil {
			return fmt.Errorf("it is cut short: %w", err)
		}
		if sum.Write(meta[pageHeader:metaSum]); sum.Sum64() != native.Uint64(meta[metaSum:]) {
			return errors.New("a meta page has a wrong checksum")
		}
		if latest == nil || native.Uint64(meta[metaTransaction:]) > native.Uint64(latest[metaTransaction:]) {
			latest = meta
		}
	}
	// Reading it in order also fills the page cache much faster than a walk would.
	pages := native.Uint64(latest[metaPages:])
	if _, err := io.CopyN(io.Discard, file, int64(pages-2)*pageSize); err != nil {
		return fmt.Errorf("it is cut short: %w", err)
	}
	w := pageWalk{file: file, seen: make([]bool, pages)}
	if !w.freelistIsSound(native.Uint64(latest[metaFreelist:])) || !w.treeIsSound(w.read(native.Uint64(latest[metaRoot:]))) {
		return errors.New("a page has a wrong length or link")
	}
	return nil
}

type pageWalk struct {
	file *os.File
	seen []bool
}

// read returns a page with its overflow, or nil if that lies outside the file or has been read before.
func (w pageWalk) read(id uint64) (page []byte) {
	for last := id; id <= last; id++ {
		if id >= uint64(len(w.seen)) || w.seen[id] {
			return nil
		}
		w.seen[id], page = true, append(page, make([]byte, pageSize)...)
		if _, err := w.file.ReadAt(page[len(page)-pageSize:], int64(id)*pageSize); err != nil {
			return nil
		}
		if len(page) == pageSize {
			last += uint64(native.Uint32(page[pageOverflow:]))
		}
	}
	return page
}

func (w pageWalk) freelistIsSound(id uint64) bool {
	page := w.read(id)
	if page == nil {
		return false
	}
	count, list := uint64(native.Uint16(page[pageCount:])), page[pageHeader:]
	if count == 0xFFFF {
		count, list = native.Uint64(list), list[8:]
	}
	return count <= uint64(len(list)/8)
}

func (w pageWalk) treeIsSound(page []byte) bool {
	if len(page) < pageHeader {
		return false
	}
	kind, count := native.Uint16(page[pageFlags:]), int(native.Uint16(page[pageCount:]))
	if kind != branchPage && kind != leafPage || pageHeader+count*elementSize > len(page) {
		return false
	}
	for i := range count {
		element := page[pageHeader+i*elementSize:]
		field := func(n int) uint64 { return uint64(native.Uint32(element[4*n:])) }
		if kind == branchPage { // the key's offset and size, and a page
			if field(0)+field(1) > uint64(len(element)) || !w.treeIsSound(w.read(native.Uint64(element[8:]))) {
				return false
			}
			continue
		}
		start, end := field(1)+field(2), field(1)+field(2)+field(3) // flags, the key's offset and size, and the value's size
		if end > uint64(len(element)) || field(0)&bucketElement != 0 && !w.bucketIsSound(element[start:end]) {
			return false
		}
	}
	return true
}

func (w pageWalk) bucketIsSound(value []byte) bool {
	if len(value) < bucketHeader {
		return false
	}
	if root := native.Uint64(value); root != 0 {
		return w.treeIsSound(w.read(root))
	}
	return w.treeIsSound(value[bucketHeader:]) // a small bucket has its one page in its value
}

// checkBuckets holds every entry against our checksums, and has bbolt check the order of the keys and the free pages.
func checkBuckets(tx *bbolt.Tx) error {
	for _, name := range [][]byte{decisionBucket, historyBucket, sentBucket} {
		if tx.Bucket(name) == nil {
			return fmt.Errorf("the bucket %q is missing", name)
		}
	}
	err := tx.ForEach(func(name []byte, b *bbolt.Bucket) error {
		var sum uint64
		_ = b.ForEach(func(key, value []byte) error { sum += checksum(key, value); return nil })
		if sum != b.Sequence() {
			return fmt.Errorf("the bucket %q does not match its checksum", name)
		}
		return nil
	})
	for fault := range tx.Check() {
		if err == nil {
			err = fault
		}
	}
	return err
}
