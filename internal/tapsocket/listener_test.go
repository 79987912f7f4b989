//go:build unix

package tapsocket

import (
	"io"
	"io/fs"
	"net"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/rig"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/testenv"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/traffic"
)

// A recording is an open listener, with the names and the warnings that it gave.
type recording struct {
	*Listener
	mu              sync.Mutex
	names, warnings []string
}

func record(t *testing.T, path string) *recording {
	t.Helper()
	r := &recording{}
	note := func(list *[]string, text string) {
		r.mu.Lock()
		defer r.mu.Unlock()
		*list = append(*list, text)
	}
	r.Listener = New(path, func(q traffic.Query) { note(&r.names, q.Name) }, func(message string) { note(&r.warnings, message) })
	rig.Must(t, r.Open())
	t.Cleanup(r.Close)
	return r
}

// finish sends a last query, and wants exactly the names before it and that one warning, if any.
func (r *recording) finish(t *testing.T, sender *testenv.DnstapSender, warning string, names ...string) {
	t.Helper()
	sender.Ask("last.")
	sender.Stop()
	r.Close()
	if want := slices.Concat(names, []string{"last."}); !slices.Equal(r.names, want) {
		t.Errorf("got %q, want %q", r.names, want)
	}
	if len(r.warnings) != min(len(warning), 1) || !strings.Contains(strings.Join(r.warnings, ""), warning) {
		t.Errorf("got the warnings %q, want %q", r.warnings, warning)
	}
}

func (r *recording) awaitConnections(t *testing.T, n int) {
	t.Helper()
	rig.Eventually(t, "the number of connections", func() bool { return r.Connections() == n })
}

func TestTheModeDoesNotDependOnTheUmask(t *testing.T) {
	for _, umask := range []int{0, 0o077} {
		before := syscall.Umask(umask)
		r := record(t, testenv.SocketPath(t))
		syscall.Umask(before)
		if file, err := os.Lstat(r.path); err != nil || file.Mode() != fs.ModeSocket|0o660 {
			t.Errorf("umask %o: got %v, %v", umask, file, err)
		}
	}
}

func TestPathsThatCannotBeUsed(t *testing.T) {
	live := record(t, testenv.SocketPath(t))
	dir := filepath.Dir(live.path)
	file, link, datagram := testenv.Write(t, filepath.Join(dir, "file"), "data"), filepath.Join(dir, "link"), filepath.Join(dir, "datagram")
	rig.Must(t, os.Symlink(live.path, link))
	conn, err := net.ListenPacket("unixgram", datagram)
	rig.Must(t, err)
	defer conn.Close()
	for path, want := range map[string]string{
		file: "is not a socket", dir: "is not a socket", link: "is not a socket",
		live.path: "another process listens", datagram: "may be in use",
		filepath.Join(dir, strings.Repeat("x", 108)): "choose a shorter one",
		filepath.Join(dir, "none", "socket"):         "no such file",
	} {
		before, _ := os.Lstat(path)
		l := New(path, nil, nil)
		for _, err := range []error{l.Check(), l.Open()} {
			if err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("%s: got %v, want %q", path, err, want)
			}
		}
		l.Close()
		if after, _ := os.Lstat(path); (before != nil || after != nil) && !os.SameFile(before, after) {
			t.Errorf("%s has changed", path)
		}
	}
	live.finish(t, testenv.NewDnstapSender(t, live.path), "")
}

func TestAStaleSocketIsReplaced(t *testing.T) {
	path := testenv.SocketPath(t)
	stale, err := net.ListenUnix("unix", &net.UnixAddr{Name: path})
	rig.Must(t, err)
	stale.SetUnlinkOnClose(false)
	rig.Must(t, stale.Close())
	record(t, path).finish(t, testenv.NewDnstapSender(t, path), "")
}

func TestCheckAndCloseLeaveNoFile(t *testing.T) {
	path := testenv.SocketPath(t)
	rig.Must(t, New(path, nil, nil).Check())
	if _, err := os.Lstat(path); err == nil {
		t.Error("Check left a file")
	}
	record(t, path).Close()
	if _, err := os.Lstat(path); err == nil {
		t.Error("Close left a file")
	}
}

