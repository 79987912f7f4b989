package traffic

import (
	"bytes"
	"errors"
	"io"
	"maps"
	"os/exec"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	dnstap "github.com/dnstap/golang-dnstap"
	"github.com/gopacket/gopacket/layers"
	"github.com/miekg/dns"
	"golang.org/x/text/encoding/unicode"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/testenv"
)

var lines = map[string]Query{
	`21-Dec-2026 12:00:00.000 queries: info: client @0x7f1c 192.0.2.7#5353 (A.b): query: A.b IN AAAA +E(0)K (192.0.2.53)`: {Name: "a.b.", Type: dns.TypeAAAA, Client: client4, Time: noon},
	`2026-12-21T12:00:00.000Z client @0x7f1c 2001:db8::7#53/key k (.): view outer: query: . IN NS -ST (::1)`:              {Name: ".", Type: dns.TypeNS, Client: client6, Time: noon},
	`2026-12-21T12:00:00.000 client ::ffff:192.0.2.7#53: query: a\032\"\$.b IN TYPE999 +`:                                 {Name: `a\ \"$.b.`, Type: 999, Client: client4, Time: noon},
	`Dec 21 12:00:00 ns1 named[7]: client @0x7f1c 192.0.2.7#53 (a): query: a IN WKS + (192.0.2.53)`:                       {Name: "a.", Client: client4},

	`[INFO] [2001:db8::7]:50759 - 29008 "MX IN a.b. udp 41 false 4096" NOERROR qr,rd,ra,ad 68 0.037990251s`:      {Name: "a.b.", Type: dns.TypeMX, Client: client6},
	`[INFO] 192.0.2.7:1 - 2 "SOA IN a\ -\ \".b. tcp 41 true 65535" - - 0 0.1s "4"`:                               {Name: `a\ -\ \".b.`, Type: dns.TypeSOA, Opcode: dns.OpcodeNotify, Client: client4},
	`2026-12-21T17:30:00+0530 ns1 coredns[7]: [INFO] 192.0.2.7:1 - 2 "NS IN . udp 17 false 512" REFUSED qr 1 1s`: {Name: ".", Type: dns.TypeNS, Client: client4, Time: noon},

	`{"time":"2026-12-21T12:00:00Z","level":"INFO","msg":"","plugin":"log","client_ip":"2001:db8::7","qname":"\\224.b.","qtype":"A","opcode":5}`: {Name: `\224.b.`, Type: dns.TypeA, Opcode: dns.OpcodeUpdate, Client: client6, Time: noon},

	`{"log":"[INFO] 192.0.2.7:1 - 2 \"A IN a\\\".b. udp 41 false 512\" - - 0 0.1s\n","stream":"stdout","time":"2026-12-21T12:00:00Z"}`: {Name: `a\".b.`, Type: dns.TypeA, Client: client4, Time: noon},
	`{"log":"{\"plugin\":\"log\",\"qname\":\"a.\",\"qtype\":\"A\"}\r\n","time":"2026-12-21T12:00:00Z"}`:                                {Name: "a.", Type: dns.TypeA, Time: noon},
	`{"__REALTIME_TIMESTAMP":"1797854400000000","MESSAGE":"client 192.0.2.7#53: query: a IN A +"}`:                                     {Name: "a.", Type: dns.TypeA, Client: client4, Time: noon},
	`2026-12-21T12:00:00Z stdout F [INFO] 192.0.2.7:1 - 2 "A IN a. udp 41 false 512" - - 0 0.1s`:                                       {Name: "a.", Type: dns.TypeA, Client: client4, Time: noon},
	`2026-12-21T12:00:00Z ns1 named[7]: message repeated 1 times: [ client 192.0.2.7#53: query: a IN A +]`:                             {Name: "a.", Type: dns.TypeA, Client: client4, Time: noon},

	`[1797854400.877876476] Packet from [2001:db8::7]:50759 for a\032.b. AAAA with id 27821`: {Name: `a\ .b.`, Type: dns.TypeAAAA, Client: client6, Time: noon},
	`Dec 21 12:00:00 ns1 dnsdist[7]: Packet from 192.0.2.7:1 for . TYPE999 with id 1`:        {Name: ".", Type: 999, Client: client4},

	`[1797854400] unbound[7:a] info: 2001:db8::7 a.b. MX IN`:        {Name: "a.b.", Type: dns.TypeMX, Client: client6, Time: noon},
	`Dec 21 12:00:00 ns1 unbound: [7:0] query: 192.0.2.7 a.b. A IN`: {Name: "a.b.", Type: dns.TypeA, Client: client4},

	"किताब.भारत\taaaa":       {Name: "xn--11b4aya5ed.xn--h2brj9c.", Type: dns.TypeAAAA},
	`"a.b.","NS"`:            {Name: "a.b.", Type: dns.TypeNS},
	`a\ \;.b A # a remark`:   {Name: `a\ \;.b.`, Type: dns.TypeA},
	"  a.b IXFR=2026122101 ": {Name: "a.b.", Type: dns.TypeIXFR},
}

