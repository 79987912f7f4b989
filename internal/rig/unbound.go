//go:build unix

package rig

import (
	"fmt"
	"path/filepath"
	"testing"

	"github.com/miekg/dns"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/testenv"
)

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

// StartValidator runs an Unbound that trusts the keys with which upstream signs भारत.
// It asks upstream about every name, rather than deny one from its cache.
func StartValidator(tb testing.TB, upstream Peer) *Daemon {
	tb.Helper()
	var anchors string
	Eventually(tb, "the zone to be signed", func() bool {
		for _, rr := range upstream.Exchange("tcp", new(dns.Msg).SetQuestion(Bharat, dns.TypeDNSKEY)).Answer {
			anchors += rr.String() + "\n"
		}
		return anchors != ""
	})
	return StartUnbound(tb, Files{"anchors": anchors}.Write(tb), upstream, "trust-anchor-file: anchors\naggressive-nsec: no\nval-log-level: 2")
}
