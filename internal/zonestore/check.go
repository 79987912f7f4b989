package zonestore

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"hash/fnv"
	"io"
	"os"

	"go.etcd.io/bbolt"
)

// Where bbolt keeps these in each of its two meta pages, which start the file.
const (
	metaStart    = 16
	metaPages    = 56
	metaChecksum = 72
)

// checkFile finds the damage that bbolt would hide. It takes an empty file for a new
// one. And if one meta page is bad it goes back a transaction, so that a serial could
// be used twice. No crash tears a meta page, because its fields lie in one sector.
func checkFile(path string) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	var pages uint64
	for range 2 {
		meta, sum := make([]byte, pageSize), fnv.New64a()
		if _, err := io.ReadFull(file, meta); err != nil {
			return fmt.Errorf("%w (%w)", errDamaged, err)
		}
		sum.Write(meta[metaStart:metaChecksum])
		if sum.Sum64() != binary.NativeEndian.Uint64(meta[metaChecksum:]) {
			return fmt.Errorf("%w (a meta page has a wrong checksum)", errDamaged)
		}
		pages = max(pages, binary.NativeEndian.Uint64(meta[metaPages:]))
	}
	// Reading it also fills the page cache much faster than bbolt's map would, which reads nothing ahead.
	if _, err := io.CopyN(io.Discard, file, int64(pages-2)*pageSize); err != nil {
		return fmt.Errorf("%w (it is cut short: %w)", errDamaged, err)
	}
	return nil
}

// checkBuckets reads every entry. bbolt's own check comes last: it runs in another
// goroutine, where a memory fault would end the process.
func checkBuckets(tx *bbolt.Tx) error {
	for _, name := range [][]byte{decisionBucket, historyBucket, sentBucket} {
		if tx.Bucket(name) == nil {
			return fmt.Errorf("the bucket %q is missing", name)
		}
	}
	err := tx.ForEach(func(name []byte, b *bbolt.Bucket) error {
		stats := b.Stats()
		if int64(stats.BranchAlloc+stats.LeafAlloc) > tx.Size() || !entriesAreSound(b) {
			return fmt.Errorf("the bucket %q does not match its checksum", name)
		}
		return nil
	})
	if err != nil {
		return err
	}
	for fault := range tx.Check() {
		if err == nil {
			err = fault
		}
	}
	return err
}

func entriesAreSound(b *bbolt.Bucket) bool {
	// Searching for some of the keys reads the branch pages too.
	const searchEvery = 16
	sum, count, cursor, search := uint64(0), 0, b.Cursor(), b.Cursor()
	for key, value := cursor.First(); key != nil; key, value = cursor.Next() {
		if sum, count = sum+checksum(key, value), count+1; count%searchEvery == 1 {
			if found, _ := search.Seek(key); !bytes.Equal(found, key) {
				return false
			}
		}
	}
	return sum == b.Sequence()
}