func TestLines(t *testing.T) {
	for line, want := range lines {
		expectQuery(t, []byte(line), want)
		expectQuery(t, gzipped([]byte(line+"\n")), want)
	}
}

func TestLinesThatAreNoQueries(t *testing.T) {
	for _, line := range []string{
		"name,type", "a.b", "a..b A", "a.b A 192.0.2.1", "a.b 1", "??.?? A", "\x1b[1ma.b\x1b[0m A", "<b>a.b</b> A", `{"qname":"क.","qtype":"A"}`, "\xE9.b A", strings.Repeat("a", 64) + " A", strings.Repeat("a.", 130) + " A",
		`client @0x7f1c 192.0.2.7#53 (a): query (cache) 'a/A/IN' denied`, `client @0x7f1c 192.0.2.7#53 (a): query: a IN AX`,
		`[INFO] 192.0.2.7:1 - 2 "A IN a.b`, `{"time":"2026-12-21T12:00:00Z","level":"INFO","msg":"","plugin":"log","qname":"a.`,
	} {
		expect(t, []byte("a A\n"+line+"\nb A\n"), skips{causeNotAQuery: 1}, "a.", "b.")
	}
	for _, line := range []string{
		"", "# x A", "; x A", ".:53", "xn--h2brj9c.:1053 on 127.0.0.1", "CoreDNS-1.15.0", "linux/amd64, go1.26.8, ", "[INFO] SIGTERM: Shutting down servers then terminating",
		"[1797854400] unbound[7:0] info: start of service (unbound 1.17.1).", "[1797854400] unbound[7:0] reply: 192.0.2.7 x. A IN REFUSED 0.000000 1 50",
		"[1797854400.1] Answer to 192.0.2.7:1 for x. A (No Error) with id 1", `{"log":"\n"}`, `{"log":".:53\n"}`,
		"[WARNING] plugin/idnpolicy: name=x. type=A", `{"time":"2026-12-21T12:00:00Z","level":"WARN","msg":"x","plugin":"idnpolicy"}`,
	} {
		expect(t, []byte("a A\n"+line+"\nb A\n"), nil, "a.", "b.")
	}
	for _, size := range []int{maxLine + 1, 3 * bufferSize} {
		expect(t, []byte("a A\n"+strings.Repeat(" ", size)+"x A\nb A\n"), skips{causeLongLine: 1}, "a.", "b.")
	}
}

