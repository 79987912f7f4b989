package relay

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"sync"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/xfr"
)

// An acceptFile has lines of a zone and a primary's serial, with which the operator lets
// a version past the guards. The relays of a directory share it, and each reads its own lines.
type acceptFile struct{ path, zone string }

// rewriting keeps one relay from bringing back a line that another has removed.
var rewriting sync.Mutex

func (r *Relay) acceptFile() acceptFile {
	return acceptFile{filepath.Join(r.settings.Relay, "accept"), r.apex}
}

// command returns the shell command that accepts a serial, from any directory.
func (f acceptFile) command(serial uint32) string {
	path, err := filepath.Abs(f.path)
	if err != nil {
		path = f.path
	}
	return fmt.Sprintf("echo %s %d >> %s", shellWord(f.zone), serial, shellWord(path))
}

var plainWord = regexp.MustCompile(`^[\w./-]+$`)

func shellWord(text string) string {
	if plainWord.MatchString(text) {
		return text
	}
	return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'"
}

// serialIn reads a line, and reports whether it is about our zone.
func (f acceptFile) serialIn(line string) (serial uint32, ours bool) {
	words := strings.Fields(line)
	if len(words) != 2 {
		return 0, false
	}
	zone, _ := dnsname.Parse(words[0])
	number, err := strconv.ParseUint(words[1], 10, 32)
	return uint32(number), err == nil && zone == f.zone
}

func (f acceptFile) serials() (serials []uint32, err error) {
	text, err := os.ReadFile(f.path)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("%w; let the server's user read it", err)
	}
	for line := range strings.Lines(string(text)) {
		if serial, ours := f.serialIn(line); ours {
			serials = append(serials, serial)
		}
	}
	return serials, nil
}

// removeUpTo removes our lines that a version has used or passed, so that each counts once.
func (f acceptFile) removeUpTo(taken uint32) error {
	rewriting.Lock()
	defer rewriting.Unlock()
	text, _ := os.ReadFile(f.path) // serials reports a failure
	var kept []byte
	for line := range strings.Lines(string(text)) {
		if serial, ours := f.serialIn(line); !ours || xfr.IsNewer(serial, taken) {
			kept = append(kept, line...)
		}
	}
	switch len(kept) {
	case len(text):
		return nil
	case 0:
		return os.Remove(f.path)
	}
	// The file may be root's, but the directory is ours.
	if err := os.WriteFile(f.path+".new", kept, 0o644); err != nil {
		return err
	}
	return os.Rename(f.path+".new", f.path)
}
