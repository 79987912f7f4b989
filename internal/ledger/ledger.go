// Package ledger knows since when each label has been registered, and from that
// which labels are juniors: look-alikes that a registered label already blocked
// when they first appeared. When in doubt, a label is no junior.
//
// docs/seniority.md has the rules, and format.go the format of the file.
package ledger

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"sync"
	"time"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy"
)

// quietTime is how many seconds may pass before a load that changes nothing is
// written down, so that the count of days goes on over restarts.
const quietTime = 60 * 60

// A Ledger holds the histories of zones. It is safe for concurrent use. Zones
// are canonical names, and labels are A-labels in lower case.
type Ledger struct {
	path string
	lost bool

	mutex sync.Mutex
	zones map[string]*history
	// journal is nil if the ledger is only read, or closed.
	journal *journal
}

// Open locks a ledger for writing, and creates it if it is missing.
func Open(path string) (*Ledger, error) {
	_, missing := os.Stat(path)
	f, err := openFile(path)
	if err != nil {
		return nil, err
	}
	found, err := readAll(f.handle, f.end, path)
	if err != nil {
		_ = f.handle.Close()
		return nil, err
	}
	f.size = found.size
	j := &journal{file: f, zones: found.zones, lines: found.lines, rename: missing != nil}
	switch {
	case found.size == 0:
		j.pending = []byte(firstLine + "\n")
	case found.unterminated:
		j.pending = []byte("\n")
	}
	l := &Ledger{path: path, zones: found.zones, journal: j}
	if missing != nil {
		_ = f.unmark() // it was about another ledger
	} else if isMarked(f.path) {
		l.noteLoss()
	}
	_ = j.write() // a full disk must not stop a server; Save reports it
	return l, nil
}

// Read reads a ledger that is never to be written. A missing file is an empty ledger.
func Read(path string) (*Ledger, error) {
	l := &Ledger{path: path, zones: map[string]*history{}}
	switch info, err := os.Stat(path); {
	case errors.Is(err, fs.ErrNotExist):
		return l, nil
	case err == nil && !info.Mode().IsRegular():
		return nil, fmt.Errorf("%s: %w", path, errNotRegular)
	}
	handle, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer handle.Close()
	size, err := handle.Seek(0, io.SeekEnd)
	if err != nil {
		return nil, err
	}
	found, err := readAll(handle, size, path)
	if err != nil {
		return nil, err
	}
	l.zones = found.zones
	if target, err := filepath.EvalSymlinks(path); err == nil && isMarked(target) {
		l.noteLoss()
	}
	return l, nil
}

func (l *Ledger) noteLoss() {
	l.lost = true
	for _, h := range l.zones {
		if h.lost = true; l.journal != nil {
			l.journal.add(h, nil)
		}
	}
}

// Lost reports whether the last writer stopped with loads that it could not save.
// The next load of each zone then makes no juniors.
func (l *Ledger) Lost() bool { return l.lost }

// Preview returns what Record would, and changes nothing.
func (l *Ledger) Preview(zone string, r *idnpolicy.Registry, now time.Time) Juniors {
	return l.PreviewChange(zone, r, nil, now)
}

// PreviewChange returns what RecordChange would, and changes nothing.
func (l *Ledger) PreviewChange(zone string, r *idnpolicy.Registry, change *Change, now time.Time) Juniors {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	h := l.zones[zone]
	if h == nil {
		return Juniors{}
	}
	changed, whole := h.changesTo(r, change, false)
	return h.juniors(r, h.rule(r, changed, h.clock.at(now), whole))
}

// Recorded returns those of the recorded juniors that r has beside a senior which
// still blocks them. Unlike Preview it takes no label of r for a new arrival, so
// r need not come from the source that the ledger follows.
func (l *Ledger) Recorded(zone string, r *idnpolicy.Registry) Juniors {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	h := l.zones[zone]
	if h == nil {
		return Juniors{}
	}
	return h.juniors(r, h.rule(r, changesOf(r, nil), h.clock, true))
}

// Record takes in a whole load, and returns the zone's juniors. The load goes to
// the file before Record returns, so that killing the process loses no verdict
// that was used. Save says whether that worked.
func (l *Ledger) Record(zone string, r *idnpolicy.Registry, now time.Time) Juniors {
	return l.RecordChange(zone, r, nil, now)
}

// RecordChange is Record at a cost in proportion to the change, unless that is nil.
func (l *Ledger) RecordChange(zone string, r *idnpolicy.Registry, change *Change, now time.Time) Juniors {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	h := l.history(zone)
	changed, whole := h.changesTo(r, change, true)
	return l.record(h, r, changed, now, whole)
}

func (l *Ledger) history(zone string) *history {
	if l.zones[zone] == nil {
		l.zones[zone] = newHistory(zone)
		l.zones[zone].lost = l.lost
	}
	return l.zones[zone]
}

func (l *Ledger) record(h *history, r *idnpolicy.Registry, changed changes, now time.Time, whole bool) Juniors {
	var lines []byte
	wasLost := h.lost
	juniors := h.record(r, changed, now, whole, func(label []byte, s standing) {
		if len(lines) <= maxPending { // or else the journal will not use them
			lines = appendLabel(lines, label, s, h.seniors[string(label)])
		}
	})
	quiet := h.written <= h.clock.wall && h.clock.wall < h.written+quietTime
	j := l.journal
	if j == nil || len(lines) == 0 && !wasLost && quiet {
		return juniors
	}
	j.add(h, lines)
	// Once writing fails, only Save tries again: a try can cost a whole rewrite.
	if (j.failing || j.write() != nil) && len(lines) > 0 {
		j.file.mark()
	}
	return juniors
}

// Save makes all that was recorded durable. It costs little when little has
// changed. After a failure the file is still whole, and Save may be called again.
func (l *Ledger) Save() error {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	return l.save()
}

func (l *Ledger) save() error {
	if l.journal == nil {
		return fmt.Errorf("the ledger %s is not open for writing", l.path)
	}
	if err := l.journal.save(); err != nil {
		return fmt.Errorf("cannot save the ledger %s: %w", l.path, err)
	}
	return nil
}

// Close saves the ledger, and gives up the lock even if that fails.
func (l *Ledger) Close() error {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	if l.journal == nil {
		return nil
	}
	err := errors.Join(l.save(), l.journal.file.handle.Close())
	l.journal = nil
	return err
}

// Abandon closes the ledger without saving it. It is for a caller that has used
// no verdict of a load that could not be saved, so that no doubt need remain.
func (l *Ledger) Abandon() {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	if l.journal == nil {
		return
	}
	if !l.lost {
		_ = l.journal.file.unmark() // if it stays, it only makes fewer juniors
	}
	_ = l.journal.file.handle.Close()
	l.journal = nil
}
