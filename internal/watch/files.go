// Package watch notices when files change, and keeps a reload from reading one
// that is half written.
package watch

import (
	"context"
	"fmt"
	"io"
	"os"
	"time"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/textfile"
)

// maxSettle is the longest that a changed file must stay the same before it is read.
const maxSettle = time.Second

// Files is the files that one load opens, such as a zone file and its includes.
// It is not safe for concurrent use.
type Files struct {
	history *History
	settle  time.Duration
	// tried holds each file as the last Read found it, or nil if it was missing.
	tried  map[string]os.FileInfo
	failed bool
}

// NewFiles watches nothing until its first Read. The interval is that between checks.
func NewFiles(history *History, interval time.Duration) *Files {
	return &Files{history: history, settle: min(interval, maxSettle)}
}

// Changed reports whether a file differs from what the last Read found. It follows
// each path anew, so that it notices a rename or a symlink swap.
func (f *Files) Changed() bool {
	for path, before := range f.tried {
		now, _ := os.Stat(path)
		if (before == nil) != (now == nil) || now != nil && (!textfile.SameVersion(before, now) || changeTime(before) != changeTime(now)) {
			return true
		}
	}
	return false
}

// Failed reports whether the last Read returned an error.
func (f *Files) Failed() bool { return f.failed }

// Read calls load with an Opener that refuses files which seem half written.
func (f *Files) Read(ctx context.Context, load func(textfile.Opener) error) error {
	f.tried = map[string]os.FileInfo{}
	opened := map[string]fileState{}
	err := load(func(path string) (io.ReadCloser, error) {
		info, _ := os.Stat(path)
		f.tried[path] = info
		// Opening a pipe would block, and it could not be read a second time.
		if info != nil && !info.Mode().IsRegular() {
			return nil, fmt.Errorf("%s: is not a regular file", path)
		}
		file, err := textfile.Open(path)
		if err != nil {
			return nil, err
		}
		state, err := inspect(ctx, file, f.history.lastGood(path), f.settle)
		if err != nil {
			_ = file.Close()
			return nil, fmt.Errorf("%s: %w", path, err)
		}
		opened[path] = state
		return cancelableFile{file, ctx.Err}, nil
	})
	f.failed = err != nil
	if err == nil {
		f.history.remember(opened)
	}
	return err
}
