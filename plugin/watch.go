package plugin

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"sync"
	"time"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/lists"
)

// maxSettle is the longest that a changed file must lie still before it is read.
const maxSettle = time.Second

var (
	errBeingWritten = errors.New("is being written; write a new file and rename it into place")
	errEmptied      = errors.New("is empty, most likely because it is being written; to have no names, leave a # comment in it")
	errCutShort     = errors.New("has shrunk and stops in mid-line, as if half written; if it is whole, end its last line")
)

// A fileState is what was seen of a file when it was opened.
type fileState struct {
	os.FileInfo
	blank, endsLine bool
}

// watchedFiles holds the files that one load opened, by path.
type watchedFiles map[string]fileState

// lastGood holds each file as it was when it last loaded. It outlives instances,
// because a reload of the Corefile can meet a write in progress too.
var lastGood = struct {
	sync.Mutex
	files watchedFiles
}{files: watchedFiles{}}

func (w watchedFiles) rememberAsGood() {
	lastGood.Lock()
	defer lastGood.Unlock()
	for path, state := range w {
		lastGood.files[path] = state
	}
}

func lastGoodState(path string) (fileState, bool) {
	lastGood.Lock()
	defer lastGood.Unlock()
	state, ok := lastGood.files[path]
	return state, ok
}

// changed follows each path anew, so that it notices a rename or a symlink swap.
func (w watchedFiles) changed() bool {
	for path, before := range w {
		now, err := os.Stat(path)
		if err != nil || !sameContent(before.FileInfo, now) || changeTime(before.FileInfo) != changeTime(now) {
			return true
		}
	}
	return false
}

func sameContent(a, b os.FileInfo) bool {
	return os.SameFile(a, b) && a.Size() == b.Size() && a.ModTime().Equal(b.ModTime())
}

// opener opens files, notes them in w, and refuses those that seem half written.
func (w watchedFiles) opener(ctx context.Context, settle time.Duration) lists.Opener {
	return func(path string) (io.ReadCloser, error) {
		// Opening a pipe would block, and it could not be read a second time.
		if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
			return nil, fmt.Errorf("%s: is not a regular file", path)
		}
		file, err := lists.Open(path)
		if err != nil {
			return nil, err
		}
		state, err := inspect(ctx, file, settle)
		if err != nil {
			_ = file.Close()
			return nil, fmt.Errorf("%s: %w", path, err)
		}
		w[path] = state
		return &steadyFile{file, state.FileInfo, ctx.Err}, nil
	}
}

func inspect(ctx context.Context, file *os.File, settle time.Duration) (fileState, error) {
	info, err := file.Stat()
	if err != nil {
		return fileState{}, err
	}
	before, reloading := lastGoodState(file.Name())
	if age := time.Since(info.ModTime()); reloading && age < settle && !sameContent(before.FileInfo, info) {
		select {
		case <-time.After(settle - max(age, 0)):
		case <-ctx.Done():
		}
	}
	if !unchangedSince(file, info) {
		return fileState{}, errBeingWritten
	}

	const tailSize = 8 // holds a BOM and a CRLF, in UTF-16 too
	tail := make([]byte, min(info.Size(), tailSize))
	if _, err := file.ReadAt(tail, info.Size()-int64(len(tail))); err != nil {
		return fileState{}, err
	}
	state := fileState{
		FileInfo: info,
		blank:    info.Size() <= tailSize && !bytes.ContainsFunc(bytes.TrimPrefix(tail, []byte("\uFEFF")), isContent),
		endsLine: bytes.ContainsAny(tail[max(len(tail)-2, 0):], "\r\n"),
	}
	switch {
	case reloading && state.blank && !before.blank:
		return state, errEmptied
	case reloading && !state.blank && !state.endsLine && before.endsLine && info.Size() < before.Size():
		return state, errCutShort
	}
	return state, nil
}

// isContent is false for white space, and for the octets of a UTF-16 BOM.
func isContent(r rune) bool { return r > ' ' && r != '\uFFFD' }

func unchangedSince(file *os.File, opened os.FileInfo) bool {
	now, err := file.Stat()
	return err == nil && sameContent(opened, now)
}

// A steadyFile fails, instead of ending, if it changed while it was read.
type steadyFile struct {
	file     *os.File
	opened   os.FileInfo
	canceled func() error
}

func (f *steadyFile) Read(p []byte) (int, error) {
	if err := f.canceled(); err != nil {
		return 0, err
	}
	n, err := f.file.Read(p)
	if errors.Is(err, io.EOF) && !unchangedSince(f.file, f.opened) {
		return n, errBeingWritten
	}
	return n, err
}

func (f *steadyFile) Close() error { return f.file.Close() }
