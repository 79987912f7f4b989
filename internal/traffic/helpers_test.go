package traffic

import (
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"maps"
	"net/netip"
	"os"
	"slices"
	"testing"
	"time"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
	"github.com/gopacket/gopacket/pcapgo"
	"github.com/miekg/dns"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/testenv"
)

func TestMain(m *testing.M) {
	testenv.SeedProperties("300")
	os.Exit(m.Run())
}

var (
	noon    = time.Date(2026, 12, 21, 12, 0, 0, 0, time.UTC)
	client4 = netip.MustParseAddr("192.0.2.7")
	client6 = netip.MustParseAddr("2001:db8::7")
)

// must is for building test data, which fails only if the test is wrong.
func must[T any](value T, err error) T {
	check(err)
	return value
}

func check(err error) {
	if err != nil {
		panic(err)
	}
}

func question(name string) *dns.Msg {
	m := new(dns.Msg).SetQuestion(name, dns.TypeA)
	m.Id = 7
	return m
}

func query(name string) []byte { return must(question(name).SetEdns0(1232, true).Pack()) }

func response(name string) []byte { return must(new(dns.Msg).SetReply(question(name)).Pack()) }

func withLengths(messages ...[]byte) (stream []byte) {
	for _, m := range messages {
		stream = append(binary.BigEndian.AppendUint16(stream, uint16(len(m))), m...)
	}
	return stream
}

func serialize(parts ...gopacket.SerializableLayer) []byte {
	buffer := gopacket.NewSerializeBuffer()
	check(gopacket.SerializeLayers(buffer, gopacket.SerializeOptions{FixLengths: true}, parts...))
	return buffer.Bytes()
}

func ipPacket(client netip.Addr, protocol layers.IPProtocol, payload []byte) []byte {
	from, to := client.AsSlice(), client.Next().AsSlice()
	if client.Is4() {
		return serialize(&layers.IPv4{Version: 4, Protocol: protocol, SrcIP: from, DstIP: to}, gopacket.Payload(payload))
	}
	return serialize(&layers.IPv6{Version: 6, NextHeader: protocol, SrcIP: from, DstIP: to}, gopacket.Payload(payload))
}

func datagram(message []byte) []byte {
	return serialize(&layers.UDP{SrcPort: 40000, DstPort: 1053}, gopacket.Payload(message))
}

func udp(client netip.Addr, message []byte) []byte {
	return ipPacket(client, layers.IPProtocolUDP, datagram(message))
}

func tcp(header layers.TCP, data []byte) []byte {
	header.DstPort = 1053
	return ipPacket(client4, layers.IPProtocolTCP, serialize(&header, gopacket.Payload(data)))
}

func captureInfo(frame []byte, snap int) gopacket.CaptureInfo {
	return gopacket.CaptureInfo{Timestamp: noon, CaptureLength: min(len(frame), snap), Length: len(frame)}
}

func snappedPcap(link layers.LinkType, snap int, frames ...[]byte) []byte {
	var file bytes.Buffer
	w := pcapgo.NewWriter(&file)
	check(w.WriteFileHeader(uint32(snap), link))
	for _, frame := range frames {
		info := captureInfo(frame, snap)
		check(w.WritePacket(info, frame[:info.CaptureLength]))
	}
	return file.Bytes()
}

func pcap(link layers.LinkType, frames ...[]byte) []byte {
	return snappedPcap(link, maxPacket, frames...)
}

func pcapng(link layers.LinkType, frames ...[]byte) []byte {
	var file bytes.Buffer
	w := must(pcapgo.NewNgWriter(&file, link))
	for _, frame := range frames {
		check(w.WritePacket(captureInfo(frame, maxPacket), frame))
	}
	check(w.Flush())
	return file.Bytes()
}

func gzipped(content []byte) []byte {
	var file bytes.Buffer
	w := gzip.NewWriter(&file)
	must(w.Write(content))
	check(w.Close())
	return file.Bytes()
}

func readAll(file []byte) (queries []Query, result Result, err error) {
	result, err = Read(bytes.NewReader(file), func(q Query) { queries = append(queries, q) })
	return queries, result, err
}

// skips counts by cause.
type skips = map[string]int

func skipsOf(result Result) skips {
	counts := skips{}
	for _, skip := range result.Skips {
		counts[skip.Cause] = skip.Count
	}
	return counts
}

type failer interface {
	Helper()
	Errorf(format string, args ...any)
}

func expect(t failer, file []byte, wantSkips skips, wantNames ...string) {
	t.Helper()
	queries, result, err := readAll(file)
	var names []string
	for _, q := range queries {
		names = append(names, q.Name)
	}
	gotSkips := skipsOf(result)
	if !slices.Equal(names, wantNames) || !maps.Equal(gotSkips, wantSkips) || (err != nil) != (len(wantNames) == 0) {
		t.Errorf("got %q, %v, %v\nwant %q, %v", names, gotSkips, err, wantNames, wantSkips)
	}
}

func expectQuery(t *testing.T, file []byte, want Query) {
	t.Helper()
	if got, result, err := readAll(file); err != nil || len(got) != 1 || got[0] != want || result.Skipped() > 0 {
		t.Errorf("got %+v, %v, %v\nwant %+v", got, result.Skips, err, want)
	}
}
