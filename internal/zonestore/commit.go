package zonestore

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"go.etcd.io/bbolt"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/xfr"
)

// A Decision says what a version withholds, and has what later decisions need after a restart.
type Decision struct {
	// Withheld holds the canonical names that are left out, with all beneath them.
	Withheld map[string]Reason `json:"withheld,omitempty"`
	// Paused holds the names that were withheld until a pause let them through.
	Paused []string `json:"paused,omitempty"`
	// Juniors maps each zone's juniors to their seniors.
	Juniors map[string]map[string]string `json:"juniors,omitempty"`
}

// A Reason is why a name is withheld.
type Reason struct {
	Rule      string `json:"rule"`
	BlockedBy string `json:"blocked_by,omitempty"`
}

func (d Decision) equal(other Decision) bool {
	return maps.Equal(d.Withheld, other.Withheld) && slices.Equal(d.Paused, other.Paused) && maps.EqualFunc(d.Juniors, other.Juniors, maps.Equal)
}

func (d Decision) withholds(apex, name string) bool {
	for ; len(d.Withheld) > 0 && len(name) > len(apex); name = dnsname.Parent(name) {
		if _, found := d.Withheld[name]; found {
			return true
		}
	}
	return false
}

// Commit stores a decision, with the pending draft unless draft is nil, in one transaction.
// A new serial comes with a draft, and with a decision that changes the filtered zone.
// After an error all is as it was. Without a draft there must be a current version.
func (s *Store) Commit(draft *Draft, decision Decision) error {
	s.committing.Lock()
	defer s.committing.Unlock()
	var changes *Changes
	err := s.View(func(v View) error {
		if draft != nil && draft != v.Pending {
			return errors.New("the primary's version was given up")
		}
		changes = v.changesTo(draft, decision)
		return nil
	})
	old := s.Current()
	newDecision := old == nil || !old.equal(decision)
	if err != nil || draft == nil && !newDecision {
		return err
	}
	next := nextVersion(old, draft, draft != nil || changes == nil || len(changes.Deleted)+len(changes.Added) > 0)
	next.Decision = decision
	return s.install(next, draft, func(tx *bbolt.Tx) error {
		if err := saveRecords(tx, old, draft); err != nil {
			return err
		}
		if old != nil && next.Number != old.Number {
			if err := saveChanges(tx, old, next, changes); err != nil {
				return err
			}
		}
		return s.saveVersion(tx, next, newDecision)
	})
}

func nextVersion(old *Version, draft *Draft, newSerial bool) *Version {
	if old == nil {
		// The signer may already have the primary's serial, with nothing withheld.
		old = &Version{SOA: draft.SOA}
	}
	next, serial := *old, old.SOA.Serial()+1
	if draft != nil {
		next.SOA, next.PrimarySerial = draft.SOA, draft.SOA.Serial()
		if xfr.IsNewer(next.PrimarySerial, old.SOA.Serial()) {
			serial = next.PrimarySerial
		}
		if draft.replaces {
			next.generation = draft.generation
		}
	}
	if newSerial {
		next.SOA, next.Number = next.SOA.withSerial(serial), old.Number+1
	}
	return &next
}

func saveRecords(tx *bbolt.Tx, old *Version, draft *Draft) error {
	if old == nil || draft == nil {
		return nil
	}
	if err := saveDoubt(tx, false); err != nil {
		return err
	}
	if draft.replaces {
		return tx.DeleteBucket(recordsBucket(old.generation))
	}
	b := tx.Bucket(recordsBucket(old.generation))
	for _, c := range draft.changes {
		if err := put(b, c.key, c.value); err != nil {
			return err
		}
	}
	return nil
}

// install makes next the current version once save is on the disk.
func (s *Store) install(next *Version, draft *Draft, save func(*bbolt.Tx) error) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	var stored []byte
	err := catchDamage(func() error {
		return s.db.Update(func(tx *bbolt.Tx) error {
			stored = slices.Clone(tx.Bucket(headBucket).Get([]byte("head")))
			return save(tx)
		})
	})
	if err != nil {
		// If only the last sync failed, bbolt goes on from a transaction that the disk may lack.
		_ = s.db.View(func(tx *bbolt.Tx) error {
			if !slices.Equal(stored, tx.Bucket(headBucket).Get([]byte("head"))) {
				s.unusable = fmt.Errorf("%w; check the disk, and restart the server", err)
			}
			return nil
		})
		return s.writeError(err)
	}
	s.current.Store(next)
	if draft != nil {
		s.pending = nil
		s.inDoubt.Store(false)
	}
	return nil
}
