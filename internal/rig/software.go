//go:build unix

package rig

import (
	"fmt"
	"strings"
	"testing"
)

// A Software is one of the authoritative servers Knot, NSD and BIND.
type Software struct {
	Name       string
	ConfigFile string

	command    []string
	zoneConfig func(port string, z Zone) string
	confine    func(d *Daemon, config string) string
}

// Authoritatives returns Knot, NSD and BIND.
func Authoritatives() []Software { return []Software{Knot(), NSD(), BIND()} }

// Start runs a server for z.
func (s Software) Start(tb testing.TB, z Zone) *Daemon {
	tb.Helper()
	return NewDaemon(tb).StartZone(s, z)
}

// A Zone says how a Software serves भारत. A primary keeps changes for IXFR.
type Zone struct {
	Text    string // the zone file of a primary
	Primary *Peer  // for a secondary, in place of Text
	Notify  []Peer
	Key     *Key // signs NOTIFY and all transfers, in and out; without it, loopback may transfer. An unsigned NOTIFY is always taken.

	Dynamic bool     // loopback may send updates (Knot and BIND)
	Sign    bool     // with NSEC3 (Knot and BIND)
	OptOut  bool     // for Sign (Knot)
	Modules []Module // for all queries (Knot)
}

const zoneFileName = "db"

// joinFor returns the format once for each peer, with its port in it.
func joinFor(peers []Peer, format string) string {
	var text strings.Builder
	for _, peer := range peers {
		fmt.Fprintf(&text, format, peer.Port)
	}
	return text.String()
}
