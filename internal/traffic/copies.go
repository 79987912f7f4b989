package traffic

import (
	"bytes"
	"net/netip"
	"time"
)

// copies finds a datagram that was recorded again on another interface, as
// "tcpdump -i any" does on a bond, a bridge or a VLAN. A client that asks again
// does so much later, and on the same interface.
type copies struct {
	recent [16]sighting
	next   int
	// firstDevice and several spare a capture of one interface the search.
	firstDevice uint32
	several     bool
}

type sighting struct {
	device uint32
	source netip.Addr
	time   time.Time
	start  []byte
}

func (c *copies) isCopy(f *frame, p *packet) bool {
	const window = 10 * time.Millisecond
	start := p.payload[:min(len(p.payload), questionEnd)]
	if c.next == 0 {
		c.firstDevice = f.device
	}
	c.several = c.several || f.device != c.firstDevice
	for i := 0; c.several && i < len(c.recent); i++ {
		if s := &c.recent[i]; s.device != f.device && s.source == p.source && bytes.Equal(s.start, start) && f.time.Sub(s.time).Abs() < window {
			return true
		}
	}
	s := &c.recent[c.next%len(c.recent)]
	s.device, s.source, s.time, s.start = f.device, p.source, f.time, append(s.start[:0], start...)
	c.next++
	return false
}
