package zonestore

import (
	"bytes"
	"errors"
	"fmt"
	"iter"
	"slices"

	"go.etcd.io/bbolt"
)

// A View reads one version. It holds up no writer, but the file cannot reuse
// pages while it is open. It is valid only in the function that gets it.
type View struct {
	// Version is nil if the store has none yet, and then there are no records.
	*Version
	// Pending is the draft that was proposed when the view began, or nil.
	Pending *Draft

	apex    string
	tx      *bbolt.Tx
	records *bbolt.Bucket
	// changes is in the order of the keys, and overrides records.
	changes []change
}

// View calls read with the current version.
func (s *Store) View(read func(View) error) error {
	v, err := s.beginView()
	if err != nil {
		return err
	}
	if v.tx == nil {
		return read(v)
	}
	defer func() { _ = v.tx.Rollback() }()
	err = catchDamage(func() error {
		if v.Version != nil {
			v.records = v.tx.Bucket(recordsBucket(v.generation))
		}
		return read(v)
	})
	if errors.Is(err, errDamaged) {
		return unusableError(s.path, err)
	}
	return err
}

func (s *Store) beginView() (v View, err error) {
	s.mu.RLock()
	defer s.mu.RUnlock()
	v = View{Version: s.Current(), Pending: s.pending, apex: s.apex}
	if s.unusable != nil || s.db == nil {
		return v, s.writeError(s.unusable)
	}
	v.tx, err = s.db.Begin(false)
	return v, err
}

// With returns the view with the records of a finished draft, unless that is nil.
func (v View) With(d *Draft) View {
	switch {
	case d == nil:
	case d.replaces:
		v.records = v.tx.Bucket(recordsBucket(d.generation))
	default:
		v.changes = d.changes
	}
	return v
}

// At returns the primary's records at a canonical name, without the SOA.
func (v View) At(name string) []Record {
	key := keyOf(v.apex, name)
	if i, found := v.findChange(key); found {
		return decode(nil, name, v.changes[i].value)
	}
	if v.records == nil {
		return nil
	}
	return decode(nil, name, v.records.Get(key))
}

// Beneath yields each name at or beneath a canonical one, with the primary's records
// there. A name comes before those beneath it, which come together. The slice is reused.
func (v View) Beneath(name string) iter.Seq2[string, []Record] {
	return func(yield func(string, []Record) bool) {
		var records []Record
		for key, value := range v.entries(keyOf(v.apex, name)) {
			owner := nameOf(v.apex, key)
			if records = decode(records[:0], owner, value); !yield(owner, records) {
				return
			}
		}
	}
}

// EachServed gives the records of the filtered zone, without the SOA, a name at a time.
// It stops at an error. It fails at the end if the file has been damaged since it was opened.
func (v View) EachServed(take func(...Record) error) error {
	var records []Record
	var sum uint64
	err := v.records.ForEach(func(key, value []byte) error {
		name := nameOf(v.apex, key)
		if sum += checksum(key, value); v.withholds(v.apex, name) {
			return nil
		}
		records = decode(records[:0], name, value)
		return take(records...)
	})
	if err == nil && sum != v.records.Sequence() {
		return fmt.Errorf("%w (its records do not match their checksum)", errDamaged)
	}
	return err
}

func (v View) findChange(key []byte) (int, bool) {
	return slices.BinarySearchFunc(v.changes, key, func(c change, key []byte) int { return bytes.Compare(c.key, key) })
}

// entries merges the changes into the stored entries that start with prefix.
func (v View) entries(prefix []byte) iter.Seq2[[]byte, []byte] {
	return func(yield func(key, value []byte) bool) {
		if v.records == nil {
			return
		}
		first, _ := v.findChange(prefix)
		changes, cursor := v.changes[first:], v.records.Cursor()
		storedKey, storedValue := cursor.Seek(prefix)
		for {
			key, value := storedKey, storedValue
			if len(changes) > 0 && (key == nil || bytes.Compare(changes[0].key, key) <= 0) {
				key, value, changes = changes[0].key, changes[0].value, changes[1:]
			}
			if !bytes.HasPrefix(key, prefix) || len(value) > 0 && !yield(key, value) {
				return
			}
			if bytes.Equal(key, storedKey) {
				storedKey, storedValue = cursor.Next()
			}
		}
	}
}