// A log that was copied while it was written ends in the middle of a line, and cat joins the next one on.
func TestLinesThatHaveRunTogetherAreNotMisread(t *testing.T) {
	for _, format := range []string{
		`client @0x7f1c 192.0.2.7#53 (NAME): query: NAME IN A + (192.0.2.53)`,
		`[INFO] 192.0.2.7:1 - 2 "A IN NAME. udp 41 false 512" - - 0 0.1s`,
		`{"plugin":"log","qname":"NAME.","qtype":"A"}`,
		`[1797854400.1] Packet from 192.0.2.7:1 for NAME. A with id 1`,
		`[1797854400] unbound[7:0] info: 192.0.2.7 NAME. A IN`,
	} {
		first, second := strings.ReplaceAll(format, "NAME", "first"), strings.ReplaceAll(format, "NAME", "second")
		for end := range len(first) + 1 {
			line := first[:end] + second
			queries, result, _ := readAll([]byte(line))
			skipped := len(queries) == 0 && result.Skipped() == 1
			if read := len(queries) == 1 && queries[0].Name == "second." && end < len(first); !read && !skipped {
				t.Errorf("%s: got %v and %v", line, queries, result.Skips)
			}
		}
	}
}

func TestEncodingsAndLineEnds(t *testing.T) {
	for _, text := range []string{"a A\r\n?\r\nक A\r\n\x1A", "a A\r?\rक A\r", "\uFEFFa A\n?\n\uFEFFक A"} {
		files := []string{text, "\x00\x00\x00" + text}
		for _, order := range []unicode.Endianness{unicode.LittleEndian, unicode.BigEndian} {
			files = append(files, must(unicode.UTF16(order, unicode.IgnoreBOM).NewEncoder().String(text)))
		}
		for _, file := range files {
			var names []string
			result, err := Read(iotest.OneByteReader(strings.NewReader(file)), func(q Query) { names = append(names, q.Name) })
			if err != nil || !slices.Equal(names, []string{"a.", "xn--11b."}) || len(result.Skips) != 1 || result.Skips[0].String() != "skipped line 2: "+causeNotAQuery {
				t.Errorf("%q: got %q, %v, %v", file, names, result.Skips, err)
			}
		}
	}
}

func TestAFailedReadIsCounted(t *testing.T) {
	result, err := Read(io.MultiReader(strings.NewReader("a A\nb A"), iotest.ErrReader(errors.New("bad disk"))), func(Query) {})
	if err != nil || result.Queries != 1 || len(result.Skips) != 1 || result.Skips[0].String() != "skipped line 2: the rest of the file cannot be read: bad disk" {
		t.Errorf("got %+v, %v", result, err)
	}
}

func TestRepeatedLines(t *testing.T) {
	const prefix, line = "Jan  2 03:04:05 ns1 named[7]: ", "client @0x7f1c 192.0.2.7#53 (a): query: a IN A + (192.0.2.53)"
	for text, want := range map[string]struct {
		queries int
		skips   skips
	}{
		prefix + line + "\n" + prefix + "message repeated 3 times: [ " + line + "]":                         {4, nil},
		prefix + line + "\nJan  2 03:04:35 ns1 last message repeated 2 times\nlast message repeated 1 time": {4, nil},
		prefix + line + "\nJan  2 03:04:35 --- last message repeated 2 times ---":                           {3, nil},
		`{"log":"a A\n"}` + "\n" + `{"log":"last message repeated 2 times\n"}`:                              {3, nil},
		"a A\n?\nlast message repeated 9 times":                                                             {1, skips{causeNotAQuery: 2}},
		"last message repeated 9 times\na A":                                                                {1, skips{causeLostLine: 1}},
		"a A\nlast message repeated 99999999999999999999 times":                                             {1, skips{causeRepeats: 1}},
		// What follows the query does not hide the count.
		"\x1b[32m" + prefix + "message repeated 3 times: [ " + line + "]\x1b[0m":             {3, nil},
		prefix + "message repeated 3 times: [ " + line:                                       {3, nil},
		"message repeated 3 times: [ Packet from [2001:db8::7]:1 for a. A with id 1] (more)": {3, nil},
		// A client cannot forge a count in its query's name.
		`[INFO] 192.0.2.7:1 - 2 "A IN a.\ message\ repeated\ 9\ times:\ [\ . udp 41 false 512" - - 0 0.1s]`: {1, nil},
	} {
		queries, result, _ := readAll([]byte(text))
		if len(queries) != want.queries || !maps.Equal(skipsOf(result), want.skips) {
			t.Errorf("%s: got %d queries and %v, want %v", text, len(queries), result.Skips, want)
		}
	}
}

