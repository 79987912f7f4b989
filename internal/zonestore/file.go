package zonestore

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"net/url"
	"os"
	"path/filepath"
	"time"

	"go.etcd.io/bbolt"
	bbolterrors "go.etcd.io/bbolt/errors"
)

const (
	format   = "1"
	pageSize = 4096
	// mapSize is address space, not memory. bbolt cannot enlarge its map while anyone
	// reads, so with a smaller one a stalled transfer would hold up the next version.
	mapSize = min(16<<30, math.MaxInt/8)
)

// Path returns the file that holds a zone in a directory.
func Path(directory, apex string) string { return filepath.Join(directory, url.PathEscape(apex)+"db") }

// Open locks the file of a zone, and checks all of it. It writes nothing that
// stays: if there is no file yet, Create makes it.
func Open(directory, apex string) (*Store, error) {
	s := &Store{apex: apex, path: Path(directory, apex)}
	err := s.open()
	if errors.Is(err, fs.ErrNotExist) {
		err = checkWritable(directory)
	}
	if err != nil {
		return nil, unusableError(s.path, err)
	}
	return s, nil
}

// unusableError adds the place and the remedy.
func unusableError(path string, err error) error {
	switch {
	case errors.Is(err, bbolterrors.ErrTimeout):
		err = errors.New("another process is using it; stop that one, or give each its own directory")
	case errors.Is(err, errDamaged):
		err = fmt.Errorf("%w. Move it away, start the server again, and then tell each secondary to transfer the whole zone", err)
	}
	return fmt.Errorf("cannot use the store %s: %w", path, err)
}

// checkWritable tries the directory, or the closest one above it that exists.
func checkWritable(directory string) error {
	file, err := os.CreateTemp(directory, ".relay")
	if parent := filepath.Dir(directory); errors.Is(err, fs.ErrNotExist) && parent != directory {
		return checkWritable(parent)
	}
	if err != nil {
		return fmt.Errorf("the server's user must be able to create files in %s: %w", directory, errors.Unwrap(err))
	}
	return errors.Join(file.Close(), os.Remove(file.Name()))
}

// checkFile takes a reader's lock, or else a writer's changes could look like damage.
func checkFile(path string) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	var lock *bbolt.DB
	err = catchDamage(func() (err error) {
		lock, err = bbolt.Open(path, 0, &bbolt.Options{ReadOnly: true, Timeout: time.Second})
		return err
	})
	if errors.Is(err, bbolterrors.ErrTimeout) {
		return err
	}
	if err == nil {
		defer lock.Close()
	}
	if err := checkPages(file); err != nil {
		return fmt.Errorf("%w (%w)", errDamaged, err)
	}
	return nil
}

func (s *Store) open() error {
	if err := checkFile(s.path); err != nil {
		return err
	}
	var db *bbolt.DB
	err := catchDamage(func() (err error) {
		db, err = bbolt.Open(s.path, 0o600, &bbolt.Options{Timeout: time.Second, InitialMmapSize: mapSize, NoStatistics: true})
		if err != nil {
			return err
		}
		return db.View(s.load)
	})
	switch {
	case err == nil:
		db.AllocSize = 256 << 10 // the default would add 16 MiB to the smallest zone
		s.db = db
	case db != nil:
		_ = db.Close()
	}
	return err
}

// head is the part of a Version that changes with each commit, as it is stored.
type head struct {
	SOA           []byte `json:"soa"`
	PrimarySerial uint32 `json:"primary_serial"`
	Number        uint64 `json:"number"`
	Generation    uint64 `json:"generation"`
	HistorySize   int    `json:"history_size"`
}

