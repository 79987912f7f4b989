package zonestore

import (
	"bytes"
	"encoding/binary"
	"net/netip"
	"slices"

	"github.com/miekg/dns"
	"go.etcd.io/bbolt"
)

// The history has at most this many versions and bytes. A secondary that is further behind gets the whole zone.
var (
	maxVersions    uint64 = 1000
	maxHistorySize        = 16 << 20
)

// Changes leads from one version of the filtered zone to another. No record is in both lists.
type Changes struct {
	// From is the SOA of the older version.
	From           Record
	Deleted, Added []Record
}

// A balance sums up deletions and additions, so that a record that came and went is in neither.
type balance struct {
	counts map[Record]int
	order  []Record
}

func (b *balance) add(records []Record, count int) {
	for _, r := range records {
		if _, found := b.counts[r]; !found {
			b.order = append(b.order, r)
		}
		b.counts[r] += count
	}
}

func (b *balance) addTo(changes *Changes) {
	for _, r := range b.order {
		switch count := b.counts[r]; {
		case count < 0:
			changes.Deleted = append(changes.Deleted, r)
		case count > 0:
			changes.Added = append(changes.Added, r)
		}
	}
}

// changesTo compares the filtered zone with the one that a draft, which may be nil,
// and a decision would make. It returns nil if too much differs.
func (v View) changesTo(draft *Draft, decision Decision) *Changes {
	if v.Version == nil || draft != nil && draft.replaces {
		return nil
	}
	var names []string
	if draft != nil {
		names = slices.Collect(draft.Names())
	}
	for _, pair := range [][2]Decision{{v.Decision, decision}, {decision, v.Decision}} {
		for label := range pair[0].Withheld {
			if _, inBoth := pair[1].Withheld[label]; inBoth {
				continue
			}
			for name := range v.Beneath(label) {
				if names = append(names, name); len(names) > 2*maxChanges {
					return nil
				}
			}
		}
	}
	slices.Sort(names)
	changes, next := &Changes{From: v.SOA}, v.With(draft)
	for _, name := range slices.Compact(names) {
		b := balance{counts: map[Record]int{}}
		if !v.withholds(v.apex, name) {
			b.add(v.At(name), -1)
		}
		if !decision.withholds(v.apex, name) {
			b.add(next.At(name), 1)
		}
		b.addTo(changes)
	}
	return changes
}

func numberKey(number uint64) []byte { return binary.BigEndian.AppendUint64(nil, number) }

// saveChanges stores the step from old to next in the form of an IXFR, and forgets the oldest steps.
// If changes is nil, no secondary can get past this step, so it forgets them all.
func saveChanges(tx *bbolt.Tx, old, next *Version, changes *Changes) error {
	history, sent := tx.Bucket(historyBucket), tx.Bucket(sentBucket)
	if changes != nil {
		value := encode("", slices.Concat([]Record{old.SOA}, changes.Deleted, []Record{next.SOA}, changes.Added))
		next.historySize += len(value)
		if err := put(history, binary.BigEndian.AppendUint32(numberKey(old.Number), old.SOA.Serial()), value); err != nil {
			return err
		}
	}
	oldest := next.Number
	err := deleteWhile(history, func(key, value []byte) bool {
		if number := binary.BigEndian.Uint64(key); changes != nil && next.Number-number <= maxVersions && next.historySize <= maxHistorySize {
			oldest = number
			return false
		}
		next.historySize -= len(value)
		return true
	})
	if err != nil {
		return err
	}
	return deleteWhile(sent, func(key, _ []byte) bool { return binary.BigEndian.Uint64(key) < oldest })
}

func deleteWhile(b *bbolt.Bucket, isOld func(key, value []byte) bool) error {
	for key, value := b.Cursor().First(); key != nil && isOld(key, value); key, value = b.Cursor().First() {
		if err := put(b, key, nil); err != nil {
			return err
		}
	}
	return nil
}

func sentKey(number uint64, to netip.Addr) []byte { return append(numberKey(number), to.AsSlice()...) }

// MarkSent notes that the version with that number goes to an address.
func (s *Store) MarkSent(number uint64, to netip.Addr) error {
	return s.write(func(tx *bbolt.Tx) error { return put(tx.Bucket(sentBucket), sentKey(number, to), []byte{1}) })
}

// WasSent reports whether the view's version has gone to an address.
func (v View) WasSent(to netip.Addr) bool { return v.wasSent(v.Number, to) }

func (v View) wasSent(number uint64, to netip.Addr) bool {
	return v.tx.Bucket(sentBucket).Get(sentKey(number, to)) != nil
}

// ChangesSince returns the changes from an earlier serial, if that version went to the
// address and is still in the history, and else nil. They are one step (RFC 1995,
// section 6): the steps between may add names that are now withheld.
func (v View) ChangesSince(serial uint32, to netip.Addr) *Changes {
	cursor, wanted := v.tx.Bucket(historyBucket).Cursor(), binary.BigEndian.AppendUint32(nil, serial)
	key, value := cursor.Last()
	for key != nil && (!bytes.HasSuffix(key, wanted) || !v.wasSent(binary.BigEndian.Uint64(key), to)) {
		key, value = cursor.Prev()
	}
	if key == nil {
		return nil
	}
	changes, b := &Changes{From: decode(nil, "", value)[0]}, balance{counts: map[Record]int{}}
	for ; key != nil; key, value = cursor.Next() {
		step := decode(nil, "", value)[1:]
		middle := slices.IndexFunc(step, func(r Record) bool { return r.Type == dns.TypeSOA })
		b.add(step[:middle], -1)
		b.add(step[middle+1:], 1)
	}
	b.addTo(changes)
	return changes
}
