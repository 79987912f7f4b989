package ledger

import (
	"bytes"
	"errors"
	"io"
	"io/fs"
)

const (
	// maxPending bounds the text that waits in memory. Beyond it, the file is rewritten.
	maxPending = 4 << 20
	// spareLines keeps a small ledger from being rewritten all the time.
	spareLines = 1000
)

// A journal keeps a file in step with the histories.
type journal struct {
	file  *file
	zones map[string]*history
	// pending is the text that the file lacks, unless stale says that it lacks more.
	pending []byte
	stale   bool
	// lines counts the file's lines, and retryAt is the count at which to try
	// again to shorten it.
	lines, retryAt int
	// failing is set from a failed write to the next save that works.
	failing          bool
	unsynced, rename bool
	// newZone asks for a rewrite once a zone's first load has been appended. Were a
	// copy cut short within that load, it would pass for a ledger with no history.
	newZone bool
}

// add queues a load.
func (j *journal) add(h *history, labels []byte) {
	j.newZone = j.newZone || h.written == 0
	h.written = h.clock.wall
	if j.stale = j.stale || len(j.pending)+len(labels) > maxPending; j.stale {
		j.pending = nil
		return
	}
	j.pending = appendLoad(j.pending, h.heading, labels)
}

// write hands what is queued to the operating system, where it outlives the process.
func (j *journal) write() error {
	err := j.file.check()
	switch {
	case errors.Is(err, fs.ErrNotExist), err == nil && j.stale:
		err = j.rewrite()
	case err == nil && len(j.pending) > 0:
		if err = j.file.append(j.pending); err == nil {
			j.lines += bytes.Count(j.pending, lineFeed)
			j.pending, j.unsynced = nil, true
		}
	}
	if err != nil && (j.stale || len(j.pending) > 0) {
		j.failing = true
	}
	return err
}

func (j *journal) rewrite() error {
	var lines int
	err := j.file.rewrite(func(w io.Writer) (err error) {
		lines, err = writeAll(w, j.zones)
		return err
	})
	if err != nil {
		return err
	}
	j.pending, j.stale, j.unsynced, j.rename, j.lines, j.retryAt = nil, false, false, true, lines, 0
	j.newZone = false
	for _, h := range j.zones {
		h.table = h.table.pruned(h.clock)
	}
	return nil
}

// save makes everything durable, and shortens a file that is mostly old lines.
func (j *journal) save() error {
	if err := j.write(); err != nil {
		return err
	}
	if j.unsynced {
		if err := j.file.handle.Sync(); err != nil {
			// A second sync may succeed without writing what the first one lost.
			j.stale, j.failing = true, true
			return err
		}
		j.unsynced = false
	}
	needed := 0
	for _, h := range j.zones {
		needed += len(h.table.standings)
	}
	// The longer file serves as well, so a failure here is no failure to save.
	if (j.newZone || j.lines > max(needed+needed/2+spareLines, j.retryAt)) && j.rewrite() != nil {
		j.newZone, j.retryAt = false, j.lines+needed/10+spareLines
	}
	if j.rename {
		j.file.syncNames()
		j.rename = false
	}
	j.failing = false
	return j.file.unmark()
}
