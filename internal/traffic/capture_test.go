package traffic

import (
	"bytes"
	"encoding/binary"
	"net/netip"
	"slices"
	"strings"
	"testing"

	dnstap "github.com/dnstap/golang-dnstap"
	"github.com/gopacket/gopacket/layers"
	"github.com/miekg/dns"
)

const raw = layers.LinkTypeRaw

// A link's header has TT in the place of the Ethernet type.
var links = map[string]struct {
	link   layers.LinkType
	header string
}{
	"Ethernet":                     {layers.LinkTypeEthernet, "dddddd" + "ssssss" + "TT"},
	"VLAN":                         {layers.LinkTypeEthernet, "dddddd" + "ssssss" + "\x81\x00\x00\x07" + "TT"},
	"two VLANs":                    {layers.LinkTypeEthernet, "dddddd" + "ssssss" + "\x88\xA8\x00\x07\x81\x00\x00\x08" + "TT"},
	"cooked":                       {layers.LinkTypeLinuxSLL, "\x00\x00\x00\x01\x00\x06" + "ssssss\x00\x00" + "TT"},
	"cooked with VLAN":             {layers.LinkTypeLinuxSLL, "\x00\x00\x00\x01\x00\x06" + "ssssss\x00\x00" + "\x81\x00\x00\x07" + "TT"},
	"cooked v2":                    {layers.LinkTypeLinuxSLL2, "TT" + "\x00\x00\x00\x00\x00\x02\x00\x01\x00\x06" + "ssssss\x00\x00"},
	"BSD loopback":                 {layers.LinkTypeNull, "\x02\x00\x00\x00"},
	"OpenBSD loopback":             {layers.LinkTypeLoop, "\x00\x00\x00\x02"},
	"old QinQ":                     {layers.LinkTypeEthernet, "dddddd" + "ssssss" + "\x91\x00\x00\x07" + "TT"},
	"MPLS":                         {layers.LinkTypeEthernet, "dddddd" + "ssssss" + "\x88\x47" + "\x00\x10\x00\x40" + "\x00\x20\x01\x40"},
	"cooked, in an IPv6 tunnel":    {layers.LinkTypeLinuxSLL, "\x00\x00\x03\x01\x00\x10" + "ssssssss" + "TT"},
	"cooked v2, in an IPv6 tunnel": {layers.LinkTypeLinuxSLL2, "TT" + "\x00\x00\x00\x00\x00\x02\x03\x01\x00\x10" + "ssssssss"},
	"cooked v2, in a GRE tunnel":   {layers.LinkTypeLinuxSLL2, "TT" + "\x00\x00\x00\x00\x00\x02\x03\x0A\x00\x04" + "ssss\x00\x00\x00\x00"},
	"raw":                          {raw, ""},
}

func framed(header string, ip []byte) []byte {
	etherType := map[byte]string{4: "\x08\x00", 6: "\x86\xDD"}[ip[0]>>4]
	return append([]byte(strings.Replace(header, "TT", etherType, 1)), ip...)
}

func TestEveryLinkInEveryContainer(t *testing.T) {
	for name, l := range links {
		t.Run(name, func(t *testing.T) {
			for _, client := range []netip.Addr{client4, client6} {
				frames := [][]byte{framed(l.header, udp(client, query("Ab.example."))), framed(l.header, udp(client, response("Ab.example.")))}
				for _, file := range [][]byte{pcap(l.link, frames...), pcapng(l.link, frames...)} {
					want := Query{Name: "Ab.example.", Type: dns.TypeA, Client: client, Time: noon}
					expectQuery(t, file, want)
					expectQuery(t, gzipped(file), want)
				}
			}
		})
	}
}

func TestBigEndianNanosecondPcap(t *testing.T) {
	packet := udp(client4, query("a."))
	size := uint32(len(packet))
	file := must(binary.Append(nil, binary.BigEndian, []uint32{0xA1B23C4D, 0x00020004, 0, 0, 65535, uint32(raw), uint32(noon.Unix()), 5, size, size}))
	expectQuery(t, append(file, packet...), Query{Name: "a.", Type: dns.TypeA, Client: client4, Time: noon.Add(5)})
}

func TestOtherOpcodesAreTold(t *testing.T) {
	for code, m := range map[int]*dns.Msg{dns.OpcodeNotify: new(dns.Msg).SetNotify("a."), dns.OpcodeUpdate: new(dns.Msg).SetUpdate("a.")} {
		expectQuery(t, pcap(raw, udp(client4, must(m.Pack()))), Query{Name: "a.", Type: dns.TypeSOA, Opcode: code, Client: client4, Time: noon})
	}
}

