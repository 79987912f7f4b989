package watch

import (
	"bytes"
	"context"
	"errors"
	"io"
	"os"
	"time"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/textfile"
)

var (
	errEmptied  = errors.New("is empty, most likely because it is being written; if it is an allow list or a registered list that should have no names, leave a # comment in it")
	errCutShort = errors.New("has shrunk and stops in mid-line, as if half written; if it is complete, add a line end to its last line")
)

// A fileState is what was seen of a file when it was opened.
type fileState struct {
	os.FileInfo
	blank, endsLine bool
}

// inspect waits for a changed file to stay the same, and compares it with its last good state.
func inspect(ctx context.Context, file *textfile.File, before fileState, settle time.Duration) (fileState, error) {
	info := file.Info
	reloading := before.FileInfo != nil
	if age := time.Since(info.ModTime()); reloading && age < settle && !textfile.SameVersion(before.FileInfo, info) {
		select {
		case <-time.After(settle - max(age, 0)):
		case <-ctx.Done():
		}
	}
	if file.Changed() {
		return fileState{}, textfile.ErrChanged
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
	// The last octets of a compressed file say nothing, and its reader notices a cut itself.
	start := make([]byte, textfile.MarkSize)
	if n, _ := file.ReadAt(start, 0); textfile.IsPacked(start[:n]) {
		return fileState{FileInfo: info}, nil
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

// A cancelableFile stops a long load when the server stops.
type cancelableFile struct {
	io.ReadCloser
	canceled func() error
}

func (f cancelableFile) Read(p []byte) (int, error) {
	if err := f.canceled(); err != nil {
		return 0, err
	}
	return f.ReadCloser.Read(p)
}
