package watch

import (
	"errors"
	"io/fs"
	"os"
)

// Exists reports whether there is anything at path, even a symlink that leads
// nowhere. The empty path never exists. An error means that nobody can tell.
func Exists(path string) (bool, error) {
	if path == "" {
		return false, nil
	}
	_, err := os.Lstat(path)
	if errors.Is(err, fs.ErrNotExist) {
		return false, nil
	}
	return err == nil, err
}
