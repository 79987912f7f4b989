package ledger

import (
	"iter"
	"slices"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/labelset"
)

// A standing is what is known of one label. It has no pointers, so that the
// garbage collector need not scan a million of them.
type standing struct {
	// since is when the label first appeared, in Unix seconds, or undated.
	since int64
	// left is the zone's age, in seconds, when the label was first missed.
	left       uint32
	registered bool
	invalid    bool
}

// forgotten reports whether the label would appear for the first time again.
func (s standing) forgotten(c clock) bool {
	return !s.registered && c.seconds()-int64(s.left) > grace
}

// A table maps labels to their standings.
type table struct {
	// labels has, as each label's reference, its index in entries and standings.
	labels     *labelset.Set
	entries    []labelset.Entry
	standings  []standing
	registered int
	// filling is set between startFilling and stopFilling.
	filling bool
}

func newTable() *table { return &table{labels: labelset.New()} }

// startFilling readies an empty table for about n distinct labels, and a few later
// arrivals. Until stopFilling, set is cheap and no label can be found.
func (t *table) startFilling(n int) {
	if len(t.entries) > 0 {
		return
	}
	t.filling = true
	n += n / 32
	t.entries, t.standings = slices.Grow(t.entries, n), slices.Grow(t.standings, n)
}

// stopFilling reports whether the labels were indeed distinct.
func (t *table) stopFilling() (distinct bool) {
	if !t.filling {
		return true
	}
	t.filling = false
	return t.labels.Reindex()
}

// index tries guess first. Loads mostly list the labels in one order, and a right
// guess saves a look-up that misses the processor's cache.
func (t *table) index(label string, guess int) (int, bool) {
	if guess < len(t.entries) && string(t.labels.Label(t.entries[guess])) == label {
		return guess, true
	}
	var buf [labelset.MaxLength]byte
	entry, found := t.labels.Find(append(buf[:0], label...))
	if !found {
		return 0, false
	}
	return int(t.labels.Reference(entry)), true
}

func (t *table) get(label string) (standing, bool) {
	i, found := t.index(label, len(t.entries))
	if !found {
		return standing{}, false
	}
	return t.standings[i], true
}

func (t *table) set(label []byte, s standing) {
	if s.registered {
		t.registered++
	}
	entry, found := t.labels.Find(label)
	if !found {
		if next := int64(len(t.standings)); t.filling {
			entry = t.labels.Append(label, next)
		} else {
			entry = t.labels.Add(label, next)
		}
		t.entries = append(t.entries, entry)
		t.standings = append(t.standings, s)
		return
	}
	old := &t.standings[t.labels.Reference(entry)]
	if old.registered {
		t.registered--
	}
	*old = s
}

// all yields each label, which the caller must not change, and its index.
func (t *table) all() iter.Seq2[[]byte, int] {
	return func(yield func([]byte, int) bool) {
		for i, entry := range t.entries {
			if !yield(t.labels.Label(entry), i) {
				return
			}
		}
	}
}

// pruned returns a table without the forgotten labels, or t if they are few.
func (t *table) pruned(c clock) *table {
	forgotten := 0
	for _, s := range t.standings {
		if s.forgotten(c) {
			forgotten++
		}
	}
	if forgotten <= len(t.standings)/4 {
		return t
	}
	kept := newTable()
	for label, i := range t.all() {
		if s := t.standings[i]; !s.forgotten(c) {
			kept.set(label, s)
		}
	}
	return kept
}