func (s *Store) load(tx *bbolt.Tx) error {
	b := tx.Bucket(headBucket)
	if b == nil {
		return fmt.Errorf("%w, or is not a relay's store", errDamaged)
	}
	if found := string(b.Get([]byte("format"))); found != format {
		return fmt.Errorf("it has format %q, and this version of idnpolicy reads only format %s; use a later version", found, format)
	}
	if err := checkBuckets(tx); err != nil {
		return fmt.Errorf("%w (%w)", errDamaged, err)
	}
	if zone := string(b.Get([]byte("zone"))); zone != s.apex {
		return fmt.Errorf("it holds the zone %s; give it the name %s", zone, filepath.Base(Path("", zone)))
	}
	s.inDoubt.Store(b.Get([]byte("doubt")) != nil)
	stored := b.Get([]byte("head"))
	if stored == nil {
		return nil
	}
	var h head
	var decision Decision
	err := errors.Join(json.Unmarshal(stored, &h), json.Unmarshal(tx.Bucket(decisionBucket).Get([]byte("decision")), &decision))
	if err != nil || tx.Bucket(recordsBucket(h.Generation)) == nil {
		return fmt.Errorf("%w (its last version cannot be read)", errDamaged)
	}
	s.current.Store(&Version{decode(nil, s.apex, h.SOA)[0], h.PrimarySerial, h.Number, decision, h.Generation, h.HistorySize})
	return nil
}

// saveVersion is the reverse of load. It leaves out a decision that is already there.
func (s *Store) saveVersion(tx *bbolt.Tx, v *Version, newDecision bool) error {
	// Marshal cannot fail on strings and numbers.
	if newDecision {
		value, _ := json.Marshal(v.Decision)
		if err := put(tx.Bucket(decisionBucket), []byte("decision"), value); err != nil {
			return err
		}
	}
	value, _ := json.Marshal(head{encode(s.apex, []Record{v.SOA}), v.PrimarySerial, v.Number, v.generation, v.historySize})
	return put(tx.Bucket(headBucket), []byte("head"), value)
}

func saveDoubt(tx *bbolt.Tx, inDoubt bool) error {
	var value []byte
	if inDoubt {
		value = []byte{1}
	}
	return put(tx.Bucket(headBucket), []byte("doubt"), value)
}

// Create makes the directory and the file, unless the store has them already.
func (s *Store) Create() error {
	s.committing.Lock()
	defer s.committing.Unlock()
	if s.db != nil {
		return nil
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if err := s.create(); err != nil {
		return s.writeError(err)
	}
	return s.writeError(s.open())
}

// create gives the file its name only when it is complete, so that a crash leaves none that looks damaged.
func (s *Store) create() error {
	directory, unfinished := filepath.Dir(s.path), s.path+".new"
	if err := os.MkdirAll(directory, 0o750); err != nil {
		return err
	}
	_ = os.Remove(unfinished)
	defer os.Remove(unfinished)
	db, err := bbolt.Open(unfinished, 0o600, &bbolt.Options{Timeout: time.Second, PageSize: pageSize})
	if err != nil {
		return err
	}
	defer db.Close()
	err = db.Update(func(tx *bbolt.Tx) error {
		for _, name := range [][]byte{headBucket, decisionBucket, historyBucket, sentBucket} {
			if _, err := tx.CreateBucket(name); err != nil {
				return err
			}
		}
		b := tx.Bucket(headBucket)
		return errors.Join(put(b, []byte("format"), []byte(format)), put(b, []byte("zone"), []byte(s.apex)))
	})
	if err != nil {
		return err
	}
	// Unlike a rename, a link never replaces a file that another process has made meanwhile.
	if err := os.Link(unfinished, s.path); err != nil && !errors.Is(err, fs.ErrExist) {
		return err
	}
	return errors.Join(syncDirectory(directory), syncDirectory(filepath.Dir(directory)))
}

func syncDirectory(path string) error {
	directory, err := os.Open(path)
	if errors.Is(err, fs.ErrPermission) {
		return nil // we have not made a directory in one that we cannot read
	}
	if err != nil {
		return err
	}
	defer directory.Close()
	return directory.Sync()
}
