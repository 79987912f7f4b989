package zonestore

import (
	"bytes"
	"slices"

	"go.etcd.io/bbolt"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/xfr"
)

// batchSize is how many bytes of a whole zone go into one transaction, which bbolt holds in memory.
var batchSize = 512 << 10

// A loader is the part of a Draft that writes a whole zone to the bucket of the next generation.
type loader struct {
	generation uint64
	// loading is set once a record has come, and begun once the bucket has been made.
	loading, begun bool
	// set holds the records that have come in a row for setName.
	set     []Record
	setName string
	batch   []change
	size    int
	// greatest is the last key of the bucket.
	greatest []byte
}

// Whole implements xfr.Sink.
func (d *Draft) Whole(sent xfr.Record) error {
	d.loading = true
	r, keep := d.convert(sent)
	if d.name != d.setName {
		d.endSet()
	}
	if keep {
		d.set = addNew(d.set, r)
	}
	if d.size < batchSize {
		return nil
	}
	return d.store.write(d.writeBatch)
}

// addNew ignores a duplicate (RFC 5936, section 2.2).
func addNew(records []Record, r Record) []Record {
	if slices.ContainsFunc(records, r.duplicates) {
		return records
	}
	return append(records, r)
}

func (d *Draft) endSet() {
	if len(d.set) > 0 {
		c := change{keyOf(d.store.apex, d.setName), encodeSet(d.setName, d.set)}
		d.batch, d.size = append(d.batch, c), d.size+len(c.key)+len(c.value)
	}
	d.set, d.setName = d.set[:0], d.name
}

func (d *Draft) writeBatch(tx *bbolt.Tx) error {
	if !d.begun {
		if err := d.dropBucket(tx); err != nil {
			return err
		}
	}
	b, err := tx.CreateBucketIfNotExists(recordsBucket(d.generation))
	if err != nil {
		return err
	}
	b.FillPercent = 0.9
	sortChanges(d.batch) // bbolt inserts into an array until the transaction ends
	for _, c := range d.batch {
		var earlier []byte
		if bytes.Compare(c.key, d.greatest) > 0 {
			d.greatest = c.key
		} else if earlier = b.Get(c.key); earlier != nil {
			c.value = joinSets(nameOf(d.store.apex, c.key), earlier, c.value)
		}
		if err := replace(b, c.key, earlier, c.value); err != nil {
			return err
		}
	}
	d.begun, d.batch, d.size = true, d.batch[:0], 0
	return nil
}

// joinSets is for a name whose records did not come together.
func joinSets(name string, earlier, later []byte) []byte {
	records := decode(nil, name, earlier)
	for _, r := range decode(nil, name, later) {
		records = addNew(records, r)
	}
	return encodeSet(name, records)
}

// finishWhole turns the zone into changes, if it differs little from the current one.
func (d *Draft) finishWhole() error {
	d.endSet()
	if err := d.store.write(d.writeBatch); err != nil {
		return err
	}
	d.batch, d.replaces = nil, true
	err := d.store.View(func(v View) error {
		if v.Version != nil {
			d.changes, d.replaces = differences(v.records.Cursor(), v.With(d).records.Cursor())
		}
		return nil
	})
	if err != nil || d.replaces {
		return err
	}
	d.loading = false
	return d.store.write(d.dropBucket)
}

func differences(before, after *bbolt.Cursor) (changes []change, tooMany bool) {
	oldKey, oldValue := before.First()
	newKey, newValue := after.First()
	for oldKey != nil || newKey != nil {
		if len(changes) > maxChanges {
			return nil, true
		}
		if newKey == nil || oldKey != nil && bytes.Compare(oldKey, newKey) < 0 {
			changes = append(changes, change{key: bytes.Clone(oldKey)})
			oldKey, oldValue = before.Next()
			continue
		}
		inBoth := bytes.Equal(oldKey, newKey)
		if !inBoth || !bytes.Equal(oldValue, newValue) {
			changes = append(changes, change{bytes.Clone(newKey), bytes.Clone(newValue)})
		}
		if inBoth {
			oldKey, oldValue = before.Next()
		}
		newKey, newValue = after.Next()
	}
	return changes, false
}
