package traffic

import (
	"bytes"
	"errors"
	"io"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	dnstap "github.com/dnstap/golang-dnstap"
	"github.com/miekg/dns"
	"golang.org/x/text/encoding/unicode"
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
		"[WARNING] plugin/idnpolicy: name=x. type=A", `{"time":"2026-12-21T12:00:00Z","level":"WARN","msg":"x","plugin":"idnpolicy"}`,
	} {
		expect(t, []byte("a A\n"+line+"\nb A\n"), nil, "a.", "b.")
	}
	for _, size := range []int{maxLine + 1, 3 * bufferSize} {
		expect(t, []byte("a A\n"+strings.Repeat(" ", size)+"x A\nb A\n"), skips{causeLongLine: 1}, "a.", "b.")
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

func TestAFileWithNoQuerySaysWhy(t *testing.T) {
	for want, file := range map[string][]byte{
		"is empty; expected pcap, pcapng, dnstap":                             nil,
		"has no DNS query; expected pcap":                                     pcap(raw),
		"(skipped 2 lines, first line 2: not a query in a known format); exp": []byte("\na.example\nb.example\n"),
		"it has only responses":                                               tapFile(tapped(dnstap.Message_AUTH_RESPONSE, query("a."))),
		`add "full" to the dnstap line`:                                       tapFile(tapped(dnstap.Message_CLIENT_QUERY, nil)),
		"tcpdump -s 0":                                                        snappedPcap(raw, 41, udp(client4, query("a."))),
		"is a damaged gzip file":                                              []byte(gzipMagic + "junk"),
		`"zstdcat FILE | idnpolicy replay -"`:                                 []byte("\x28\xB5\x2F\xFD"),
		`"bzcat FILE | idnpolicy replay -"`:                                   []byte("BZh91AY&SY"),
	} {
		if _, err := Read(bytes.NewReader(file), func(Query) {}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