func TestPacketsThatAreNoQueries(t *testing.T) {
	ethernet := links["Ethernet"].header
	twoQuestions := question("x.")
	twoQuestions.Question = append(twoQuestions.Question, twoQuestions.Question[0])
	for name, tc := range map[string]struct {
		frame []byte
		want  skips
	}{
		"ARP":                 {[]byte("ddddddssssss\x08\x06 who has"), nil},
		"ICMP quoting it":     {framed(ethernet, ipPacket(client4, layers.IPProtocolICMPv4, append(make([]byte, 8), udp(client4, query("x."))...))), nil},
		"IPsec":               {framed(ethernet, ipPacket(client4, layers.IPProtocolESP, make([]byte, 40))), skips{notIP("IPSecESP"): 1}},
		"an unknown protocol": {framed(ethernet, ipPacket(client6, 253, make([]byte, 40))), skips{notIP("IP protocol 253"): 1}},
		"an unknown type":     {[]byte("ddddddssssss\x88\xB5 data"), skips{notIP("Ethernet type 0x88b5"): 1}},
		"endless tags":        {[]byte("ddddddssssss" + strings.Repeat("\x81\x00\x00\x07", 100)), skips{causeBadPacket: 1}},
		"other UDP":           {framed(ethernet, udp(client4, []byte("M-SEARCH * HTTP/1.1"))), skips{causeNotDNS: 1}},
		"empty UDP":           {framed(ethernet, udp(client4, nil)), skips{causeNotDNS: 1}},
		"two questions":       {framed(ethernet, udp(client4, must(twoQuestions.Pack()))), skips{causeNotDNS: 1}},
		"a pointer loop":      {framed(ethernet, udp(client4, append(query("x.")[:headerSize], 0xC0, headerSize, 0, 1, 0, 1))), skips{causeNotDNS: 1}},
		"half a header":       {framed(ethernet, udp(client6, query("x."))[:30]), skips{causeBadPacket: 1}},
	} {
		t.Run(name, func(t *testing.T) {
			expect(t, pcap(layers.LinkTypeEthernet, tc.frame, framed(ethernet, udp(client4, query("a.")))), tc.want, "a.")
		})
	}
	expect(t, pcap(147, udp(client4, query("a."))), skips{"no IP packet was found in link type 147; capture on Ethernet, or with tcpdump -i any": 1})
}

func TestALengthLeftForTheNetworkCard(t *testing.T) {
	in4, in6 := udp(client4, query("a.")), udp(client6, query("b."))
	clear(in4[2:4])
	clear(in6[4:6])
	expect(t, pcap(raw, in4, in6), nil, "a.", "b.")
}

func TestTheListOfCausesIsBounded(t *testing.T) {
	var frames [][]byte
	for i := range 200 {
		frames = append(frames, append([]byte("ddddddssssss\xF0"), byte(i), 0))
	}
	if _, result, _ := readAll(pcap(layers.LinkTypeEthernet, frames...)); len(result.Skips) != maxCauses+1 || result.Skipped() != len(frames) {
		t.Errorf("got %v", result.Skips)
	}
}

func TestAPacketOnTwoInterfacesCountsOnce(t *testing.T) {
	on := func(device byte, name string) []byte {
		frame := framed(links["cooked v2"].header, udp(client4, query(name)))
		frame[7] = device
		return frame
	}
	expect(t, pcap(layers.LinkTypeLinuxSLL2, on(2, "a."), on(2, "b."), on(3, "a."), on(3, "b."), on(3, "c."), on(3, "c.")), nil, "a.", "b.", "c.", "c.")
}

func TestSnappedPackets(t *testing.T) {
	const upToTheType = 20 + 8 + headerSize + len("\x01a\x00") + 2
	packets := [][]byte{udp(client4, query("a.")), udp(client4, query("longer.")), udp(client4, response("longer."))}
	expect(t, snappedPcap(raw, upToTheType, packets...), skips{causeSnapped: 1}, "a.")
	for _, snap := range []int{10, 24, 30} {
		expect(t, snappedPcap(raw, snap, packets...), skips{causeSnapped: 3})
	}
}

