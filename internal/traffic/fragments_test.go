package traffic

import (
	"net/netip"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
	"pgregory.net/rapid"
)

// fragmentsOf cuts an IP packet's payload into parts of size octets, a multiple of eight.
func fragmentsOf(ip []byte, id uint16, size int) (parts [][]byte) {
	first := layers.LayerTypeIPv4
	if ip[0]>>4 == 6 {
		first = layers.LayerTypeIPv6
	}
	header := gopacket.NewPacket(ip, first, gopacket.Lazy).Layer(first)
	payload := header.LayerPayload()
	for start := 0; start < len(payload); start += size {
		part, offset, more := gopacket.Payload(payload[start:min(start+size, len(payload))]), uint16(start/8), start+size < len(payload)
		switch header := header.(type) {
		case *layers.IPv4:
			if header.Id, header.FragOffset, header.Flags = id, offset, 0; more {
				header.Flags = layers.IPv4MoreFragments
			}
			parts = append(parts, serialize(header, part))
		case *layers.IPv6:
			outer := *header
			outer.NextHeader = layers.IPProtocolIPv6Fragment
			parts = append(parts, serialize(&outer, &layers.IPv6Fragment{NextHeader: header.NextHeader, FragmentOffset: offset, MoreFragments: more, Identification: uint32(id)}, part))
		}
	}
	return parts
}

func TestFragmentsGiveOneQueryInAnyOrder(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		name := strings.Repeat("label.", rapid.IntRange(1, 41).Draw(t, "labels"))
		whole := rapid.SampledFrom([][]byte{udp(client4, query(name)), udp(client6, query(name)), data(1, withLengths(query(name)))}).Draw(t, "packet")
		parts := fragmentsOf(whole, 7, 8*rapid.IntRange(1, 40).Draw(t, "size"))
		expect(t, pcap(raw, rapid.Permutation(parts).Draw(t, "order")...), nil, name)
	})
}

func TestFragmentsThatAreLostOrRepeated(t *testing.T) {
	const long = "a-name-that-goes-on-in-the-next-fragment."
	for _, client := range []netip.Addr{client4, client6} {
		parts := func(name string) [][]byte { return fragmentsOf(udp(client, padded(name, 30)), 7, 48) }
		a, b, split := parts("a."), parts("b."), parts(long)
		expect(t, pcap(raw, a[0]), nil, "a.")
		expect(t, pcap(raw, a[0], a[0], a[1], a[1]), nil, "a.")
		expect(t, pcap(raw, a[0], b[0], b[1]), nil, "b.", "a.")
		expect(t, snappedPcap(raw, len(a[0])-2, a...), nil, "a.")
		expect(t, pcap(raw, split[0]), skips{causeMissingFragment: 1})
		expect(t, pcap(raw, split[1:]...), nil)
		expect(t, slices.Concat(pcap(raw, split[0]), pcapDaysLater(split[1:]...)), skips{causeMissingFragment: 1})
	}
}

func TestAFragmentAfterOtherIPv6Headers(t *testing.T) {
	expect(t, pcap(raw, ipPacket(client6, layers.IPProtocolIPv6Destination, slices.Concat(
		[]byte{byte(layers.IPProtocolIPv6Fragment), 1}, make([]byte, 14),
		[]byte{byte(layers.IPProtocolUDP), 0, 0, 0, 0, 0, 0, 9}, datagram(query("a."))))), nil, "a.")
}

func TestAFloodOfFragmentsIsBoundedAndLosesNoQuery(t *testing.T) {
	const packets = 50_000
	heap := func() int {
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		return int(stats.HeapAlloc)
	}
	out := &recorder{visit: func(Query) {}}
	c, whole, before := newCapture("pcap", out), udp(client4, padded("a.", 30)), heap()
	for id := range uint16(packets) {
		c.read(raw, fragmentsOf(whole, id, 48)[0], &gopacket.CaptureInfo{})
	}
	if grown := heap() - before; grown > maxFragmentOctets*3/2 {
		t.Errorf("the heap has grown by %d octets", grown)
	}
	if c.finish(); out.Queries != packets || c.fragments.octets != 0 || len(c.fragments.byKey) != 0 {
		t.Errorf("got %d queries, and %d octets are still held", out.Queries, c.fragments.octets)
	}
}
