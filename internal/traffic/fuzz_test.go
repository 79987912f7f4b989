package traffic

import (
	"bytes"
	"slices"
	"testing"

	dnstap "github.com/dnstap/golang-dnstap"
	"github.com/gopacket/gopacket/layers"
	"github.com/miekg/dns"
	"google.golang.org/protobuf/proto"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/testenv"
)

// readAnything holds for every file: the counts add up, and each name is one that
// a server could have been asked, in the spelling that the judge relies on.
func readAnything(t *testing.T, file []byte) {
	queries, result, err := readAll(file)
	if result.Queries != len(queries) || (err == nil) != (len(queries) > 0) {
		t.Fatalf("%d queries were visited, but the result is %+v, %v", len(queries), result, err)
	}
	for _, q := range slices.Compact(queries) {
		wire := make([]byte, 256)
		_, err := dns.PackDomainName(q.Name, wire, 0, nil, false)
		if err != nil {
			t.Fatalf("%q: %v", q.Name, err)
		}
		if again, _, err := dns.UnpackDomainName(wire, 0); err != nil || again != q.Name || !dnsname.IsASCII(q.Name) {
			t.Fatalf("%q comes back from the wire as %q, %v", q.Name, again, err)
		}
	}
}

func FuzzCapture(f *testing.F) {
	stream := withLengths(query("a."), query("b."))
	for _, l := range links {
		frames := [][]byte{framed(l.header, udp(client4, query("a."))), framed(l.header, udp(client6, response("a.")))}
		f.Add(pcap(l.link, frames...))
		f.Add(pcapng(l.link, frames...))
	}
	f.Add(pcap(raw, syn(1), data(21, stream[20:]), data(1, stream[:25])))
	f.Add(snappedPcap(raw, 70, data(1, stream), data(1+len(stream), stream)))
	f.Add(pcap(raw, ipPacket(client6, layers.IPProtocolIPv6Fragment, append([]byte{17, 7: 0}, datagram(query("a."))...))))
	for _, tunnel := range tunnels {
		f.Add(pcap(raw, tunnel(udp(client4, query("a.")))))
	}
	f.Add(pcap(raw, slices.Concat(fragmentsOf(udp(client4, query("a.")), 1, 16), fragmentsOf(udp(client6, query("a.")), 1, 16))...))
	f.Add(gzipped(pcap(raw, udp(client4, query("a.")))))
	f.Fuzz(readAnything)
}

func FuzzDnstap(f *testing.F) {
	file := tapFile(tapped(dnstap.Message_AUTH_QUERY, query("a.")), tapped(dnstap.Message_AUTH_RESPONSE, query("a.")))
	f.Add(file)
	f.Add(append(tapFile(), file...))
	f.Fuzz(readAnything)
}

func FuzzDnstapMessage(f *testing.F) {
	f.Add(testenv.DnstapQuery(f, "a."))
	f.Add(tapped(dnstap.Message_CLIENT_RESPONSE, nil))
	f.Fuzz(func(t *testing.T, frame []byte) {
		var ours dnstapMessage
		var theirs dnstap.Dnstap
		ok := ours.decode(frame)
		if proto.Unmarshal(frame, &theirs) != nil {
			return // the library checks fields that we do not need
		}
		m := theirs.GetMessage()
		if ok != (m != nil && m.GetType() != 0) || ok && (ours.kind != m.GetType() || ours.seconds != m.GetQueryTimeSec() || ours.nanoseconds != m.GetQueryTimeNsec() ||
			!bytes.Equal(ours.address, m.GetQueryAddress()) || !bytes.Equal(ours.query, m.GetQueryMessage())) {
			t.Fatalf("got %+v, %t; the library has %v", ours, ok, m)
		}
	})
}

func FuzzText(f *testing.F) {
	for line := range lines {
		f.Add([]byte(line + "\r\n"))
	}
	f.Add([]byte("\xFF\xFEa\x00 \x00A\x00"))
	f.Fuzz(readAnything)
}
