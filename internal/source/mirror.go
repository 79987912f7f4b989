package source

import (
	"context"
	"hash/maphash"
	"maps"
	"slices"
	"sync"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/lists"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/xfr"
)

// journalLength is how many transfers a reader may be behind, and still get changes.
const journalLength = 64

// A mirror is our copy of a zone that the primaries have: only its labels, under
// each of the configured zones that it holds. Several Primary sources can read one.
type mirror struct {
	apex string
	seed maphash.Seed
	// turn holds a value while a source transfers into the mirror. Unlike a mutex,
	// it can be waited for until a context ends.
	turn chan struct{}

	mu     sync.RWMutex
	serial uint32
	zones  map[string]*tallySet
	// generation counts the transfers. journal holds the changes of the latest IXFRs.
	generation int
	journal    []map[string]Changes
}

func newMirror(apex string) *mirror {
	return &mirror{apex: apex, seed: maphash.MakeSeed(), turn: make(chan struct{}, 1)}
}

// A position is how far a reader has read.
type position struct {
	mirror     *mirror
	generation int
	serial     uint32
}

// current returns the latest position, and whether the mirror has the zone's labels.
func (m *mirror) current(zone string) (at position, has bool) {
	m.mu.RLock()
	defer m.mu.RUnlock()
	return m.position(), m.zones[zone] != nil
}

func (m *mirror) position() position { return position{m, m.generation, m.serial} }

func (m *mirror) zoneNames() []string {
	m.mu.RLock()
	defer m.mu.RUnlock()
	return slices.Collect(maps.Keys(m.zones))
}

// isDelegated reports whether the mirror has only a delegation of a zone that it has.
func (m *mirror) isDelegated(zone string) bool {
	m.mu.RLock()
	defer m.mu.RUnlock()
	return m.zones[zone].delegated
}

// replace takes in an AXFR.
func (m *mirror) replace(serial uint32, zones map[string]*tallySet) position {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.serial, m.zones, m.journal = serial, zones, nil
	m.generation++
	return m.position()
}

// apply takes in an IXFR, as the change of each label's tally in each zone. If
// any of it does not fit, nothing changes.
func (m *mirror) apply(serial uint32, deltas map[string]map[string]tally) error {
	m.mu.Lock()
	defer m.mu.Unlock()
	for zone, labels := range deltas {
		if m.zones[zone].hasRoom(len(labels)) != nil {
			return xfr.ErrNeedsAXFR
		}
		for label, delta := range labels {
			if !m.zones[zone].get(label).plus(delta).possible() {
				return xfr.ErrNeedsAXFR
			}
		}
	}
	step := map[string]Changes{}
	for zone, labels := range deltas {
		var changes Changes
		for label, delta := range labels {
			switch was, is := m.zones[zone].add(label, delta); {
			case is && !was:
				changes.Added = append(changes.Added, label)
			case was && !is:
				changes.Removed = append(changes.Removed, label)
			}
		}
		step[zone] = changes
		m.zones[zone].compact()
	}
	m.serial = serial
	m.generation++
	m.journal = append(slices.Delete(m.journal, 0, max(0, len(m.journal)+1-journalLength)), step)
	return nil
}

// changesSince sums up what came and went, if the journal reaches back that far.
func (m *mirror) changesSince(zone string, from position) (changes Changes, to position, known bool) {
	m.mu.RLock()
	defer m.mu.RUnlock()
	behind := m.generation - from.generation
	if from.mirror != m || behind > len(m.journal) {
		return Changes{}, from, false
	}
	balance := map[string]int{}
	for _, step := range m.journal[len(m.journal)-behind:] {
		for _, label := range step[zone].Added {
			balance[label]++
		}
		for _, label := range step[zone].Removed {
			balance[label]--
		}
	}
	for _, label := range slices.Sorted(maps.Keys(balance)) {
		switch balance[label] {
		case 1:
			changes.Added = append(changes.Added, label)
		case -1:
			changes.Removed = append(changes.Removed, label)
		}
	}
	return changes, m.position(), true
}

// list gives all the labels of a zone that the mirror has.
func (m *mirror) list(ctx context.Context, zone string, into Receiver) (position, error) {
	m.mu.RLock()
	defer m.mu.RUnlock()
	into.Begin()
	for label := range m.zones[zone].all() {
		if err := ctx.Err(); err != nil {
			return position{}, err
		}
		if err := into.Add(lists.Entry{Name: dnsname.Join(string(label), zone)}); err != nil {
			return position{}, err
		}
	}
	return m.position(), nil
}
