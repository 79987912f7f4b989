package rig

import (
	"runtime"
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

// CPUSeconds returns what this process spends on some work, without the garbage of earlier work.
func CPUSeconds(work func()) float64 {
	var before, after unix.Timespec
	runtime.GC()
	_ = unix.ClockGettime(unix.CLOCK_PROCESS_CPUTIME_ID, &before) // every Linux has this clock
	work()
	_ = unix.ClockGettime(unix.CLOCK_PROCESS_CPUTIME_ID, &after)
	return time.Duration(after.Nano() - before.Nano()).Seconds()
}
