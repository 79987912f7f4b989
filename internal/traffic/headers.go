package traffic

import (
	"encoding/binary"
	"fmt"
	"math"
	"net/netip"
	"slices"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
)

// headers holds gopacket's decoders for the common headers, so that no packet needs new ones.
type headers struct {
	ethernet  layers.Ethernet
	vlan      layers.Dot1Q
	cooked    layers.LinuxSLL
	cooked2   layers.LinuxSLL2
	loopback  layers.Loopback
	ip4       layers.IPv4
	ip6       layers.IPv6
	extension layers.IPv6ExtensionSkipper
	fragment6 layers.IPv6Fragment
	gre       layers.GRE
	erspan    layers.ERSPANII
	vxlan     layers.VXLAN
	geneve    layers.Geneve
	udp       layers.UDP
	tcp       layers.TCP
}

// startAt sets the packet's first layer, or returns why it cannot.
func (p *packet) startAt(link layers.LinkType) (cause string) {
	// Some systems wrote their own numbers for raw IP into files.
	const rawOnLinux, rawOnOpenBSD = 12, 14
	switch link {
	case layers.LinkTypeEthernet:
		p.layer = layers.LayerTypeEthernet
	case layers.LinkTypeLinuxSLL:
		p.layer = layers.LayerTypeLinuxSLL
	case layers.LinkTypeLinuxSLL2:
		p.layer = layers.LayerTypeLinuxSLL2
	case layers.LinkTypeNull, layers.LinkTypeLoop:
		p.layer = layers.LayerTypeLoopback
	case layers.LinkTypeRaw, layers.LinkTypeIPv4, layers.LinkTypeIPv6, rawOnLinux, rawOnOpenBSD:
		p.layer = layers.LayerTypeIPv4
	default:
		if !p.skipToIP(link) {
			return fmt.Sprintf("no IP packet was found in link type %d; capture on Ethernet, or with tcpdump -i any", link)
		}
	}
	return ""
}

// skipToIP leaves the rare headers before IP to gopacket's general decoder, which is
// slower. Among them are MPLS, PPPoE, LLC, pflog and 802.11.
func (p *packet) skipToIP(first gopacket.Decoder) bool {
	network := gopacket.NewPacket(slices.Clip(p.data), first, gopacket.DecodeOptions{Lazy: true, NoCopy: true}).NetworkLayer()
	if network == nil || !layers.LayerClassIPNetwork.Contains(network.LayerType()) {
		return false
	}
	header := network.LayerContents()
	p.layer, p.data = network.LayerType(), header[:cap(header)]
	return true
}

// strip takes the first header off a packet, or returns why it cannot. If that header
// makes the rest a fragment, it says which.
func (h *headers) strip(p *packet) (f *fragment, cause string) {
	switch p.layer {
	case layers.LayerTypeIPv4, layers.LayerTypeIPv6:
		// Raw IP and loopback do not say which version they carry.
		if len(p.data) > 0 && p.data[0]>>4 == 6 {
			return nil, h.stripIPv6(p)
		}
		return h.stripIPv4(p)
	case layers.LayerTypeIPv6HopByHop, layers.LayerTypeIPv6Routing, layers.LayerTypeIPv6Destination:
		if cause = p.strip(&h.extension); cause == "" {
			cause = p.carries(h.extension.NextHeader)
		}
	case layers.LayerTypeIPv6Fragment:
		if h.fragment6.DecodeFromBytes(p.data, gopacket.NilDecodeFeedback) != nil {
			return nil, causeBadPacket
		}
		p.data = h.fragment6.Payload
		return &fragment{h.fragment6.Identification, h.fragment6.FragmentOffset, h.fragment6.MoreFragments}, p.carries(h.fragment6.NextHeader)
	case layers.LayerTypeUDP:
		cause = p.strip(&h.udp)
		p.layer = udpContent(&h.udp)
	case layers.LayerTypeTCP:
		cause = p.strip(&h.tcp)
	default:
		cause = h.stripLinkOrTunnel(p)
	}
	return nil, cause
}

func (h *headers) stripLinkOrTunnel(p *packet) (cause string) {
	// next points into a decoder, and has its value after the header is decoded.
	var header gopacket.DecodingLayer
	var next *layers.EthernetType
	switch p.layer {
	case layers.LayerTypeEthernet:
		header, next = &h.ethernet, &h.ethernet.EthernetType
	case layers.LayerTypeDot1Q:
		header, next = &h.vlan, &h.vlan.Type
	case layers.LayerTypeLinuxSLL:
		shortenCookedAddress(p.data, 5)
		header, next = &h.cooked, &h.cooked.EthernetType
	case layers.LayerTypeLinuxSLL2:
		shortenCookedAddress(p.data, 11)
		header = &h.cooked2
	case layers.LayerTypeLoopback:
		header = &h.loopback
	case layers.LayerTypeGRE:
		header, next = &h.gre, &h.gre.Protocol
	case layers.LayerTypeERSPANII:
		header = &h.erspan
	case layers.LayerTypeVXLAN:
		header = &h.vxlan
	case layers.LayerTypeGeneve:
		header = &h.geneve
	default:
		if !p.skipToIP(p.layer) {
			return notIP(p.layer.String())
		}
		return ""
	}
	if cause = p.strip(header); cause != "" {
		return cause
	}
	p.layer = header.NextLayerType()
	if header == &h.cooked2 {
		// gopacket expects Ethernet on a GRE interface, where Linux gives the inner packet.
		p.device, p.layer = h.cooked2.InterfaceIndex, h.cooked2.ProtocolType.LayerType()
	}
	if p.layer == gopacket.LayerTypeZero {
		return p.carriesUnknown(next)
	}
	return ""
}

