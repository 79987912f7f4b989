package ledger

import (
	"maps"
	"time"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy"
)

// A history is what the ledger knows of one zone.
type history struct {
	heading
	table *table
	// seniors also holds the juniors that have left and may return.
	seniors map[string]string
	// newest is the greatest since of any label.
	newest int64
	// loaded is set once this process has recorded a whole load.
	loaded bool
	// written is the wall time of the last heading that went to the file.
	written int64
}

// A heading is the facts about a zone as a whole.
type heading struct {
	zone  string
	clock clock
	// lost is set from when loads are known to be missing until the next load.
	lost bool
	// A label that came in a lost load may be on hold, and would seem new on its
	// return. So until the age doubtUntil, no label from doubtSince on is a senior.
	doubtSince, doubtUntil int64
}

func newHistory(zone string) *history {
	return &history{heading: heading{zone: zone}, table: newTable(), seniors: map[string]string{}}
}

// A ruling is what a load does to the juniors: each label's new senior, or "" if
// it is a junior no longer.
type ruling map[string]string

// rule decides on a load, and changes nothing. Unless the load is whole, r has
// the policies of the load before.
func (h *history) rule(r *idnpolicy.Registry, changed changes, now clock, whole bool) ruling {
	if h.lost {
		now = h.clock // nobody knows who came back meanwhile, so nobody is forgotten
	}
	decided := ruling{}
	for junior, senior := range h.seniors {
		s, _ := h.table.get(junior)
		if s.forgotten(now) ||
			r.Contains(junior) && (!r.Contains(senior) || (whole || !s.registered) && !stillBlocks(r, senior, junior)) {
			decided[junior] = ""
		}
	}
	if h.lost || h.table.registered == 0 {
		return decided
	}
	established := func(blocker string) (int64, bool) {
		s, _ := h.table.get(blocker)
		doubted := s.since >= h.doubtSince && now.seconds() < h.doubtUntil
		return s.since, s.registered && !s.invalid && h.seniors[blocker] == "" && !doubted
	}
	for label, registered := range changed {
		if s, known := h.table.get(label); known && !s.forgotten(now) || !registered {
			continue
		}
		if senior := seniorOf(r, label, established); senior != "" {
			decided[label] = senior
		}
	}
	return decided
}

// juniors returns the juniors in r, once the ruling is applied.
func (h *history) juniors(r *idnpolicy.Registry, decided ruling) Juniors {
	juniors := Juniors(maps.Clone(h.seniors))
	maps.Copy(juniors, decided)
	maps.DeleteFunc(juniors, func(junior, senior string) bool { return senior == "" || !r.Contains(junior) })
	return juniors
}

// record applies a load, and tells note of each label whose standing it changed.
func (h *history) record(r *idnpolicy.Registry, changed changes, now time.Time, whole bool, note func([]byte, standing)) Juniors {
	next := h.clock.at(now)
	decided := h.rule(r, changed, next, whole)
	since := h.arrivalAt(now)
	for label, senior := range decided {
		h.setSenior(label, senior)
	}
	if h.lost {
		h.recover(since, next, note)
	}
	h.clock, h.loaded = next, true

	h.table.startFilling(r.Len())
	var octets []byte
	for label, registered := range changed {
		old, known := h.table.get(label)
		s := old
		s.registered = registered
		switch {
		case s.registered:
			if !known || old.forgotten(next) {
				s.since, h.newest = since, since
			}
			s.left, s.invalid = 0, !isValid(r, label)
		case old.registered:
			s.left = uint32(next.seconds())
		}
		if s != old {
			octets = append(octets[:0], label...)
			h.table.set(octets, s)
			note(octets, s)
		}
	}
	h.table.stopFilling()
	for label, senior := range decided {
		if s, _ := h.table.get(label); senior == "" {
			note([]byte(label), s)
		}
	}
	return h.juniors(r, nil)
}

// arrivalAt returns the time of the labels that first appear now. The order of
// appearance must hold even if the clock goes back.
func (h *history) arrivalAt(now time.Time) int64 {
	return min(max(unixTime(now), h.newest+1, h.doubtSince), lastTime)
}

// recover allows for lost loads, in which any label may have come and gone.
func (h *history) recover(since int64, next clock, note func([]byte, standing)) {
	if h.clock.seconds() >= h.doubtUntil {
		h.doubtSince = since
	}
	h.lost, h.doubtUntil = false, next.seconds()+grace+1
	for label, i := range h.table.all() {
		if s := &h.table.standings[i]; !s.registered && !s.forgotten(h.clock) {
			s.left = uint32(next.seconds())
			note(label, *s)
		}
	}
}

func (h *history) setSenior(label, senior string) {
	if senior == "" {
		delete(h.seniors, label)
	} else {
		h.seniors[label] = senior
	}
}
