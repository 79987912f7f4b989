package traffic

import (
	"fmt"
	"net/netip"
	"slices"
	"strings"
	"testing"

	"github.com/gopacket/gopacket/layers"
	"github.com/miekg/dns"
	"pgregory.net/rapid"
)

func syn(sequence uint32) []byte { return tcp(layers.TCP{SYN: true, Seq: sequence - 1}, nil) }

func data(sequence int, octets []byte) []byte {
	return tcp(layers.TCP{ACK: true, Seq: uint32(sequence)}, octets)
}

func padded(name string, padding int) []byte {
	m := question(name).SetEdns0(1232, true)
	m.IsEdns0().Option = []dns.EDNS0{&dns.EDNS0_PADDING{Padding: make([]byte, padding)}}
	return must(m.Pack())
}

func TestAStreamReadsTheSameHoweverItIsCutRepeatedAndShuffled(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var names []string
		var stream []byte
		for i := range rapid.IntRange(1, 5).Draw(t, "queries") {
			names = append(names, fmt.Sprintf("%sq%d.", strings.Repeat("label.", rapid.IntRange(0, 41).Draw(t, "labels")), i))
			stream = append(stream, withLengths(padded(names[i], rapid.IntRange(0, 400).Draw(t, "padding")))...)
		}
		first := rapid.SampledFrom([]int{1, 1<<32 - 50, 1<<31 - 50}).Draw(t, "first sequence number")
		offset := rapid.IntRange(0, len(stream))
		cuts := slices.Sorted(slices.Values(append(rapid.SliceOfN(offset, 0, 20).Draw(t, "cuts"), 0, len(stream))))
		var segments [][]byte
		for i := range len(cuts) - 1 {
			segments = append(segments, data(first+cuts[i], stream[cuts[i]:cuts[i+1]]))
		}
		for range rapid.IntRange(0, 10).Draw(t, "retransmissions") {
			a, b := offset.Draw(t, "a"), offset.Draw(t, "b")
			segments = append(segments, data(first+min(a, b), stream[min(a, b):max(a, b)]))
		}
		expect(t, pcap(raw, slices.Insert(rapid.Permutation(segments).Draw(t, "order"), 0, syn(uint32(first)))...), nil, names...)
	})
}

func TestStreams(t *testing.T) {
	a, b, c := withLengths(query("a.")), withLengths(query("b.")), withLengths(query("c."))
	n := len(a)
	fin := tcp(layers.TCP{FIN: true, Seq: uint32(1 + n)}, nil)
	for name, tc := range map[string]struct {
		packets [][]byte
		skips   skips
		names   string
	}{
		"no SYN":                        {[][]byte{data(900, a), data(900+n, b)}, nil, "a. b."},
		"data in the SYN":               {[][]byte{tcp(layers.TCP{SYN: true}, a), data(1, a), data(1+n, b)}, nil, "a. b."},
		"the SYN again":                 {[][]byte{syn(1), data(1, a), syn(1), data(1, a)}, nil, "a."},
		"sent again after the FIN":      {[][]byte{syn(1), data(1, a), fin, data(1, a)}, nil, "a."},
		"the same ports again":          {[][]byte{syn(500), data(500, a), syn(1), data(1, b), fin, syn(1), data(1, c)}, nil, "a. b. c."},
		"the same ports with no SYN":    {[][]byte{data(2e9, a), data(1e9, b), data(1e9, b), data(15e8, c)}, nil, "a. b. c."},
		"responses":                     {[][]byte{data(1, withLengths(response("x."), query("a.")))}, nil, "a."},
		"the server's half":             {[][]byte{tcp(layers.TCP{SYN: true, ACK: true, SrcPort: 9}, nil), tcp(layers.TCP{Seq: 1, SrcPort: 9}, b), data(1, a)}, nil, "a."},
		"a remark in a reset":           {[][]byte{data(1, a), tcp(layers.TCP{RST: true, Seq: uint32(1 + n)}, b)}, nil, "a."},
		"a lost query":                  {[][]byte{syn(1), data(1, a), data(1+2*n, c)}, skips{causeMissingPart: 1}, "a. c."},
		"a loss after the question":     {[][]byte{syn(1), data(1, a[:n-3]), data(1+n, b)}, nil, "a. b."},
		"a loss in the question":        {[][]byte{syn(1), data(1, a[:15]), data(1+n, b)}, skips{causeMissingPart: 1}, "b."},
		"an end in the question":        {[][]byte{syn(1), data(1, slices.Concat(a, b[:15]))}, skips{causeMissingPart: 1}, "a."},
		"a start in a message's middle": {[][]byte{data(6, a[5:]), data(1+n, b)}, skips{causeNotDNS: 1}, "b."},
		"another protocol":              {[][]byte{syn(1), data(1, []byte("SSH-2.0-OpenSSH_9.2\r\n"))}, skips{causeNotDNS: 1}, ""},
	} {
		t.Run(name, func(t *testing.T) { expect(t, pcap(raw, tc.packets...), tc.skips, strings.Fields(tc.names)...) })
	}
}

func TestEthernetPaddingIsNoPartOfAStream(t *testing.T) {
	a, header := withLengths(query("a.")), links["Ethernet"].header
	expect(t, pcap(layers.LinkTypeEthernet, append(framed(header, data(1, a[:2])), 0, 0, 0, 0), framed(header, data(3, a[2:]))), nil, "a.")
}

func TestASnappedStreamKeepsItsPlace(t *testing.T) {
	a, b := withLengths(padded("a.", 300)), withLengths(query("b."))
	expect(t, snappedPcap(raw, 100, syn(1), data(1, a), data(1+len(a), b)), nil, "a.", "b.")
	expect(t, snappedPcap(raw, 100, syn(1), data(1, slices.Concat(a, b)), data(1+len(a)+len(b), b)), skips{causeSnapped: 1}, "a.", "b.")
}

func TestAFloodOfConnectionsIsBoundedAndLosesNoQuery(t *testing.T) {
	const connections = 3 * maxRecentStreams
	out := &recorder{visit: func(Query) {}}
	all, message, address := newStreams(out), withLengths(padded("a.", 200)), client6
	for range connections {
		address = address.Next()
		d := direction{from: netip.AddrPortFrom(address, 1)}
		all.read(d, segment{syn: true})
		all.read(d, segment{sequence: 100, data: message, size: len(message)})
		if kept := len(all.recent) + len(all.older); kept > 2*maxRecentStreams || all.held > maxHeldOctets+1000 {
			t.Fatalf("it keeps %d streams and %d octets", kept, all.held)
		}
	}
	if all.finish(); out.Queries != connections || all.held != 0 {
		t.Errorf("got %d queries, and %d octets are still held", out.Queries, all.held)
	}
}