// carriesUnknown reads the Ethernet types that gopacket lacks.
func (p *packet) carriesUnknown(kind *layers.EthernetType) (cause string) {
	const oldQinQ, erspan3 = 0x9100, 0x22EB
	switch {
	case kind == nil:
		return notIP("an unknown protocol")
	case *kind == oldQinQ:
		p.layer = layers.LayerTypeDot1Q
	case *kind == erspan3:
		size := 12
		if len(p.data) >= size && p.data[size-1]&1 != 0 {
			size += 8 // the platform's own header
		}
		p.layer, p.data = layers.LayerTypeEthernet, p.data[min(size, len(p.data)):]
	default:
		return notIP(fmt.Sprintf("Ethernet type %#04x", uint16(*kind)))
	}
	return ""
}

// shortenCookedAddress changes the address's length in a Linux cooked header. An IPv6
// tunnel has a longer address than the header has room for, and gopacket refuses that.
func shortenCookedAddress(header []byte, lengthAt int) {
	const room = 8
	if len(header) > lengthAt {
		header[lengthAt] = min(header[lengthAt], room)
	}
}

func (h *headers) stripIPv4(p *packet) (f *fragment, cause string) {
	ip := &h.ip4
	if p.strip(ip) != "" || ip.Version != 4 {
		return nil, causeBadPacket
	}
	p.source, p.destination = netip.AddrFrom4([4]byte(ip.SrcIP)), netip.AddrFrom4([4]byte(ip.DstIP))
	p.setMissing(int(ip.Length) - len(ip.Contents) - len(ip.Payload))
	if more := ip.Flags&layers.IPv4MoreFragments != 0; more || ip.FragOffset > 0 {
		f = &fragment{uint32(ip.Id), ip.FragOffset, more}
	}
	return f, p.carries(ip.Protocol)
}

func (h *headers) stripIPv6(p *packet) (cause string) {
	const size, lengthAt = 40, 4
	ip, captured := &h.ip6, len(p.data)-size
	// A length of 0 was left for the network card to fill in. gopacket allows that only in IPv4.
	if captured > 0 && be16(p.data[lengthAt:]) == 0 {
		binary.BigEndian.PutUint16(p.data[lengthAt:], uint16(min(captured, math.MaxUint16)))
	}
	if cause = p.strip(ip); cause != "" {
		return cause
	}
	p.source, p.destination = netip.AddrFrom16([16]byte(ip.SrcIP)), netip.AddrFrom16([16]byte(ip.DstIP))
	p.setMissing(int(ip.Length) - captured)
	if ip.HopByHop != nil {
		return p.carries(ip.HopByHop.NextHeader)
	}
	return p.carries(ip.NextHeader)
}

// setMissing also covers a mirror that cuts packets, which the capture file does not show.
func (p *packet) setMissing(octets int) {
	if p.missing = max(octets, 0); p.missing > 0 && p.whyShort == "" {
		p.whyShort = causeSnapped
	}
}

func (p *packet) strip(header gopacket.DecodingLayer) (cause string) {
	if header.DecodeFromBytes(p.data, gopacket.NilDecodeFeedback) != nil {
		return causeBadPacket
	}
	p.data = header.LayerPayload()
	return ""
}

func (p *packet) carries(protocol layers.IPProtocol) (cause string) {
	if p.layer = protocol.LayerType(); p.layer == gopacket.LayerTypeZero {
		return notIP(fmt.Sprintf("IP protocol %d", protocol))
	}
	return ""
}

// udpContent takes all but a tunnel for DNS, which may be on any port.
func udpContent(udp *layers.UDP) gopacket.LayerType {
	const dnsPort, vxlanPort, vxlanPortOfLinux, genevePort = 53, 4789, 8472, 6081
	switch {
	case udp.SrcPort == dnsPort: // a client may have chosen a tunnel's port
	case udp.DstPort == vxlanPort, udp.DstPort == vxlanPortOfLinux:
		return layers.LayerTypeVXLAN
	case udp.DstPort == genevePort:
		return layers.LayerTypeGeneve
	}
	return layers.LayerTypeDNS
}

func notIP(what string) string { return "it is " + what + ", not UDP or TCP over IP" }
