package traffic

import (
	"net/netip"
	"time"
)

// The flags of a TCP header.
const (
	flagFIN = 0x01
	flagSYN = 0x02
	flagRST = 0x04
	flagACK = 0x10
)

// A direction is one half of a TCP connection.
type direction struct{ from, to netip.AddrPort }

// A segment is the content of one TCP packet.
type segment struct {
	sequence uint32
	flags    byte
	data     []byte
	// size is how many octets were sent. It is above len(data) in a snapped packet.
	size int
	time time.Time
}

// The limits that keep a flood of connections from filling the memory.
const (
	streamsPerGeneration = 1 << 15
	maxHeldOctets        = 8 << 20
)

// streams follows the TCP connections that were active last. A closed one is
// kept too, so that a late retransmission is not taken for a new query.
type streams struct {
	out        *recorder
	young, old map[direction]*stream
	// held is the memory of all the segments that wait for an earlier one.
	held int
}

func newStreams(out *recorder) *streams {
	return &streams{out: out, young: map[direction]*stream{}, old: map[direction]*stream{}}
}

func (all *streams) read(d direction, seg segment) {
	opens, closes := seg.flags&flagSYN != 0, seg.flags&(flagFIN|flagRST) != 0
	if seg.flags&flagRST != 0 {
		seg.data, seg.size = nil, 0 // its data is a remark, and no part of the stream
	}
	if opens {
		seg.sequence++
	}
	if seg.size == 0 && !opens && !closes {
		return
	}
	s := all.find(d)
	if s != nil && opens && (s.closed || s.first != seg.sequence) {
		all.drain(s)
		s = nil
	}
	if s == nil {
		if seg.size == 0 && !opens {
			return
		}
		s = &stream{first: seg.sequence, next: seg.sequence, fromServer: opens && seg.flags&flagACK != 0}
		s.messages.from.client = d.from.Addr()
		all.keep(d, s)
	}
	s.closed = s.closed || closes
	if seg.size == 0 || s.fromServer {
		return
	}
	before := s.held
	s.add(seg, all.held < maxHeldOctets, all.out)
	all.held += s.held - before
}

func (all *streams) find(d direction) *stream {
	if s := all.young[d]; s != nil {
		return s
	}
	s := all.old[d]
	if s != nil {
		delete(all.old, d)
		all.keep(d, s)
	}
	return s
}

func (all *streams) keep(d direction, s *stream) {
	if len(all.young) >= streamsPerGeneration {
		all.forgetOld()
	}
	all.young[d] = s
}

func (all *streams) forgetOld() {
	for _, s := range all.old {
		all.drain(s)
	}
	clear(all.old)
	all.young, all.old = all.old, all.young
}

func (all *streams) drain(s *stream) {
	all.held -= s.held
	s.drain(all.out)
}

func (all *streams) finish() {
	all.forgetOld()
	all.forgetOld()
}