func TestASocketThatWasRemovedComesBackAndKeepsItsSenders(t *testing.T) {
	r := record(t, testenv.SocketPath(t))
	early := testenv.NewDnstapSender(t, r.path)
	rig.Must(t, os.Remove(r.path))
	rig.Must(t, r.Open())
	early.Ask("early.")
	early.Stop()
	r.finish(t, testenv.NewDnstapSender(t, r.path), "", "early.")
}

func TestCloseSparesAFileThatTookTheSocketsPlace(t *testing.T) {
	r := record(t, testenv.SocketPath(t))
	testenv.Replace(t, r.path, "data")
	if r.Close(); testenv.Read(t, r.path) != "data" {
		t.Error("the file has changed")
	}
}

func TestAFaultySenderIsCountedAndHarmsNoOther(t *testing.T) {
	for warning, octets := range map[string]string{
		"over the limit of 192 KiB":   "\x00\x03\x00\x01",
		"a control frame is damaged":  "\x00\x00\x00\x00\xFF\xFF\xFF\xFF",
		"content type is not dnstap":  "\x00\x00\x00\x00\x00\x00\x00\x0D\x00\x00\x00\x04\x00\x00\x00\x01\x00\x00\x00\x01x",
		"ended in the middle of it":   "\x00\x00\x00\x09half",
		"not a dnstap message (this ": "\x00\x03\x00\x00" + strings.Repeat("\xFF", 192<<10),
	} {
		t.Run(warning, func(t *testing.T) {
			r := record(t, testenv.SocketPath(t))
			good := testenv.NewDnstapSender(t, r.path)
			for range 3 {
				conn := testenv.NewDnstapSender(t, r.path).Conn.(*net.UnixConn)
				_, err := io.WriteString(conn, octets)
				rig.Must(t, err)
				rig.Must(t, conn.CloseWrite())
				r.awaitConnections(t, 1)
			}
			if r.finish(t, good, warning); r.Unreadable() != 3 {
				t.Errorf("counted %d", r.Unreadable())
			}
		})
	}
}

func TestADamagedMessageKeepsTheConnectionButALongFrameEndsIt(t *testing.T) {
	r := record(t, testenv.SocketPath(t))
	sender := testenv.NewDnstapSender(t, r.path)
	sender.Send([]byte("junk"), testenv.DnstapQuery(t, "after."))
	_, err := io.WriteString(sender.Conn, "\xFF\xFF\xFF\xFF")
	rig.Must(t, err)
	r.awaitConnections(t, 0)
	if r.Close(); !slices.Equal(r.names, []string{"after."}) || r.Unreadable() != 2 {
		t.Errorf("got %q, and %d unreadable", r.names, r.Unreadable())
	}
}

// setSilence stands for the passing of time.
func (r *recording) setSilence(silence time.Duration) {
	r.senders.mu.Lock()
	defer r.senders.mu.Unlock()
	for _, s := range r.senders.all {
		s.lastRead.Store(int64(time.Since(started) - silence))
	}
}

func TestAtTheLimitOnlyASilentSenderLosesItsPlace(t *testing.T) {
	r := record(t, testenv.SocketPath(t))
	quiet := testenv.NewDnstapSender(t, r.path)
	quiet.Ask("quiet.")
	rig.Eventually(t, "the query", func() bool {
		r.mu.Lock()
		defer r.mu.Unlock()
		return len(r.names) > 0
	})
	for range maxSenders - 1 {
		stalled, err := net.Dial("unix", r.path)
		rig.Must(t, err)
		defer stalled.Close()
	}
	r.awaitConnections(t, maxSenders)

	r.setSilence(-time.Hour)
	if _, err := testenv.DialDnstap(t, r.path); err == nil {
		t.Error("a sender over the limit was let in")
	}
	r.setSilence(maxSilence)
	late := testenv.NewDnstapSender(t, r.path)
	if r.Connections() != maxSenders {
		t.Errorf("there are %d connections", r.Connections())
	}
	late.Ask("late.")
	late.Stop()
	r.finish(t, quiet, "128 senders are active", "quiet.", "late.")
}
