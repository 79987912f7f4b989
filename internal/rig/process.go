//go:build unix

package rig

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/testenv"
)

// Must ends the test on an error.
func Must(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

// Eventually waits until done says so, and ends the test after a minute.
func Eventually(tb testing.TB, what string, done func() bool) {
	tb.Helper()
	for deadline := time.Now().Add(time.Minute); !done(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			tb.Fatalf("gave up waiting for %s", what)
		}
	}
}

// Run runs a program that must succeed, and returns all that it printed.
func Run(tb testing.TB, dir, program string, args ...string) string {
	tb.Helper()
	out, status := RunStatus(tb, dir, program, args...)
	if status != 0 {
		tb.Fatalf("%s %v: exit status %d\n%s", program, args, status, out)
	}
	return out
}

// RunStatus runs a program to its end, and returns all that it printed and its exit status.
func RunStatus(tb testing.TB, dir, program string, args ...string) (out string, status int) {
	tb.Helper()
	cmd := exec.CommandContext(tb.Context(), program, args...)
	cmd.Dir, cmd.SysProcAttr = dir, dieWithParent()
	printed, err := cmd.CombinedOutput()
	if cmd.ProcessState == nil {
		tb.Fatal(err)
	}
	return string(printed), cmd.ProcessState.ExitCode()
}

// A Process is a server that runs until its test ends.
type Process struct {
	Cmd *exec.Cmd

	tb      testing.TB
	logPath string
	cancel  context.CancelFunc
	exited  chan struct{}
}

// Spawn starts a server. The test fails if its log shows a panic or a data race.
func Spawn(tb testing.TB, dir, program string, args ...string) *Process {
	tb.Helper()
	logFile, err := os.CreateTemp(tb.TempDir(), "log")
	Must(tb, err)
	defer logFile.Close()

	ctx, cancel := context.WithTimeout(context.Background(), time.Hour)
	tb.Cleanup(cancel)
	p := &Process{Cmd: exec.CommandContext(ctx, program, args...), tb: tb, logPath: logFile.Name(), cancel: cancel, exited: make(chan struct{})}
	p.Cmd.Dir, p.Cmd.Stdout, p.Cmd.Stderr, p.Cmd.SysProcAttr = dir, logFile, logFile, dieWithParent()
	p.Cmd.Cancel = func() error { return p.Cmd.Process.Signal(syscall.SIGTERM) }
	p.Cmd.WaitDelay = 10 * time.Second
	Must(tb, p.Cmd.Start())
	go func() {
		_ = p.Cmd.Wait()
		close(p.exited)
	}()
	tb.Cleanup(func() {
		p.Stop()
		log := p.Log()
		if i := max(strings.Index(log, "DATA RACE"), strings.Index(log, "panic")); i >= 0 {
			tb.Errorf("%s: %.6000s", program, log[i:])
		} else if tb.Failed() {
			tb.Logf("%s:\n%s", program, log[max(len(log)-3000, 0):])
		}
	})
	return p
}

// Stop sends SIGTERM, and waits for the process to end.
func (p *Process) Stop() {
	p.cancel()
	<-p.exited
}

// Kill ends the process as kill -9 does.
func (p *Process) Kill() {
	_ = p.Cmd.Process.Kill() // it may have ended already
	<-p.exited
}

// Exited reports whether the process has ended.
func (p *Process) Exited() bool {
	select {
	case <-p.exited:
		return true
	default:
		return false
	}
}

// Log returns all that the process has printed.
func (p *Process) Log() string { return testenv.Read(p.tb, p.logPath) }

// AwaitLog waits until the log has text in it n times.
func (p *Process) AwaitLog(text string, n int) {
	p.tb.Helper()
	Eventually(p.tb, fmt.Sprintf("%q in the log", text), func() bool {
		exited := p.Exited()
		found := strings.Count(p.Log(), text) >= n
		if exited && !found {
			p.tb.Fatalf("%s has exited:\n%s", p.Cmd.Path, p.Log())
		}
		return found
	})
}
