package zonestore

import (
	"fmt"
	"hash/crc32"

	"go.etcd.io/bbolt"
)

// The buckets of format 1. The records are in one more, which recordsBucket names.
var (
	// headBucket has the keys "format", "zone" and "head", and may have "doubt".
	headBucket = []byte("head")
	// decisionBucket has the key "decision". It stands alone so that a new head does not copy it.
	decisionBucket = []byte("decision")
	// historyBucket maps a version's number and serial to the changes that lead to the next.
	historyBucket = []byte("history")
	// sentBucket has a key for each version's number and each address that it went to.
	sentBucket = []byte("sent")
)

// recordsBucket maps the key of each name to the primary's records there, withheld or not.
// A whole zone is written as the next generation, beside the one that is served.
func recordsBucket(generation uint64) []byte { return fmt.Appendf(nil, "records %d", generation) }

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// checksum is that of one entry. bbolt has none for data, so each bucket's
// sequence number holds the sum over its entries.
func checksum(key, value []byte) uint64 {
	return uint64(crc32.Update(crc32.Checksum(key, castagnoli), castagnoli, value))
}

// put sets an entry, or deletes it if value is empty, and keeps the bucket's checksum right.
func put(b *bbolt.Bucket, key, value []byte) error { return replace(b, key, b.Get(key), value) }

// replace is put for a caller that knows the old value.
func replace(b *bbolt.Bucket, key, old, value []byte) error {
	sum := b.Sequence()
	if old != nil {
		sum -= checksum(key, old)
	}
	var err error
	if len(value) == 0 {
		err = b.Delete(key)
	} else {
		sum, err = sum+checksum(key, value), b.Put(key, value)
	}
	if err != nil {
		return err
	}
	return b.SetSequence(sum)
}
