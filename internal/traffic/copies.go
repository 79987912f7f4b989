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
	recent [16]recentDatagram
	next   int
	// several is set once a device other than firstDevice is seen. Until then, no search is needed.
	firstDevice uint32
	several     bool
}

type recentDatagram struct {
	device uint32
	source netip.Addr
	time   time.Time
	start  []byte
}

func (c *copies) isCopy(p *packet, datagram []byte) bool {
	const window = 10 * time.Millisecond
	start := datagram[:min(len(datagram), questionEnd)]
	if c.next == 0 {
		c.firstDevice = p.device
	}
	c.several = c.several || p.device != c.firstDevice
	for i := 0; c.several && i < len(c.recent); i++ {
		if s := &c.recent[i]; s.device != p.device && s.source == p.source && bytes.Equal(s.start, start) && p.time.Sub(s.time).Abs() < window {
			return true
		}
	}
	s := &c.recent[c.next%len(c.recent)]
	s.device, s.source, s.time, s.start = p.device, p.source, p.time, append(s.start[:0], start...)
	c.next++
	return false
}
