// Package source says where the registered names of a zone come from: from
// lists, from a zone that CoreDNS serves, or by transfer from a primary.
package source

import (
	"context"
	"errors"
	"time"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/lists"
)

// A Source gives the registered names of some zones, and follows their changes.
// It starts no goroutine: its owner decides when to fetch, and makes one call at
// a time.
type Source interface {
	// Zones returns the canonical names of the zones. They never change.
	Zones() []string

	// Fetch reports what has happened since the last Fetch that succeeded.
	//
	// If nothing has, and all is false, it returns an Update with neither Whole nor Moved.
	//
	// If it knows exactly which labels came and went, and all is false, it may
	// set Moved and return them as Changes. Only a source of one zone may do that.
	//
	// Otherwise it calls into.Begin, gives every name to into.Add, and sets Whole.
	// It may start over by calling Begin again. The owner sets all when it has
	// nothing that changes could be applied to.
	//
	// If it returns an error, the owner throws away whatever into was given, and
	// keeps its last good data. ErrNotYet and ErrNoZone are no failures. Any other
	// error must read the same for as long as its cause lasts, because the owner
	// logs each text once. Fetch must return soon after ctx ends.
	Fetch(ctx context.Context, all bool, into Receiver) (Update, error)
}

// A Notified source can learn that it should be fetched ahead of time.
type Notified interface {
	Source
	// Notified delivers a value when a Fetch is likely to bring news.
	Notified() <-chan struct{}
}

// A Receiver takes all the names of a source.
type Receiver interface {
	// Begin forgets the names that were added so far.
	Begin()
	// Add takes a name at or beneath a registered label. Names may repeat, and
	// may lie outside the zones. The source stops at an error, and returns it.
	Add(lists.Entry) error
}

// An Update is the result of a Fetch.
type Update struct {
	// Whole is set if the Receiver now has all the names.
	Whole bool
	// Moved is set if the source has a new version. Unless Whole is set, Changes
	// then holds the difference, which may be none.
	Moved bool
	Changes
	// Delegated is set, with Whole or Moved, if the source has only a parent's
	// delegation of the zone. Its names are then mere glue.
	Delegated bool
	// Serial is that of the zone's SOA. It is nil if the names come from no zone.
	Serial *uint32
	// Warnings holds what the operator should know of this data.
	Warnings []string
	// Setback is a failure that the source got round, as by asking another primary.
	Setback error
	// Rest is how long the owner should wait between two notifications that it follows.
	Rest time.Duration
}

// MinRest is the least Rest. It keeps a flood of NOTIFYs, whose address anyone can
// forge, from becoming a flood of queries to the primary.
const MinRest = 50 * time.Millisecond

// Changes holds labels directly under the zone, in canonical spelling. None is in both lists.
type Changes struct{ Added, Removed []string }

// Empty reports whether no label came or went.
func (c Changes) Empty() bool { return len(c.Added)+len(c.Removed) == 0 }

var (
	// ErrNotYet means that the source has never had the zone, but expects it.
	ErrNotYet = errors.New("nothing to load yet")
	// ErrNoZone means that the source has never had the zone, and is not worth waiting for.
	ErrNoZone = errors.New("nothing says which labels are registered")
)
