package traffic

// lengthSize is the size of the length before each message (RFC 1035, section 4.2.2).
const lengthSize = 2

// A splitter cuts a TCP stream into DNS messages. It keeps only the start of
// each. When it loses its place, it tries again at the start of the next segment.
type splitter struct {
	from origin
	// start holds the length and the first octets of the message being read.
	start []byte
	// unwanted is how many octets are left of a message whose start was read.
	unwanted int
}

// wanted returns how long start must be for the next step.
func (s *splitter) wanted() int {
	if len(s.start) < lengthSize+headerSize {
		return lengthSize + headerSize
	}
	return lengthSize + min(be16(s.start), questionEnd)
}

func (s *splitter) write(data []byte, out *recorder) {
	for len(data) > 0 {
		passed := min(s.unwanted, len(data))
		s.unwanted, data = s.unwanted-passed, data[passed:]
		taken := min(s.wanted()-len(s.start), len(data))
		s.start, data = append(s.start, data[:taken]...), data[taken:]
		switch {
		case len(s.start) < lengthSize+headerSize:
		case be16(s.start) < headerSize || !isDNSHeader(s.start[lengthSize:]):
			out.skip(causeNotDNS)
			s.start = s.start[:0]
			return
		case len(s.start) == s.wanted():
			s.finishMessage(causeNotDNS, out)
		}
	}
}

// finishMessage reads what there is of the current message, and waits for no more of it.
func (s *splitter) finishMessage(ifUnreadable string, out *recorder) {
	switch {
	case len(s.start) >= lengthSize:
		readMessage(s.start[lengthSize:], s.from, ifUnreadable, out)
		s.unwanted = max(lengthSize+be16(s.start)-len(s.start), 0)
	case len(s.start) > 0:
		out.skip(ifUnreadable)
	}
	s.start = s.start[:0]
}

// skipMissing passes over octets that are not in the capture.
func (s *splitter) skipMissing(octets int, cause string, out *recorder) {
	s.finishMessage(cause, out)
	if octets > s.unwanted {
		out.skip(cause) // they held the start of at least one more message
	}
	s.unwanted = max(s.unwanted-octets, 0)
}
