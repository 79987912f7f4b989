//go:build unix

package rig

import (
	"fmt"
	"os"
	"path/filepath"
	"syscall"
	"testing"

	"github.com/miekg/dns"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/testenv"
)

// A Daemon is a DNS server that is not ours.
type Daemon struct {
	*Process
	Peer
	Dir string
}

// NewDaemon chooses a server's address and directory, for others that must know them
// before it starts. The directory's path is short enough for a control socket.
func NewDaemon(tb testing.TB) *Daemon {
	tb.Helper()
	dir, err := os.MkdirTemp("", "dns")
	Must(tb, err)
	tb.Cleanup(func() { _ = os.RemoveAll(dir) })
	return &Daemon{Peer: NewPeer(tb), Dir: dir}
}

// Write swaps or creates a file in the server's directory, in one step.
func (d *Daemon) Write(name, content string) {
	d.t.Helper()
	testenv.Replace(d.t, filepath.Join(d.Dir, name), content)
}

// Run runs an outside program, such as knotc, in the server's directory.
func (d *Daemon) Run(program string, args ...string) string {
	d.t.Helper()
	return Run(d.t, d.Dir, testenv.Program(d.t, program), args...)
}

// Restart stops the server if it runs, and starts it again in the same way.
func (d *Daemon) Restart() {
	d.t.Helper()
	d.Stop()
	d.spawn(d.Cmd.Path, d.Cmd.Args[1:]...)
}

// spawn waits until the server replies to a query, whatever it says.
func (d *Daemon) spawn(program string, args ...string) {
	d.t.Helper()
	d.Process = Spawn(d.t, d.Dir, testenv.Program(d.t, program), args...)
	Eventually(d.t, program+" to reply", func() bool {
		if d.Exited() {
			d.t.Fatalf("%s has exited:\n%s", program, d.Log())
		}
		_, err := d.Try(dns.Client{}, Question(Bharat))
		return err == nil
	})
}

// Publish has a primary that is not Dynamic or signing load another zone file, and
// waits until it serves that serial.
func (d *Daemon) Publish(serial uint32, zone string) {
	d.t.Helper()
	d.Write(zoneFileName, zone)
	Must(d.t, d.Cmd.Process.Signal(syscall.SIGHUP))
	d.AwaitSerial(serial)
}

// StartZone runs a server for z, and waits for the zone if the server is its primary.
func (d *Daemon) StartZone(software Software, z Zone) *Daemon {
	d.t.Helper()
	if z.Primary == nil {
		d.Write(zoneFileName, z.Text)
	}
	d.StartConfig(software, software.zoneConfig(d.Port, z))
	if z.Primary == nil {
		d.AwaitZone()
	}
	return d
}

// StartConfig runs a server with this configuration, which says where it listens. It adds
// what keeps the server in its directory, on loopback, and from asking any other host.
func (d *Daemon) StartConfig(software Software, config string) *Daemon {
	d.t.Helper()
	d.Write(software.ConfigFile, software.confine(d, config))
	d.spawn(software.command[0], software.command[1:]...)
	return d
}

// StartDnsdist runs a proxy in front of backend.
func StartDnsdist(tb testing.TB, backend Peer) *Daemon {
	tb.Helper()
	d := NewDaemon(tb)
	d.Write("dnsdist.conf", fmt.Sprintf("setSecurityPollSuffix(\"\")\nsetLocal(%q)\nnewServer({address=%q}):setUp()\n", d.Address, backend.Address))
	d.spawn("dnsdist", "--supervised", "--disable-syslog", "-C", "dnsdist.conf")
	return d
}
