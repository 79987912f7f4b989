package ledger

import (
	"iter"
	"slices"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy"
)

// changes yields labels, and whether each is registered after the load.
type changes = iter.Seq2[string, bool]

// A Change is how a load differs from the last recorded one, under the same policies.
type Change struct{ Added, Removed []string }

// changesTo trusts a change only if it fits. If not, it compares the whole of r.
func (h *history) changesTo(r *idnpolicy.Registry, change *Change, validity bool) (changed changes, whole bool) {
	if change != nil && h.loaded {
		labels := slices.Concat(change.Added, change.Removed)
		slices.Sort(labels)
		if labels = slices.Compact(labels); leadsTo(h.table, r, labels) {
			return changesOf(r, labels), false
		}
	}
	return differences(h.table, r, validity), true
}

func changesOf(r *idnpolicy.Registry, labels []string) changes {
	return func(yield func(string, bool) bool) {
		for _, label := range labels {
			if !yield(label, r.Contains(label)) {
				return
			}
		}
	}
}

// differences yields the labels that r adds or removes and, if asked, those
// that have become valid or invalid.
func differences(t *table, r *idnpolicy.Registry, validity bool) changes {
	if t.registered == 0 {
		return func(yield func(string, bool) bool) {
			r.Labels()(func(label string) bool { return yield(label, true) })
		}
	}
	var labels []string
	stays := make([]bool, len(t.standings))
	next := 0
	for label := range r.Labels() {
		i, found := t.index(label, next)
		if found {
			stays[i], next = true, i+1
		}
		if !found || !t.standings[i].registered || validity && t.standings[i].invalid == isValid(r, label) {
			labels = append(labels, label)
		}
	}
	for label, i := range t.all() {
		if !stays[i] && t.standings[i].registered {
			labels = append(labels, string(label))
		}
	}
	return changesOf(r, labels)
}

// leadsTo reports whether a change of these distinct labels accounts for r's size.
func leadsTo(t *table, r *idnpolicy.Registry, labels []string) bool {
	size := t.registered
	for _, label := range labels {
		if s, _ := t.get(label); s.registered {
			size--
		}
		if r.Contains(label) {
			size++
		}
	}
	return size == r.Len()
}
