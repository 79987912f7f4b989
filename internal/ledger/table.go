package ledger

import (
	"iter"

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
	// labels has, as each label's reference, its index in standings.
	labels     *labelset.Set
	standings  []standing
	registered int
}

func newTable() *table { return &table{labels: labelset.New()} }

func (t *table) index(label string) (int, bool) {
	var buf [labelset.MaxLength]byte
	entry, found := t.labels.Find(append(buf[:0], label...))
	if !found {
		return 0, false
	}
	return int(t.labels.Reference(entry)), true
}

func (t *table) get(label string) (standing, bool) {
	i, found := t.index(label)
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
		t.labels.Add(label, int64(len(t.standings)))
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
		for entry := range t.labels.All() {
			if !yield(t.labels.Label(entry), int(t.labels.Reference(entry))) {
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
