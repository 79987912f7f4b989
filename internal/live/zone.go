// Package live keeps the zones of a directive current while a server runs. It
// polls their sources and files, and keeps the last good data when one fails.
//
// Queries see only snapshots, which are immutable and are replaced whole.
package live

import (
	"sync/atomic"
	"time"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/judge"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/relay"
)

// A Logger takes what the operator should know.
type Logger = relay.Logger

// A Snapshot is a zone's data at one moment.
type Snapshot struct {
	*judge.Zone
	Invalid, Collisions int
	// Loaded is when the registered labels were last loaded or changed, or zero.
	Loaded time.Time
	// Serial is nil if the labels come from no zone.
	Serial *uint32
}

// A Zone is one of a directive's zones. It is safe for concurrent use.
type Zone struct {
	Name string
	// Stats is set by Keeper.Connect.
	Stats *Stats
	// Relay is nil unless the zone is relayed. filteredBy holds the block's relays at or above the zone.
	Relay      *relay.Relay
	filteredBy []*relay.Relay

	current atomic.Pointer[Snapshot]
	awaited atomic.Bool
	// failing counts the things that the zone depends on whose last load failed.
	failing atomic.Int32
	// lacksRecords is set if the source has none of the zone's own records, or only glue.
	lacksRecords atomic.Bool
	// tooManyToRecord is set while the maximum keeps loads out of the ledger.
	tooManyToRecord atomic.Bool
}

// Snapshot returns the current data, without a lock.
func (z *Zone) Snapshot() *Snapshot { return z.current.Load() }

// Awaited is true until the first load, or until it is clear that there is no source.
func (z *Zone) Awaited() bool { return z.awaited.Load() }

// Failing reports whether the zone is judged by old data, because a load failed.
func (z *Zone) Failing() bool { return z.failing.Load() > 0 }
