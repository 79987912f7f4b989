//go:build unix

package test

import (
	"context"
	"fmt"
	"io/fs"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"runtime/debug"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/testenv"
)

var binaries struct {
	sync.Mutex
	dir string
}

func TestMain(m *testing.M) {
	var err error
	if binaries.dir, err = os.MkdirTemp("", "idnpolicy-test"); err != nil {
		panic(err)
	}
	defer os.RemoveAll(binaries.dir)
	m.Run()
}

// binary builds a command once. Under -race, it has the race detector too.
func binary(tb testing.TB, name string, tags ...string) string {
	tb.Helper()
	binaries.Lock()
	defer binaries.Unlock()
	path := filepath.Join(binaries.dir, strings.Join(append(tags, name), "-"))
	if _, err := os.Stat(path); err == nil {
		return path
	}
	// go test caches a result until a file that the test itself looked at changes.
	must(tb, filepath.WalkDir(testenv.Root(), func(source string, entry fs.DirEntry, err error) error {
		if err == nil && entry.Name() == ".git" {
			return fs.SkipDir
		}
		_, _ = os.Stat(source)
		return err
	}))
	args := []string{"build", "-o", path, "-tags", strings.Join(tags, ",")}
	if info, _ := debug.ReadBuildInfo(); slices.Contains(info.Settings, debug.BuildSetting{Key: "-race", Value: "true"}) {
		args = append(args, "-race")
	}
	run(tb, testenv.Root(), "go", append(args, "./cmd/"+name)...)
	return path
}

func must(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

// run runs a program to its end, and returns all that it printed.
func run(tb testing.TB, dir, program string, args ...string) string {
	tb.Helper()
	cmd := exec.Command(program, args...)
	cmd.Dir = dir
	out, err := cmd.CombinedOutput()
	if err != nil {
		tb.Fatalf("%s %v: %v\n%s", program, args, err, out)
	}
	return string(out)
}

// A process is a server that runs until its test ends.
type process struct {
	tb      testing.TB
	cmd     *exec.Cmd
	logPath string
	exited  chan struct{}
}

func spawn(tb testing.TB, dir, program string, args ...string) *process {
	tb.Helper()
	logFile, err := os.CreateTemp(tb.TempDir(), "log")
	must(tb, err)
	defer logFile.Close()

	ctx, cancel := context.WithTimeout(context.Background(), time.Hour)
	p := &process{tb: tb, cmd: exec.CommandContext(ctx, program, args...), logPath: logFile.Name(), exited: make(chan struct{})}
	p.cmd.Dir, p.cmd.Stdout, p.cmd.Stderr, p.cmd.SysProcAttr = dir, logFile, logFile, dieWithParent()
	p.cmd.Cancel = func() error { return p.cmd.Process.Signal(syscall.SIGTERM) }
	p.cmd.WaitDelay = 10 * time.Second
	tb.Cleanup(cancel)
	must(tb, p.cmd.Start())
	go func() {
		_ = p.cmd.Wait()
		close(p.exited)
	}()
	tb.Cleanup(func() {
		cancel()
		<-p.exited
		log := p.log()
		if i := max(strings.Index(log, "DATA RACE"), strings.Index(log, "panic")); i >= 0 {
			tb.Errorf("%s: %.6000s", program, log[i:])
		} else if tb.Failed() {
			tb.Logf("%s:\n%s", program, log[max(len(log)-3000, 0):])
		}
	})
	return p
}

func (p *process) log() string { return testenv.Read(p.tb, p.logPath) }

// awaitLog waits until the log has text in it n times.
func (p *process) awaitLog(text string, n int) {
	p.tb.Helper()
	eventually(p.tb, fmt.Sprintf("%q in the log", text), func() bool {
		select {
		case <-p.exited:
			p.tb.Fatalf("%s has exited:\n%s", p.cmd.Path, p.log())
		default:
		}
		return strings.Count(p.log(), text) >= n
	})
}

func eventually(tb testing.TB, what string, done func() bool) {
	tb.Helper()
	for deadline := time.Now().Add(time.Minute); !done(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			tb.Fatalf("gave up waiting for %s", what)
		}
	}
}

var portsTried atomic.Int32

// freeAddress returns a loopback address that is free for UDP and TCP. It stays
// below the ephemeral ports, which a client could take before the server binds.
func freeAddress() (address, port string) {
	for {
		port = fmt.Sprint(10_000 + (os.Getpid()*400+int(portsTried.Add(1)))%20_000)
		address = "127.0.0.1:" + port
		tcp, err := net.Listen("tcp", address)
		if err != nil {
			continue
		}
		udp, err := net.ListenPacket("udp", address)
		if _ = tcp.Close(); err == nil {
			_ = udp.Close()
			return address, port
		}
	}
}