func TestAFileCutAnywhereKeepsItsWholePackets(t *testing.T) {
	a, b := udp(client4, query("a.")), udp(client4, query("b."))
	for _, container := range []func(layers.LinkType, ...[]byte) []byte{pcap, pcapng} {
		whole := container(raw, a, b)
		for end := len(container(raw, a)) + 1; end < len(whole); end++ {
			expect(t, whole[:end], skips{causeCutShort: 1}, "a.")
		}
		expect(t, slices.Concat(whole, container(layers.LinkTypeNull, framed("\x02\x00\x00\x00", a))), nil, "a.", "b.", "a.")
		zipped := gzipped(whole)
		expect(t, zipped[:len(zipped)-4], skips{"the rest of the file cannot be read: the gzip data stops early, so the file is incomplete": 1}, "a.", "b.")
	}
}

func TestReadingGoesOnAfterDamageInAPcap(t *testing.T) {
	a, x, b := udp(client4, query("a.")), udp(client4, query("x.")), udp(client4, query("b."))
	for _, fill := range []byte{0, 0xFF} {
		file := pcap(raw, a, x, b)
		copy(file[len(pcap(raw, a)):], bytes.Repeat([]byte{fill}, 25))
		expect(t, file, skips{causeDamaged: 1}, "a.", "b.")
	}
}

func TestAPcapngBlockCannotTakeAnyAmountOfMemory(t *testing.T) {
	a := udp(client4, query("a."))
	file := pcapng(raw, a, a)
	binary.LittleEndian.PutUint32(file[len(pcapng(raw, a))+20:], 1<<30)
	expect(t, append(file, make([]byte, 17<<20)...), skips{"the rest of the file cannot be read: a block is over the limit of 16 MiB": 1}, "a.")
}

func TestAWrongLengthInPcapngIsNotTakenForACut(t *testing.T) {
	a := udp(client4, query("a."))
	file := pcapng(raw, slices.Repeat([][]byte{a}, 5000)...)
	binary.LittleEndian.PutUint32(file[len(pcapng(raw, a))+4:], 1<<30)
	if _, result, _ := readAll(file); !result.Unfinished {
		t.Errorf("got %+v", result)
	}
}

// pcapDaysLater is a pcap of raw IP that was recorded two days after noon.
func pcapDaysLater(packets ...[]byte) []byte {
	file := pcap(raw, packets...)
	for i := range packets {
		binary.LittleEndian.PutUint32(file[len(pcap(raw, packets[:i]...)):], uint32(noon.AddDate(0, 0, 2).Unix()))
	}
	return file
}

func TestAFileJoinedOnAtACutIsRead(t *testing.T) {
	on := func(name string) []byte { return framed(links["Ethernet"].header, udp(client4, query(name))) }
	first := pcap(layers.LinkTypeEthernet, on("a."), on("x."))
	second := pcapDaysLater(udp(client4, query("b.")), udp(client4, query("c.")))
	for end := len(pcap(layers.LinkTypeEthernet, on("a."))) + 1; end < len(first); end++ {
		queries, result, _ := readAll(slices.Concat(first[:end], second))
		if len(queries) != 3 || queries[1].Name != "b." || result.Skipped() != 1 || result.Unfinished {
			t.Errorf("cut at %d: got %v and %+v", end, queries, result)
		}
	}
}

func TestAPacketThatHoldsAFileHeaderIsOnlyAPacket(t *testing.T) {
	a, holder := udp(client4, query("a.")), udp(client4, append(query("b."), pcap(layers.LinkTypeEthernet)...))
	expect(t, slices.Concat(pcap(raw, holder, a, holder), pcap(raw, holder)), nil, "b.", "a.", "b.", "b.")
}

func TestReadingGoesOnAfterDamageThatHidesDays(t *testing.T) {
	a, b := udp(client4, query("a.")), udp(client4, query("b."))
	expect(t, slices.Concat(pcap(raw, a), make([]byte, 40), pcapDaysLater(b, b)[len(pcap(raw)):]), skips{causeDamaged: 1}, "a.", "b.", "b.")
}

func TestDamageThatHidesTheRestOfAFileIsTold(t *testing.T) {
	a, tap := udp(client4, query("a.")), tapped(dnstap.Message_AUTH_QUERY, query("a."))
	damage := bytes.Repeat([]byte{0xFF}, 40)
	for name, whole := range map[string][]byte{"pcap": pcap(raw, a), "dnstap": tapFile(tap), "gzip": gzipped(pcap(raw, a))} {
		for file, want := range map[string]bool{string(whole): false, string(whole) + string(damage): true} {
			if queries, result, _ := readAll([]byte(file)); len(queries) != 1 || result.Unfinished != want {
				t.Errorf("%s: got %v and %+v, want Unfinished %t", name, queries, result, want)
			}
		}
	}
}
