package traffic

import "slices"

const (
	// maxWaiting is how many segments may overtake one before it counts as lost.
	maxWaiting = 64
	// maxInFlight is far more octets than a DNS client sends before one is acknowledged.
	maxInFlight = 1 << 20
	// segmentOverhead is the memory of a waiting segment, apart from its data.
	segmentOverhead = 128
)

// A stream puts the segments of one direction in order, and drops those that
// were sent again.
type stream struct {
	// first and next are sequence numbers.
	first, next        uint32
	fromServer, closed bool
	// waiting holds the segments that came too early, in order. held is their memory.
	waiting  []segment
	held     int
	messages splitter
}

// ahead returns how many octets lie between what was read and a segment. It is
// negative if the segment starts with octets that were read before.
func (s *stream) ahead(seg segment) int { return int(int32(seg.sequence - s.next)) }

// isReplacedBy reports whether a segment is from a new connection between the same ports.
// A capture that was filtered for DNS messages has no SYN, so only the distance shows that.
func (s *stream) isReplacedBy(seg segment) bool {
	if seg.syn {
		return s.closed || s.first != seg.sequence
	}
	return seg.size > 0 && max(s.ahead(seg), -s.ahead(seg)) > maxInFlight
}

func (s *stream) add(seg segment, mayWait bool, out *recorder) {
	if s.ahead(seg) <= 0 {
		s.consume(seg, out)
	} else {
		at, _ := slices.BinarySearchFunc(s.waiting, seg, func(a, b segment) int { return s.ahead(a) - s.ahead(b) })
		seg.data = slices.Clone(seg.data)
		s.waiting = slices.Insert(s.waiting, at, seg)
		s.held += len(seg.data) + segmentOverhead
	}
	for len(s.waiting) > 0 && (s.ahead(s.waiting[0]) <= 0 || len(s.waiting) > maxWaiting || !mayWait) {
		s.consumeWaiting(out)
	}
}

func (s *stream) consumeWaiting(out *recorder) {
	seg := s.waiting[0]
	if s.waiting = slices.Delete(s.waiting, 0, 1); len(s.waiting) == 0 {
		s.waiting = nil
	}
	s.held -= len(seg.data) + segmentOverhead
	s.consume(seg, out)
}

func (s *stream) consume(seg segment, out *recorder) {
	ahead := s.ahead(seg)
	if ahead > 0 {
		s.messages.skipMissing(ahead, causeMissingPart, out)
	}
	repeated := max(-ahead, 0)
	if repeated >= seg.size {
		return
	}
	s.messages.from.time = seg.time
	s.messages.write(seg.data[min(repeated, len(seg.data)):], out)
	if snapped := seg.size - max(repeated, len(seg.data)); snapped > 0 {
		s.messages.skipMissing(snapped, causeSnapped, out)
	}
	s.next = seg.sequence + uint32(seg.size)
}

// drain reads all that is left, when no more segments will come.
func (s *stream) drain(out *recorder) {
	for len(s.waiting) > 0 {
		s.consumeWaiting(out)
	}
	s.messages.finishMessage(causeMissingPart, out)
}
