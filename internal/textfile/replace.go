package textfile

import (
	"cmp"
	"fmt"
	"io"
	"os"
	"path/filepath"
)

// Same reports whether two paths name one file, even one that does not exist yet.
func Same(a, b string) bool {
	first, _ := os.Stat(a)
	second, _ := os.Stat(b)
	pathA, _ := filepath.Abs(a)
	pathB, _ := filepath.Abs(b)
	return a != "" && b != "" && pathA == pathB || os.SameFile(first, second)
}

// Replace renames a whole new file into place, so that nobody reads half of it.
func Replace(path string, write func(io.Writer) error) error {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	mode := os.FileMode(0o644)
	if existing, err := os.Stat(path); err == nil {
		mode = existing.Mode().Perm()
	}
	draft := fmt.Sprintf("%s.%d.new", path, os.Getpid())
	file, err := os.OpenFile(draft, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	if err != nil {
		return err
	}
	if err = cmp.Or(write(file), file.Sync(), file.Close()); err == nil {
		err = os.Rename(draft, path)
	}
	if err != nil {
		_ = os.Remove(draft)
	}
	return err
}
