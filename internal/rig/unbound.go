//go:build unix

package rig

import (
	"fmt"
	"path/filepath"
	"testing"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/testenv"
)

// A Daemon is a DNS server that is not ours.
type Daemon struct {
	*Process
	Peer
	Dir string
}

// StartUnbound runs a resolver that sends every query to upstream. Its queries leave
// from loopback, so none can reach another host. The settings continue its server clause.
func StartUnbound(tb testing.TB, dir string, upstream Peer, settings string) *Daemon {
	tb.Helper()
	d := &Daemon{Peer: NewPeer(tb), Dir: dir}
	config := testenv.Write(tb, filepath.Join(dir, "unbound"+d.Port+".conf"), fmt.Sprintf(`
stub-zone:
	name: "."
	stub-addr: 127.0.0.1@%[1]s
stub-zone:
	name: "%[2]s"
	stub-addr: 127.0.0.1@%[1]s
server:
	interface: 127.0.0.1@%[3]s
	outgoing-interface: 127.0.0.1
	do-ip6: no
	do-not-query-localhost: no
	directory: "%[4]s"
	username: ""
	chroot: ""
	pidfile: ""
	use-syslog: no
	trust-anchor-signaling: no
%[5]s
`, upstream.Port, Bharat, d.Port, dir, settings))
	d.Process = Spawn(tb, dir, testenv.Program(tb, "unbound"), "-d", "-c", config)
	d.AwaitLog("start of service", 1)
	return d
}

// UnboundRPZ returns the settings with which Unbound loads a policy zone from a file.
func UnboundRPZ(file string) string {
	return "module-config: \"respip iterator\"\nrpz:\nname: variants.rpz\nzonefile: " + file
}