func TestANameThatUnboundDidNotLogInFullIsSkipped(t *testing.T) {
	expect(t, []byte("[1797854400] unbound[7:0] info: 192.0.2.7 ???.b. A IN\na A"), skips{causeLostName: 1}, "a.")
}

func TestTheSamplesOfFaults(t *testing.T) {
	for name, want := range map[string]int{
		"repeated.log": 57, "docker-json.log": 1, "dnsdist.log": 3, "unbound.log": 3, "erspan.pcap": 1, "split-name.pcap": 1,
	} {
		queries, result, err := readAll([]byte(testenv.Read(t, testenv.Shared(t, "faults/"+name))))
		if err != nil || len(queries) != want || queries[0].Name != "xn--11b7f.xn--h2brj9c." || !queries[0].Client.IsValid() || result.Skipped() > 0 {
			t.Errorf("%s: got %v, %v, %v; want %d queries", name, queries, result.Skips, err, want)
		}
	}
}

func TestPackedFiles(t *testing.T) {
	for _, program := range []string{"gzip", "xz", "zstd", "bzip2"} {
		for _, file := range [][]byte{pcap(raw, udp(client4, query("a."))), tapFile(tapped(dnstap.Message_AUTH_QUERY, query("a."))), []byte("a A\n")} {
			pack := exec.Command(testenv.Program(t, program), "-c")
			pack.Stdin = bytes.NewReader(file)
			packed := must(pack.Output())
			expect(t, slices.Concat(packed, packed), nil, "a.", "a.")
		}
	}
}

func TestAFileWithNoQuerySaysWhatItHeld(t *testing.T) {
	icmp := ipPacket(client4, layers.IPProtocolICMPv4, make([]byte, 8))
	for want, file := range map[string][]byte{
		"is empty; expected pcap, pcapng, dnstap":      nil,
		"has no DNS query: it is pcap, with 0 packets": pcap(raw),
		"it is pcapng, with 3 packets; DNS responses: 1; TCP packets with no data: 1; ICMP packets: 1; record the queries from clients too": pcapng(raw, udp(client4, response("a.")), syn(1), icmp),
		"skipped packet 1: it is SCTP, not UDP or TCP over IP":                                                                              pcap(raw, ipPacket(client4, layers.IPProtocolSCTP, make([]byte, 12))),
		`skipped 2 lines, first line 2: not a query in a known format; the first unknown line is "a.example"; expected pcap`:                []byte("\na.example\nb.example\n"),
		"it is text, with 1 line; other messages of the server: 1":                                                                          []byte("[1797854400] unbound[7:0] notice: init module 0: iterator"),
		"it is dnstap, with 2 messages; DNS responses: 1; queries that the server itself sent: 1":                                           tapFile(tapped(dnstap.Message_AUTH_RESPONSE, query("a.")), tapped(dnstap.Message_RESOLVER_QUERY, query("a."))),
		`add "full" to the dnstap line`: tapFile(tapped(dnstap.Message_CLIENT_QUERY, nil)),
		"tcpdump -s 0":                  snappedPcap(raw, 41, udp(client4, query("a."))),
		"the gzip data":                 []byte("\x1F\x8Bjunk"),
		"is a C-DNS file (RFC 8618); convert it to pcap": []byte("\x83\x65C-DNS\xA3"),
		"is a C-DNS file":  gzipped([]byte("\x9F\x65C-DNS\xA3")),
		"is a tar archive": gzipped(slices.Concat(make([]byte, 257), []byte("ustar  \x00"), pcap(raw, udp(client4, query("a."))))),
		"compressed twice": gzipped(gzipped([]byte("a A\n"))),
		"is a ZIP archive": []byte("PK\x03\x04"),
	} {
		if _, err := Read(bytes.NewReader(file), func(Query) {}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
