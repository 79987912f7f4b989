package textfile

import (
	"errors"
	"io"
	"os"
)

const maxFile = 8 << 30

var errFileTooLarge = errors.New("the file is over the limit of 8 GiB")

// ErrChanged is the cause when a file is written to while it is open.
var ErrChanged = errors.New("the file changed while it was read, so it is being written; write a new file and rename it into place")

// An Opener opens a file for reading.
type Opener func(path string) (io.ReadCloser, error)

// A File fails at its end if it was written to since it was opened, because half of
// one version and half of another may well parse. A rename over it does no harm.
type File struct {
	file *os.File
	// Info is the file as it was when it was opened.
	Info os.FileInfo
}

// Open opens a file, unless its size alone rules it out. It does not suit a log or a
// capture, which may grow while it is read.
func Open(path string) (*File, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	info, err := file.Stat()
	switch {
	case err != nil:
	case info.IsDir():
		err = errors.New("this is a directory; name the files in it")
	case info.Size() > maxFile:
		err = errFileTooLarge
	default:
		return &File{file, info}, nil
	}
	_ = file.Close()
	return nil, Place{File: path}.Errorf("%w", err)
}

func (f *File) Read(p []byte) (int, error) {
	n, err := f.file.Read(p)
	if errors.Is(err, io.EOF) && f.Changed() {
		err = ErrChanged
	}
	return n, err
}

// Changed reports whether a regular file has been written to since it was opened.
func (f *File) Changed() bool {
	now, err := f.file.Stat()
	return f.Info.Mode().IsRegular() && (err != nil || !SameVersion(f.Info, now))
}

// SameVersion reports whether two looks found one file, with one size and time.
func SameVersion(a, b os.FileInfo) bool {
	return os.SameFile(a, b) && a.Size() == b.Size() && a.ModTime().Equal(b.ModTime())
}

// ReadAt is that of os.File.
func (f *File) ReadAt(p []byte, offset int64) (int, error) { return f.file.ReadAt(p, offset) }

// Close closes the file.
func (f *File) Close() error { return f.file.Close() }

// unpackUpTo is Unpack with a limit on the octets that go in, and on those that come
// out. A pipe has no size that Open could check.
func unpackUpTo(file io.Reader, limit int64) (io.Reader, error) {
	unpacked, err := Unpack(&limitedReader{file, limit})
	return &limitedReader{unpacked, limit}, err
}

// A limitedReader fails where an io.LimitedReader would end in silence.
type limitedReader struct {
	reader io.Reader
	left   int64
}

func (l *limitedReader) Read(p []byte) (int, error) {
	n, err := l.reader.Read(p)
	if l.left -= int64(n); l.left < 0 {
		return 0, errFileTooLarge
	}
	return n, err
}
