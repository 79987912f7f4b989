package live

import (
	"sync"
	"sync/atomic"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/withhold"
)

// Stats is what a zone and view keep through reloads of the Corefile.
type Stats struct {
	ReloadFailures, LedgerFailures atomic.Uint64

	mu sync.Mutex
	// selections holds what the last filtered transfer withheld, by its apex.
	selections map[string]*withhold.Selection
}

// Selection returns that of the last transfer of apex, or nil.
func (s *Stats) Selection(apex string) *withhold.Selection {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.selections[apex]
}

// SetSelection notes a filtered transfer.
func (s *Stats) SetSelection(apex string, selection *withhold.Selection) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.selections == nil {
		s.selections = map[string]*withhold.Selection{}
	}
	s.selections[apex] = selection
}

// Withheld counts the labels of a zone that the last transfers withheld, and
// reports whether one of them could not be filtered as it should be.
func (s *Stats) Withheld(zone string) (labels int, bypassed bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, selection := range s.selections {
		bypassed = bypassed || selection.Signed || selection.OverLimit
		for _, withheld := range selection.Withheld {
			if withheld.Zone == zone {
				labels++
			}
		}
	}
	return labels, bypassed
}
