package traffic

import (
	"encoding/binary"
	"time"

	"github.com/gopacket/gopacket/layers"
)

// A frame is one record of a capture.
type frame struct {
	link layers.LinkType
	// device tells the network interfaces of one capture apart.
	device  uint32
	data    []byte
	snapped bool
	time    time.Time
}

// decode returns the UDP or TCP packet in a frame. If there is none, it returns
// the cause, which is empty for a packet that cannot hold the start of a query.
func (f *frame) decode(p *packet) (ok bool, cause string) {
	ip, cause := f.network()
	switch {
	case ip == nil:
		return false, cause
	case len(ip) > 0 && ip[0]>>4 == 4:
		ok, cause = p.decodeIPv4(ip)
	case len(ip) > 0 && ip[0]>>4 == 6:
		ok, cause = p.decodeIPv6(ip)
	default:
		return false, causeBadPacket
	}
	switch {
	case !ok || p.protocol == layers.IPProtocolUDP || p.protocol == layers.IPProtocolTCP:
		return ok, cause
	case p.protocol == layers.IPProtocolICMPv4 || p.protocol == layers.IPProtocolICMPv6:
		return false, ""
	default:
		return false, causeProtocol
	}
}

// network strips the link's header, and any VLAN tags.
func (f *frame) network() (ip []byte, cause string) {
	// Some systems wrote their own numbers for raw IP into files.
	const rawOnLinux, rawOnOpenBSD, oldQinQ = 12, 14, 0x9100
	const untyped = -1
	var size, typeAt int
	switch f.link {
	case layers.LinkTypeEthernet:
		size, typeAt = 14, 12
	case layers.LinkTypeLinuxSLL:
		size, typeAt = 16, 14
	case layers.LinkTypeLinuxSLL2:
		size, typeAt = 20, 0
	case layers.LinkTypeNull, layers.LinkTypeLoop:
		size, typeAt = 4, untyped
	case layers.LinkTypeRaw, layers.LinkTypeIPv4, layers.LinkTypeIPv6, rawOnLinux, rawOnOpenBSD:
		size, typeAt = 0, untyped
	default:
		return nil, causeLinkType
	}
	if f.link == layers.LinkTypeLinuxSLL2 && len(f.data) > size {
		f.device = binary.BigEndian.Uint32(f.data[4:])
	}
	for ; len(f.data) > size; size, typeAt = size+4, size+2 {
		if typeAt == untyped {
			return f.data[size:], ""
		}
		switch layers.EthernetType(be16(f.data[typeAt:])) {
		case layers.EthernetTypeDot1Q, layers.EthernetTypeQinQ, oldQinQ:
		case layers.EthernetTypeIPv4, layers.EthernetTypeIPv6:
			return f.data[size:], ""
		case layers.EthernetTypeARP:
			return nil, ""
		default:
			return nil, causeProtocol
		}
	}
	return nil, causeBadPacket
}
