package rig

import (
	"syscall"
	"time"

	"golang.org/x/sys/unix"
)

// dieWithParent ends a server even if the test binary is killed.
func dieWithParent() *syscall.SysProcAttr { return &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL} }

// CPUTime returns what the process has spent so far, in all its threads.
func (p *Process) CPUTime() time.Duration {
	var spent unix.Timespec
	Must(p.tb, unix.ClockGettime(int32(^p.Cmd.Process.Pid<<3|2), &spent)) // as clock_getcpuclockid(3) has it
	return time.Duration(spent.Nano())
}
