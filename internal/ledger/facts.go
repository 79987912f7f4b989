package ledger

import (
	"maps"
	"time"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy"
)

// Knows reports whether the ledger has a history of the zone.
func (l *Ledger) Knows(zone string) bool {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	return l.zones[zone] != nil
}

// Juniors returns the recorded juniors, including those that have left the zone.
func (l *Ledger) Juniors(zone string) Juniors {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	if h := l.zones[zone]; h != nil {
		return maps.Clone(h.seniors)
	}
	return nil
}

// FirstSeen returns when a label first appeared. For one that is new to the
// ledger, that is the time that a load would record now.
func (l *Ledger) FirstSeen(zone, label string, now time.Time) time.Time {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	h := l.zones[zone]
	if h == nil {
		return now
	}
	if s, known := h.table.get(label); known && !s.forgotten(h.clock.at(now)) {
		return time.Unix(s.since, 0)
	}
	return time.Unix(h.arrivalAt(now), 0)
}

// Removed counts the labels of the last recorded load, and those of them that r lacks.
func (l *Ledger) Removed(zone string, r *idnpolicy.Registry) (removed, before int) {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	h := l.zones[zone]
	if h == nil {
		return 0, 0
	}
	for _, registered := range differences(h.table, r, false) {
		if !registered {
			removed++
		}
	}
	return removed, h.table.registered
}
