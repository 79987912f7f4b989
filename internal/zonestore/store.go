// Package zonestore keeps the versions of one relayed zone in a bbolt file: the
// primary's records, what is withheld from them, and the latest changes.
//
// A transfer from the primary fills a Draft. Commit makes the next version from a
// Draft, a new Decision, or both. A View reads one version, whatever happens meanwhile.
package zonestore

import (
	"errors"
	"fmt"
	"runtime/debug"
	"sync"
	"sync/atomic"

	"go.etcd.io/bbolt"
)

// A Version is what a store holds between two commits. It is immutable.
type Version struct {
	// SOA has our serial.
	SOA           Record
	PrimarySerial uint32
	// Number counts our serials from 1. Unlike them, it never wraps.
	Number uint64
	Decision

	generation  uint64
	historySize int
}

// A Store is safe for concurrent use, but only one Draft may exist at a time.
type Store struct {
	apex, path string
	current    atomic.Pointer[Version]
	inDoubt    atomic.Bool

	// committing is held by whoever replaces current, or gives up pending.
	committing sync.Mutex
	// mu is held while a commit waits for the disk, because bbolt shows readers a
	// transaction before it is synced.
	mu sync.RWMutex
	// db is nil until the file exists.
	db      *bbolt.DB
	pending *Draft
	// unusable is set once the file may differ from current, or is closed.
	unusable error
}

// Current returns the version that is served, or nil if there is none yet. It never waits.
func (s *Store) Current() *Version { return s.current.Load() }

// Pending returns the draft that has been proposed and not yet committed, or nil.
func (s *Store) Pending() *Draft {
	s.mu.RLock()
	defer s.mu.RUnlock()
	return s.pending
}

// InDoubt reports whether the primary may have other records than ours under the same serial.
func (s *Store) InDoubt() bool { return s.inDoubt.Load() }

// SetInDoubt sets a mark that lasts until the next draft is committed. If the disk
// does not take it, it lasts only until a restart.
func (s *Store) SetInDoubt(inDoubt bool) {
	s.inDoubt.Store(inDoubt)
	_ = s.write(func(tx *bbolt.Tx) error { return saveDoubt(tx, inDoubt) })
}

// Close waits for the views that are open.
func (s *Store) Close() error {
	s.mu.Lock()
	db := s.db
	s.unusable = errors.New("it is closed")
	s.mu.Unlock()
	if db == nil {
		return nil
	}
	return db.Close()
}

// write runs a transaction that changes no version.
func (s *Store) write(change func(*bbolt.Tx) error) error {
	s.mu.RLock()
	db, err := s.db, s.unusable
	s.mu.RUnlock()
	if err == nil {
		err = catchDamage(func() error { return db.Update(change) })
	}
	return s.writeError(err)
}

func (s *Store) writeError(err error) error {
	if err == nil {
		return nil
	}
	return WriteError{fmt.Errorf("cannot write the relay's store %s: %w. Nothing new is served until it can be written, not even a pause; if the disk is full, make space", s.path, err)}
}

// A WriteError is a fault of the disk, and not of the data.
type WriteError struct{ error }

func (e WriteError) Unwrap() error { return e.error }

var errDamaged = errors.New("it is damaged")

// catchDamage turns into an error the panic or memory fault with which bbolt meets a damaged file.
func catchDamage(read func() error) (err error) {
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("%w (%v)", errDamaged, cause)
		}
	}()
	return read()
}
