package traffic

import (
	"cmp"
	"net/netip"
	"time"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
)

// A packet is a record of a capture, at some step of its decoding.
type packet struct {
	// layer is the type of the header that data starts with.
	layer gopacket.LayerType
	data  []byte
	// missing is how many octets the last IP header promised beyond data.
	missing int
	// whyShort is the cause to give if data ends too early. It is empty for a whole packet.
	whyShort string
	// source and destination are those of the innermost IP header so far.
	source, destination netip.Addr
	// device tells the network interfaces of one capture apart.
	device uint32
	time   time.Time
}

// A capture turns the packets of one file into queries.
type capture struct {
	out       *recorder
	headers   headers
	streams   *streams
	fragments fragments
	copies    copies
}

func newCapture(format string, out *recorder) *capture {
	out.format, out.unit = format, "packet"
	return &capture{out: out, streams: newStreams(out)}
}

func (c *capture) read(link layers.LinkType, data []byte, info *gopacket.CaptureInfo) {
	for c.fragments.hasExpired(info.Timestamp) {
		c.readIncomplete()
	}
	p := packet{data: data, device: uint32(info.InterfaceIndex), time: info.Timestamp}
	if info.CaptureLength < info.Length {
		p.whyShort = causeSnapped
	}
	if cause := p.startAt(link); cause != "" {
		c.out.skip(cause)
		return
	}
	c.decode(&p)
}

// readIncomplete gives up waiting for the oldest fragments. The first one alone most
// often has the question, and a capture filter for a port lets no other through.
func (c *capture) readIncomplete() {
	d := c.fragments.dropOldest()
	if d.first == nil {
		c.out.others[laterFragments]++
		return
	}
	now := c.out.position
	c.out.position = d.position
	c.decode(d.first)
	c.out.position = now
}

// decode takes off one header after another, up to UDP or TCP outside any tunnel.
func (c *capture) decode(p *packet) {
	const maxHeaders = 32
	for range maxHeaders {
		switch p.layer {
		case layers.LayerTypeARP:
			c.out.others[arpPackets]++
			return
		case layers.LayerTypeICMPv4, layers.LayerTypeICMPv6:
			c.out.others[icmpPackets]++
			return
		}
		last, whole := p.layer, p.data
		f, cause := c.headers.strip(p)
		switch {
		case cause == causeBadPacket && p.whyShort != "":
			c.out.skip(p.whyShort)
			return
		case cause != "":
			c.out.skip(cause)
			return
		case f != nil && !c.fragments.add(p, f, c.out.position):
			return
		case last == layers.LayerTypeTCP:
			c.readTCP(p, &c.headers.tcp)
			return
		case last == layers.LayerTypeUDP && p.layer == layers.LayerTypeDNS:
			c.readUDP(p, whole)
			return
		}
	}
	c.out.skip(causeBadPacket)
}

func (c *capture) readUDP(p *packet, datagram []byte) {
	if !c.copies.isCopy(p, datagram) {
		readMessage(p.data, origin{p.source, p.time}, cmp.Or(p.whyShort, causeNotDNS), c.out)
	}
}

func (c *capture) readTCP(p *packet, tcp *layers.TCP) {
	c.streams.read(
		direction{from: netip.AddrPortFrom(p.source, uint16(tcp.SrcPort)), to: netip.AddrPortFrom(p.destination, uint16(tcp.DstPort))},
		segment{sequence: tcp.Seq, syn: tcp.SYN, ack: tcp.ACK, fin: tcp.FIN, rst: tcp.RST, data: p.data, size: len(p.data) + p.missing, time: p.time})
}

// finish reads what still waits for a fragment or a TCP segment that never came.
func (c *capture) finish() {
	for c.fragments.queue.Len() > 0 {
		c.readIncomplete()
	}
	c.streams.finish()
}
