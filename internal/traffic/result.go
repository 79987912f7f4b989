package traffic

import (
	"errors"
	"fmt"
	"io"
	"slices"
)

// A Result says how much of a file was read.
type Result struct {
	Queries int
	// Skips has one entry for each cause, in the order in which they were met.
	Skips []Skip
	// Unfinished is set if damage hid the rest of the file, however long that is.
	Unfinished bool
}

// Skipped returns how many packets, messages or lines could not be read.
func (r Result) Skipped() (total int) {
	for _, skip := range r.Skips {
		total += skip.Count
	}
	return total
}

// A Skip counts what could not be read for one cause.
type Skip struct {
	Cause string
	// Unit is "packet", "message" or "line".
	Unit  string
	Count int
	// First is the number of the first such unit in the file, counting from 1.
	First int
}

func (s Skip) String() string {
	if s.Count == 1 {
		return fmt.Sprintf("skipped %s %d: %s", s.Unit, s.First, s.Cause)
	}
	return fmt.Sprintf("skipped %d %ss, first %s %d: %s", s.Count, s.Unit, s.Unit, s.First, s.Cause)
}

// maxCauses bounds the list of skips, since a cause may name a protocol's number.
const maxCauses = 30

const (
	causeCutShort        = "the file ends in the middle of it"
	causeDamaged         = "the file is damaged here"
	causeBadPacket       = "a header of the packet is damaged"
	causeSnapped         = "cut off before the end of the name; capture whole packets, with tcpdump -s 0"
	causeNotDNS          = "not a DNS message with one question"
	causeMissingPart     = "a part of the TCP stream is not in the capture"
	causeMissingFragment = "the name goes on in an IP fragment that is not in the capture; a filter for a port leaves those out"
	causeNotDnstap       = "not a dnstap message"
	causeLongFrame       = "over the limit of 192 KiB a frame"
	causeNoDNSMessage    = `the query itself was not recorded; in CoreDNS, add "full" to the dnstap line`
	causeNotAQuery       = "not a query in a known format"
	causeLongLine        = "over the limit of 64 KiB a line"
	causeLostName        = `Unbound has logged "?" or "&" in place of a part of the name`
	causeLostLine        = "it repeats a line of an earlier file; join the files with cat"
	causeRepeats         = "it is repeated more than 1,000,000 times"
	causeOthers          = "other causes"
)

var errDamaged = errors.New(causeDamaged)

// A recorder takes what the reader of a format finds.
type recorder struct {
	Result
	visit func(Query)
	// onSkip, if it is set, takes the place of the list of skips.
	onSkip func(cause string)
	// unit and position say where the reader is.
	unit     string
	position int

	// These describe a file that has no query.
	format, unknownLine string
	others              [otherKinds]int
}

func (r *recorder) query(q Query) {
	r.Queries++
	r.visit(q)
}

func (r *recorder) skip(cause string) {
	if r.onSkip != nil {
		r.onSkip(cause)
		return
	}
	i := slices.IndexFunc(r.Skips, func(s Skip) bool { return s.Cause == cause })
	if i < 0 && len(r.Skips) >= maxCauses && cause != causeOthers {
		r.skip(causeOthers)
		return
	}
	if i < 0 {
		i = len(r.Skips)
		r.Skips = append(r.Skips, Skip{Cause: cause, Unit: r.unit, First: r.position})
	}
	r.Skips[i].Count++
}

// stop records the error that ends a file early.
func (r *recorder) stop(err error) {
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		r.skip(causeCutShort)
		return
	}
	r.Unfinished = true
	r.skip(fmt.Sprintf("the rest of the file cannot be read: %v", err))
}
