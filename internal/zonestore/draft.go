package zonestore

import (
	"bytes"
	"iter"
	"slices"
	"strings"

	"github.com/miekg/dns"
	"go.etcd.io/bbolt"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/xfr"
)

// maxChanges bounds the names that a draft holds in memory. A larger IXFR gives way
// to an AXFR, and a zone that differs more than this replaces ours whole.
var maxChanges = 100_000

// A Draft is the primary's next version on its way in. Give it to a transfer as the
// sink, then call Finish, and then Propose or Discard. Until Commit, it changes no version.
type Draft struct {
	// SOA is the primary's. Finish sets it.
	SOA Record
	// Ignored counts the records that no zone of ours can hold: those of another class,
	// and an SOA beneath the apex. Digest is set if there was a ZONEMD at the apex.
	Ignored int
	Digest  bool

	store *Store
	// owner is the last owner as it came, spelled is its text, and name its canonical form.
	owner         []byte
	spelled, name string

	// edited holds the names that an IXFR has touched, with their records so far.
	edited map[string][]Record
	loader

	// A finished draft has changes in the order of their keys, or else it replaces all records.
	changes  []change
	replaces bool
}

// A change is the new value of a key. It is empty for a name that has gone.
type change struct{ key, value []byte }

func sortChanges(changes []change) {
	slices.SortStableFunc(changes, func(a, b change) int { return bytes.Compare(a.key, b.key) })
}

// NewDraft starts on the version after the current one. No other draft may be pending.
func (s *Store) NewDraft() (*Draft, error) {
	if err := s.Create(); err != nil {
		return nil, err
	}
	d := &Draft{store: s, edited: map[string][]Record{}}
	if v := s.Current(); v != nil {
		d.generation = v.generation + 1
	}
	return d, nil
}

// convert sets d.name, and reports whether the record is one to keep.
func (d *Draft) convert(r xfr.Record) (converted Record, keep bool) {
	if !bytes.Equal(r.Owner, d.owner) {
		d.owner = append(d.owner[:0], r.Owner...)
		d.spelled, _, _ = dns.UnpackDomainName(r.Owner, 0) // the transfer has checked it
		d.name = strings.ToLower(d.spelled)
	}
	converted = Record{d.spelled, r.Type, r.TTL, string(r.Data)}
	switch {
	case r.Class != dns.ClassINET, r.Type == dns.TypeSOA:
		d.Ignored++
	case r.Type == dns.TypeZONEMD && d.name == d.store.apex:
		d.Digest = true // it covers the serial, which is ours
	default:
		keep = true
	}
	return converted, keep
}

// Changed implements xfr.Sink.
func (d *Draft) Changed(sent xfr.Record, added bool) error {
	r, keep := d.convert(sent)
	if !keep {
		return nil
	}
	records, found := d.edited[d.name]
	if !found {
		if err := d.store.View(func(v View) error { records = v.At(d.name); return nil }); err != nil {
			return err
		}
	}
	switch i := slices.IndexFunc(records, r.duplicates); {
	case len(d.edited) > maxChanges:
		return xfr.ErrNeedsAXFR
	case added && i < 0:
		records = append(records, r)
	case !added && i >= 0:
		records = slices.Delete(records, i, i+1)
	case !added, records[i].TTL != r.TTL:
		return xfr.ErrNeedsAXFR // the primary's zone is not the one that we have
	}
	d.edited[d.name] = records
	return nil
}

// Finish takes the SOA that a good transfer ended at.
func (d *Draft) Finish(soa xfr.Record) error {
	owner, _, _ := dns.UnpackDomainName(soa.Owner, 0)
	d.SOA = Record{owner, soa.Type, soa.TTL, string(soa.Data)}
	if d.loading {
		return d.finishWhole()
	}
	for name, records := range d.edited {
		d.changes = append(d.changes, change{keyOf(d.store.apex, name), encodeSet(name, records)})
	}
	sortChanges(d.changes)
	d.edited = nil
	return nil
}

// Replaces reports whether any name may have changed. If not, Names has all that may have.
func (d *Draft) Replaces() bool { return d.replaces }

// Differs reports whether a finished draft may have other records than the current version.
func (d *Draft) Differs() bool { return d.replaces || len(d.changes) > 0 }

// Names yields the canonical names whose records a finished draft changes.
func (d *Draft) Names() iter.Seq[string] {
	return func(yield func(string) bool) {
		for _, c := range d.changes {
			if !yield(nameOf(d.store.apex, c.key)) {
				return
			}
		}
	}
}

// Propose makes a finished draft the store's pending one.
func (d *Draft) Propose() {
	d.store.mu.Lock()
	defer d.store.mu.Unlock()
	d.store.pending = d
}

// Discard gives up a draft, unless it has been committed.
func (d *Draft) Discard() {
	s := d.store
	s.committing.Lock()
	defer s.committing.Unlock()
	s.mu.Lock()
	if s.pending == d {
		s.pending = nil
	}
	s.mu.Unlock()
	if v := s.Current(); d.loading && (v == nil || v.generation < d.generation) {
		_ = s.write(d.dropBucket) // what stays is dropped before the next whole zone
	}
}

func (d *Draft) dropBucket(tx *bbolt.Tx) error {
	if tx.Bucket(recordsBucket(d.generation)) == nil {
		return nil
	}
	return tx.DeleteBucket(recordsBucket(d.generation))
}
