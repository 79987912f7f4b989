package traffic

import (
	"encoding/binary"
	"net/netip"

	"github.com/gopacket/gopacket/layers"
)

// A capture turns the frames of one file into queries.
type capture struct {
	out     *recorder
	streams *streams
	copies  copies
}

func newCapture(out *recorder) *capture {
	out.unit = "packet"
	return &capture{out: out, streams: newStreams(out)}
}

func (c *capture) read(f frame) {
	var p packet
	ok, cause := f.decode(&p)
	switch {
	case !ok:
	case p.protocol == layers.IPProtocolUDP:
		cause = c.readUDP(&f, &p)
	default:
		cause = c.readTCP(&f, &p)
	}
	if cause == causeBadPacket && f.snapped {
		cause = causeSnapped
	}
	if cause != "" {
		c.out.skip(cause)
	}
}

func (c *capture) readUDP(f *frame, p *packet) (cause string) {
	const header = 8
	if len(p.payload) < header {
		return causeBadPacket
	}
	if c.copies.isCopy(f, p) {
		return ""
	}
	ifUnreadable := causeNotDNS
	if p.missing > 0 {
		ifUnreadable = causeSnapped
	}
	readMessage(p.payload[header:], envelope{p.source, f.time}, ifUnreadable, c.out)
	return ""
}

func (c *capture) readTCP(f *frame, p *packet) (cause string) {
	const fixedHeader = 20
	tcp := p.payload
	if len(tcp) < fixedHeader {
		return causeBadPacket
	}
	header, sent := int(tcp[12]>>4)*4, len(tcp)+p.missing
	if header < fixedHeader || header > sent {
		return causeBadPacket
	}
	c.streams.read(
		direction{
			from: netip.AddrPortFrom(p.source, binary.BigEndian.Uint16(tcp)),
			to:   netip.AddrPortFrom(p.destination, binary.BigEndian.Uint16(tcp[2:])),
		},
		segment{
			sequence: binary.BigEndian.Uint32(tcp[4:]), flags: tcp[13],
			data: tcp[min(header, len(tcp)):], size: sent - header, time: f.time,
		})
	return ""
}

// finish reads what still waits for a TCP segment that never came.
func (c *capture) finish() { c.streams.finish() }
