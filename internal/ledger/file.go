package ledger

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// ErrInUse is why Open fails while another process has the ledger open.
var ErrInUse = errors.New("another process is writing this ledger; give each server or script a ledger of its own")

var errReplaced = errors.New("another program has changed or replaced the file, so it is left as it is; restart to use it")

// A file is a ledger on disk, locked against other writers.
type file struct {
	path   string // with no symbolic links
	handle *os.File
	// size is where the next load goes. A torn load may lie between there and end.
	size, end int64
}

// openFile opens and locks a file, and creates it if it is missing.
func openFile(path string) (*file, error) {
	for {
		handle, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE, 0o644)
		if err != nil {
			return nil, err
		}
		f := &file{handle: handle}
		if err = f.claim(path); err == nil {
			return f, nil
		}
		_ = handle.Close()
		// The lock may have been free only because its holder had just rewritten the file.
		if !errors.Is(err, errReplaced) {
			return nil, fmt.Errorf("%s: %w", path, err)
		}
	}
}

func (f *file) claim(path string) (err error) {
	if err = lock(f.handle); err != nil {
		return err
	}
	info, err := f.handle.Stat()
	if err != nil {
		return err
	}
	if !info.Mode().IsRegular() {
		return errNotRegular
	}
	f.end = info.Size()
	if path, err = filepath.EvalSymlinks(path); err != nil {
		return err
	}
	if f.path, err = filepath.Abs(path); err != nil {
		return err
	}
	return f.check()
}

var errNotRegular = errors.New("a ledger must be a regular file")

// check fails if the path no longer leads to the file as it was last written.
func (f *file) check() error {
	ours, err := f.handle.Stat()
	if err != nil {
		return err
	}
	current, err := os.Stat(f.path)
	if err == nil && (!os.SameFile(ours, current) || current.Size() != f.end) {
		return errReplaced
	}
	return err
}

// append adds all of text, or leaves the file as it was.
func (f *file) append(text []byte) error {
	if f.end > f.size {
		if err := f.handle.Truncate(f.size); err != nil {
			return err
		}
	}
	_, err := f.handle.WriteAt(text, f.size)
	if err == nil {
		f.size += int64(len(text))
	}
	f.end = f.size
	if err != nil && f.handle.Truncate(f.size) != nil {
		if info, err := f.handle.Stat(); err == nil {
			f.end = info.Size()
		}
	}
	return err
}

// rewrite puts a new file in the place of the old one, or leaves the old one.
func (f *file) rewrite(write func(io.Writer) error) error {
	old, err := f.handle.Stat()
	if err != nil {
		return err
	}
	// One name, so that crashes leave no pile of files. The lock makes it ours.
	temporary := f.path + ".rewrite"
	_ = os.Remove(temporary)
	handle, err := os.OpenFile(temporary, os.O_RDWR|os.O_CREATE|os.O_EXCL, 0o600)
	if err != nil {
		return err
	}
	size, err := fill(handle, old, write)
	if err == nil {
		err = os.Rename(temporary, f.path)
	}
	if err != nil {
		_ = handle.Close()
		_ = os.Remove(temporary)
		return err
	}
	_ = f.handle.Close()
	f.handle, f.size, f.end = handle, size, size
	return nil
}

// fill makes a new file fit to replace old. It is locked before it gets the name.
func fill(handle *os.File, old os.FileInfo, write func(io.Writer) error) (size int64, err error) {
	copyOwner(handle, old)
	if err := errors.Join(lock(handle), handle.Chmod(old.Mode().Perm())); err != nil {
		return 0, err
	}
	if err := write(handle); err != nil {
		return 0, err
	}
	if err := handle.Sync(); err != nil {
		return 0, err
	}
	return handle.Seek(0, io.SeekCurrent)
}

// syncNames makes a rename, a new file or a removal durable. Some file systems
// cannot sync a directory, and nothing more can be done on those.
func (f *file) syncNames() {
	if dir, err := os.Open(filepath.Dir(f.path)); err == nil {
		_ = dir.Sync()
		_ = dir.Close()
	}
}

// The mark says that the ledger lacks loads whose verdicts were used. It is an
// empty file, because a full disk nearly always has room for one.
const markSuffix = ".unsaved"

func isMarked(path string) bool {
	_, err := os.Lstat(path + markSuffix)
	return err == nil
}

func (f *file) mark() {
	if mark, err := os.OpenFile(f.path+markSuffix, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o644); err == nil {
		_ = mark.Close()
		f.syncNames()
	}
}

func (f *file) unmark() error {
	if err := os.Remove(f.path + markSuffix); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return nil
}
