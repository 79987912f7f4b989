package traffic

import (
	"net/netip"

	"github.com/gopacket/gopacket/layers"
)

// A packet is what an IP packet carries. Fragments are not put together: the
// question is in the first one, and the others are passed over.
type packet struct {
	source, destination netip.Addr
	protocol            layers.IPProtocol
	payload             []byte
	// missing is how many octets of the payload were not captured.
	missing int
}

func (p *packet) decodeIPv4(ip []byte) (ok bool, cause string) {
	const fixedHeader, offsetBits = 20, 0x1FFF
	header := int(ip[0]&0xF) * 4
	if header < fixedHeader || len(ip) < header {
		return false, causeBadPacket
	}
	if be16(ip[6:])&offsetBits != 0 {
		return false, ""
	}
	p.source, p.destination = netip.AddrFrom4([4]byte(ip[12:])), netip.AddrFrom4([4]byte(ip[16:]))
	p.protocol = layers.IPProtocol(ip[9])
	total := be16(ip[2:])
	if total == 0 { // left for the network card to fill in
		total = len(ip)
	}
	return p.setPayload(ip, header, total)
}

func (p *packet) decodeIPv6(ip []byte) (ok bool, cause string) {
	const fixedHeader, extensionUnit, offsetBits = 40, 8, 0xFFF8
	if len(ip) < fixedHeader {
		return false, causeBadPacket
	}
	p.source, p.destination = netip.AddrFrom16([16]byte(ip[8:])), netip.AddrFrom16([16]byte(ip[24:]))
	p.protocol = layers.IPProtocol(ip[6])
	total := fixedHeader + be16(ip[4:])
	if total == fixedHeader { // left for the network card to fill in
		total = len(ip)
	}
	for header := fixedHeader; ; {
		fragment := p.protocol == layers.IPProtocolIPv6Fragment
		if !fragment && p.protocol != layers.IPProtocolIPv6HopByHop && p.protocol != layers.IPProtocolIPv6Routing && p.protocol != layers.IPProtocolIPv6Destination {
			return p.setPayload(ip, header, total)
		}
		if len(ip) < header+extensionUnit {
			return false, causeBadPacket
		}
		extension := ip[header:]
		if fragment && be16(extension[2:])&offsetBits != 0 {
			return false, ""
		}
		p.protocol = layers.IPProtocol(extension[0])
		header += extensionUnit * (1 + int(extension[1]))
	}
}

// setPayload leaves out what follows the IP packet, such as Ethernet's padding.
func (p *packet) setPayload(ip []byte, header, total int) (ok bool, cause string) {
	end := min(total, len(ip))
	if end < header {
		return false, causeBadPacket
	}
	p.payload, p.missing = ip[header:end], total-end
	return true, ""
}
