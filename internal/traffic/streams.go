package traffic

import (
	"net/netip"
	"time"
)

// A direction is one half of a TCP connection.
type direction struct{ from, to netip.AddrPort }

// A segment is the content of one TCP packet.
type segment struct {
	sequence           uint32
	syn, ack, fin, rst bool
	data               []byte
	// size is how many octets were sent. It is above len(data) in a snapped packet.
	size int
	time time.Time
}

// The limits that keep a flood of connections from filling the memory.
const (
	maxRecentStreams = 1 << 15
	maxHeldOctets    = 8 << 20
)

// streams follows the TCP connections that were active last. A closed one is
// kept too, so that a late retransmission is not taken for a new query.
type streams struct {
	out *recorder
	// When recent is full, the streams in older are dropped, and recent takes its place.
	recent, older map[direction]*stream
	// held is the memory of all the segments that wait for an earlier one.
	held int
}

func newStreams(out *recorder) *streams {
	return &streams{out: out, recent: map[direction]*stream{}, older: map[direction]*stream{}}
}

func (all *streams) read(d direction, seg segment) {
	opens, closes := seg.syn, seg.fin || seg.rst
	if seg.rst {
		seg.data, seg.size = nil, 0 // the data of a reset is an error text, and no part of the stream
	}
	if opens {
		seg.sequence++
	}
	if seg.size == 0 {
		all.out.others[emptySegments]++
	}
	if seg.size == 0 && !opens && !closes {
		return
	}
	s := all.find(d)
	if s != nil && s.isReplacedBy(seg) {
		all.drain(s)
		s = nil
	}
	if s == nil {
		if seg.size == 0 && !opens {
			return
		}
		s = &stream{first: seg.sequence, next: seg.sequence, fromServer: opens && seg.ack}
		s.messages.from.client = d.from.Addr()
		all.keep(d, s)
	}
	s.closed = s.closed || closes
	if seg.size == 0 {
		return
	}
	if s.fromServer {
		all.out.others[serverSegments]++
		return
	}
	before := s.held
	s.add(seg, all.held < maxHeldOctets, all.out)
	all.held += s.held - before
}

func (all *streams) find(d direction) *stream {
	if s := all.recent[d]; s != nil {
		return s
	}
	s := all.older[d]
	if s != nil {
		delete(all.older, d)
		all.keep(d, s)
	}
	return s
}

func (all *streams) keep(d direction, s *stream) {
	if len(all.recent) >= maxRecentStreams {
		all.dropOlder()
	}
	all.recent[d] = s
}

func (all *streams) dropOlder() {
	for _, s := range all.older {
		all.drain(s)
	}
	clear(all.older)
	all.recent, all.older = all.older, all.recent
}

func (all *streams) drain(s *stream) {
	all.held -= s.held
	s.drain(all.out)
}

func (all *streams) finish() {
	all.dropOlder()
	all.dropOlder()
}
