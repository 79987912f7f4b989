package tapsocket

import (
	"errors"
	"fmt"
	"io/fs"
	"net"
	"os"
	"path/filepath"
	"syscall"
	"time"
)

// A socket is a listening socket and its file. A nil socket is neither in place nor open.
type socket struct {
	listener net.Listener
	path     string
	file     fs.FileInfo
}

// Canonical returns one path for all the ways to name a socket, such as through /var/run and /run.
func Canonical(path string) (string, error) {
	path, err := filepath.Abs(path)
	if err != nil {
		return "", err
	}
	dir, err := filepath.EvalSymlinks(filepath.Dir(path))
	if err != nil {
		return "", fmt.Errorf("%w; create the socket's directory first", err)
	}
	return filepath.Join(dir, filepath.Base(path)), nil
}

func listen(path string) (*socket, error) {
	if err := removeStale(path); err != nil {
		return nil, err
	}
	listener, err := listenForGroup(path)
	if err != nil {
		return nil, err
	}
	file, err := os.Lstat(path)
	if err != nil {
		_ = listener.Close()
		return nil, err
	}
	return &socket{listener, path, file}, nil
}

// removeStale removes a socket on which nothing listens. Any other file is an error.
func removeStale(path string) error {
	file, err := os.Lstat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil
	case err != nil:
		return err
	case file.Mode().Type() != fs.ModeSocket:
		return errors.New("the file exists and is not a socket; remove it, or choose another path")
	}
	conn, err := net.DialTimeout("unix", path, time.Second)
	switch {
	case err == nil:
		_ = conn.Close()
		return errors.New("another process listens on this socket; stop it, or choose another path")
	case errors.Is(err, syscall.ECONNREFUSED):
		return os.Remove(path)
	default:
		return fmt.Errorf("the socket may be in use (%w); remove it if it is not, or choose another path", err)
	}
}

func (s *socket) isInPlace() bool {
	if s == nil {
		return false
	}
	file, err := os.Lstat(s.path)
	return err == nil && os.SameFile(file, s.file)
}

// close leaves a file alone that has taken the socket's place.
func (s *socket) close() {
	if s.isInPlace() {
		_ = os.Remove(s.path) // the next start replaces a socket that stays
	}
	if s != nil {
		_ = s.listener.Close()
	}
}
