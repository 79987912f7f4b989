package traffic

import (
	"bytes"
	"fmt"
	"maps"
	"net/netip"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/testenv"
)

var router4, router6 = netip.MustParseAddr("198.51.100.1"), netip.MustParseAddr("2001:db8:ff::1")

const onEthernet = "dddddd" + "ssssss" + "TT"

// overGRE and overUDP return a tunnel that puts a header before each IP packet. See framed.
func overGRE(router netip.Addr, header string) func([]byte) []byte {
	return func(ip []byte) []byte { return ipPacket(router, layers.IPProtocolGRE, framed(header, ip)) }
}

func overUDP(router netip.Addr, port layers.UDPPort, header string) func([]byte) []byte {
	return func(ip []byte) []byte {
		return ipPacket(router, layers.IPProtocolUDP, serialize(&layers.UDP{SrcPort: 50000, DstPort: port}, gopacket.Payload(framed(header, ip))))
	}
}

var tunnels = map[string]func(ip []byte) []byte{
	"IP in IP": func(ip []byte) []byte {
		return ipPacket(router4, map[byte]layers.IPProtocol{4: layers.IPProtocolIPv4, 6: layers.IPProtocolIPv6}[ip[0]>>4], ip)
	},
	"GRE":                 overGRE(router4, "\x00\x00"+"TT"),
	"GRE with a key":      overGRE(router6, "\x20\x00"+"TT"+"kkkk"),
	"Ethernet in GRE":     overGRE(router4, "\x00\x00\x65\x58"+onEthernet),
	"ERSPAN I":            overGRE(router4, "\x00\x00\x88\xBE"+onEthernet),
	"ERSPAN II":           overGRE(router4, "\x10\x00\x88\xBE"+"ssss"+"\x10\x00\x00\x01\x00\x00\x00\x00"+onEthernet),
	"ERSPAN III":          overGRE(router4, "\x10\x00\x22\xEB"+"ssss"+"\x20\x00\x00\x01"+"tttt"+"\x00\x00\x00\x00"+onEthernet),
	"ERSPAN III, longer":  overGRE(router6, "\x10\x00\x22\xEB"+"ssss"+"\x20\x00\x00\x01"+"tttt"+"\x00\x00\x00\x01"+"\x0C\x00\x00\x00\x00\x00\x00\x00"+onEthernet),
	"VXLAN":               overUDP(router4, 4789, "\x08\x00\x00\x00\x00\x00\x07\x00"+onEthernet),
	"VXLAN on Linux port": overUDP(router6, 8472, "\x08\x00\x00\x00\x00\x00\x07\x00"+onEthernet),
	"Geneve":              overUDP(router4, 6081, "\x00\x00\x65\x58\x00\x00\x07\x00"+onEthernet),
	"IP in Geneve":        overUDP(router4, 6081, "\x00\x00"+"TT"+"\x00\x00\x07\x00"),
}

func TestATunnelGivesTheInnerClient(t *testing.T) {
	for name, tunnel := range tunnels {
		t.Run(name, func(t *testing.T) {
			for _, client := range []netip.Addr{client4, client6} {
				inner := udp(client, query("a."))
				want := Query{Name: "a.", Type: 1, Client: client, Time: noon}
				expectQuery(t, pcap(raw, tunnel(inner), tunnel(udp(client, response("a.")))), want)
				expectQuery(t, pcap(raw, tunnels["GRE"](tunnel(inner))), want)
			}
			a := withLengths(query("a."))
			expect(t, pcap(raw, tunnel(syn(1)), tunnel(data(1, a[:16])), tunnel(data(17, a[16:]))), nil, "a.")
		})
	}
}

// gopacket's decoders have no guard against a panic when they are called directly.
func TestATunnelThatIsCutOrDamagedAnywhere(t *testing.T) {
	for _, tunnel := range tunnels {
		whole := tunnel(udp(client6, query("a.")))
		for i := 1; i < len(whole); i++ {
			packets := [][]byte{whole[:i]}
			for _, octet := range []byte{0, 1, 0x3F, 0x80, 0xFF} {
				damaged := slices.Clone(whole)
				damaged[i] = octet
				packets = append(packets, damaged, damaged[:i+1], damaged[:min(i+9, len(damaged))])
			}
			readAnything(t, pcap(raw, packets...))
		}
	}
}

func TestAResponseToATunnelsPortIsAResponse(t *testing.T) {
	reply := ipPacket(router4, layers.IPProtocolUDP, serialize(&layers.UDP{SrcPort: 53, DstPort: 4789}, gopacket.Payload(response("x."))))
	expect(t, pcap(raw, reply, udp(client4, query("a."))), nil, "a.")
}

func TestTsharkFindsTheSameQueries(t *testing.T) {
	tshark := testenv.Program(t, "tshark")
	var packets [][]byte
	id := uint16(0)
	for _, name := range slices.Sorted(maps.Keys(tunnels)) {
		tunnel := tunnels[name]
		for _, client := range []netip.Addr{client4, client6} {
			next := func() []byte {
				id++
				return udp(client, query(fmt.Sprintf("a-name-that-is-split.q%d.", id)))
			}
			packets = append(packets, tunnel(next()), tunnel(udp(client, response("x."))))
			outer := tunnel(next())
			packets = append(packets, fragmentsOf(outer, id, 48)...)
			inner := next()
			for _, part := range slices.Backward(fragmentsOf(inner, id, 24)) {
				packets = append(packets, tunnel(part))
			}
		}
	}
	file := pcap(raw, packets...)
	cmd := exec.Command(tshark, "-n", "-r", "-", "-d", "udp.port==1053,dns", "-d", "udp.port==8472,vxlan", "-Y", "dns.flags.response == 0", "-T", "fields", "-e", "dns.qry.name")
	cmd.Stdin = bytes.NewReader(file)
	want := strings.Fields(strings.ReplaceAll(string(must(cmd.Output())), "\n", ". "))
	if len(want) != int(id) {
		t.Errorf("tshark found %d of %d queries: %q", len(want), id, want)
	}
	expect(t, file, nil, want...)
}
