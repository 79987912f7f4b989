package source

import (
	"iter"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/labelset"
)

// maxTallied is what the library allows in a zone.
const maxTallied = 20_000_000

// A tallySet is the labels of one zone, with their tallies.
type tallySet struct {
	// labels never forgets one. Those that have left have an empty tally, and count in departed.
	labels   *labelset.Set
	departed int
	// delegated is set if the transferred zone has only a delegation of this one.
	delegated bool
}

func newTallySet() *tallySet { return &tallySet{labels: labelset.New()} }

func (s *tallySet) get(label string) tally {
	if entry, found := s.labels.Find([]byte(label)); found {
		return unpackTally(s.labels.Reference(entry))
	}
	return tally{}
}

// hasRoom reports whether that many more labels fit.
func (s *tallySet) hasRoom(more int) error {
	if s.labels.Len()-s.departed+more > maxTallied || s.labels.Full() {
		return idnpolicy.ErrTooManyLabels
	}
	return nil
}

// add changes a label's tally, and reports whether it was registered before, and is now.
func (s *tallySet) add(label string, change tally) (was, is bool) {
	entry, found := s.labels.Find([]byte(label))
	if !found {
		entry = s.labels.Add([]byte(label), 0)
		s.departed++
	}
	before := unpackTally(s.labels.Reference(entry))
	after := before.plus(change)
	s.labels.SetReference(entry, after.pack())
	was, is = before.count > 0, after.count > 0
	switch {
	case was && !is:
		s.departed++
	case is && !was:
		s.departed--
	}
	return was, is
}

// all yields the registered labels.
func (s *tallySet) all() iter.Seq2[[]byte, tally] {
	return func(yield func([]byte, tally) bool) {
		for entry := range s.labels.All() {
			if t := unpackTally(s.labels.Reference(entry)); t.count > 0 && !yield(s.labels.Label(entry), t) {
				return
			}
		}
	}
}

// compact drops the labels that have left, once they are a fifth of all.
func (s *tallySet) compact() {
	if s.departed*5 <= s.labels.Len() {
		return
	}
	kept := labelset.New()
	for label, t := range s.all() {
		kept.Add(label, t.pack())
	}
	s.labels, s.departed = kept, 0
}
