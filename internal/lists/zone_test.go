package lists

import (
	"errors"
	"fmt"
	"io"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/miekg/dns"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/testenv"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/textfile"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/zonefile"
)

// zoneText reads a zone file and writes it again.
func zoneText(content string) (string, error) {
	var text []byte
	err := only(strings.NewReader(content)).ReadZone("list", func(r *zonefile.Record) error {
		text = r.AppendText(text)
		return nil
	})
	return string(text), err
}

const inZone = "$ORIGIN in.\n"

var oddZones = map[string]reading{
	"unknown types":         {inZone + "a ALIAS b.\nb 60 IN DSYNC CDS NOTIFY 53 c.\nc alias d.\nd in new-type 1\n", "a.in:2 b.in:3 c.in:4 d.in:5", "list:2: the data in records of these types was not understood, and so not checked: ALIAS, DSYNC, NEW-TYPE;"},
	"new data in old types": {inZone + "a HTTPS 1 . new-key=\"a b\"\n", "a.in:2", "not checked: HTTPS;"},
	"an unknown type first": {"a.in. 60 IN ALIAS b.\n", "a.in:1", "ALIAS"},
	"types in lower case":   {inZone + "a wallet BTC x\nb newer \"x\"\nc newest \\# 0\n", "a.in:2 b.in:3 c.in:4", "not checked: WALLET, NEWER, NEWEST;"},
	"text in lower case":    {inZone + "connection timed out\n", `list:2: this line is not a record of a zone file: "timed"`, ""},
	"mnemonics":             {inZone + "a DS 1 RSASHA256 SHA-256 AB\nb DNSKEY KSK DNSSEC ED25519 AA==\n", "a.in:2 b.in:3", ""},
	"generic form":          {inZone + "a TYPE65000 \\# 1 00\nb CLASS1 TYPE1 \\# 4 01020304\nc APL\n", "a.in:2 b.in:3 c.in:4", ""},
	"Latin-1 in the data":   {"; caf\xE9\n" + inZone + strings.Repeat("\n", 300) + "a TXT \"caf\xE9\"\n", "a.in:303", ""},
	"an owner in UTF-8":     {inZone + "क NS a.\n", "क.in:2", `list:2: the owner "क.in." is not an A-label, so a server that loads this file will not find the name; write it as xn--11b.in.`},
	"an origin in UTF-8":    {"$ORIGIN भारत.\n@ SOA a. b. 1 2 3 4 5\n", "भारत:2", "not an A-label"},
	"an empty TXT":          {inZone + "a TXT \n", "a.in:2", ""},
	"no first owner":        {inZone + " NS a.\n", "in:2", "the first record has no owner"},
	"no last line end":      {inZone + "a NS ns.exam", "a.in:2", "list:2: the last line has no line end"},
	"two stray quotes":      {inZone + "a TXT \"b\nc NS d.\ne TXT f\"\n", "a.in:2", "list:2: " + textfile.NoteQuotedLines},
	"$GENERATE":             {inZone + "$GENERATE 9-11/2 h${1,3,x}-$ NS ns$\n", "h00a-9.in:2 h00c-11.in:2", ""},

	"cut after the owner":   {inZone + "a NS b.\nc", "list:3: this record has no type", ""},
	"cut in the type":       {inZone + "a NS b.\nc 60 IN N", `list:3: this line is not a record of a zone file: "N" is not`, ""},
	"cut in an SOA":         {inZone + "@ SOA a. b. ( 1 2\n3\n", "list:2: a parenthesis opens in this record and is not closed", ""},
	"cut in a quote":        {inZone + "a TXT \"b\n", "list:2: a quote opens here and is not closed", ""},
	"cut in a signature":    {inZone + "a RRSIG NS 13 2 60 2030\n", "list:2: the RRSIG record has bad data", ""},
	"two lines in one":      {inZone + "a NS b.c NS d.\n", "list:2: the NS record has bad data", ""},
	"an indented owner":     {inZone + "a NS b.\n SHOP NS b.\n", `list:3: this line is not a record of a zone file: "SHOP"`, ""},
	"indented, with a TTL":  {inZone + "a NS b.\n SHOP 60 IN NS b.\n", `list:3: this line is not a record of a zone file: "SHOP"`, ""},
	"a line of text":        {inZone + "a NS b.\nError 502 Bad Gateway\n", `list:3: this line is not a record of a zone file: "Bad"`, ""},
	"a stray parenthesis":   {inZone + "a NS b. )\n", "list:2: a parenthesis closes here", ""},
	"a lost parenthesis":    {inZone + "a TXT ( b\n" + strings.Repeat("c NS d.\n", 140_000), "list:2: this record is over the limit of 1 MiB", ""},
	"a Latin-1 owner":       {inZone + "caf\xE9 NS a.\n", "list:2: this line has bytes that are not UTF-8", ""},
	"cut after the type":    {inZone + "a TXT", "list:2: the TXT record has no data", ""},
	"no server":             {inZone + "a NS \n", "list:2: the NS record has no data", ""},
	"colours":               {inZone + "\x1b[32ma NS b.\n", `list:2: the name "\u001B[32ma" has a control character`, ""},
	"a Latin-1 origin":      {"$ORIGIN caf\xE9.\n", "list:1: this line has bytes that are not UTF-8", ""},
	"a hole":                {inZone + "a NS b.\n\x00\x00\n", "list:3: this line has a NUL byte", ""},
	"an escaped owner":      {inZone + `\u0915 NS a.` + "\n", `list:2: "\u0915.in." is not a domain name: its letters are written as escapes`, ""},
	"a long label":          {inZone + strings.Repeat("a", 64) + " NS b.\n", `list:2: "aaaa`, ""},
	"a relative server":     {"a.in. 60 IN NS b\n", `list:1: "b" is a relative name`, ""},
	"a TTL that is too big": {"$TTL 4294967296\n", `list:1: $TTL cannot be followed by "4294967296"`, ""},
	"too many generated":    {inZone + "$GENERATE 0-65536 a$ NS b.\n", "list:2: the range of $GENERATE must give from 1 to 65536 records", ""},
}

func TestOddAndDamagedZoneFiles(t *testing.T) { checkReadings(t, Reader{}, oddZones) }

func TestEntriesOfAZoneFile(t *testing.T) {
	got, err := readAll(only(strings.NewReader(inZone+"@ SOA a. b. 1 2 3 4 5\nA NS NS.a\n NS b.\n DS 1 1 1 AB\nक A 192.0.2.1\n")), "list")
	want := []Entry{
		{Name: "in.", Apex: true, Place: textfile.Place{File: "list", Line: 2}},
		{Name: "a.in.", Host: "ns.a.in.", Place: textfile.Place{File: "list", Line: 3}},
		{Name: "a.in.", Host: "b.", Again: true, Place: textfile.Place{File: "list", Line: 4}},
		{Name: "xn--11b.in.", Unencoded: `\224\164\149.in.`, Place: textfile.Place{File: "list", Line: 6}},
	}
	if err != nil || !slices.Equal(got, want) {
		t.Errorf("got %#v, %v", got, err)
	}
}

func TestReadZoneRefusesAListAndPassesOnErrors(t *testing.T) {
	if _, err := zoneText(plain); err == nil || !strings.HasPrefix(err.Error(), "list: this is not a zone file") {
		t.Errorf("a list: got %v", err)
	}
	if err := only(strings.NewReader(nsKa)).ReadZone("list", func(*zonefile.Record) error { return io.ErrClosedPipe }); !errors.Is(err, io.ErrClosedPipe) {
		t.Errorf("an error of visit: got %v", err)
	}
}

func TestAFileThatIncludesItself(t *testing.T) {
	_, err := readAll(Reader{}, testenv.Write(t, filepath.Join(t.TempDir(), "zone"), "$INCLUDE zone\n"))
	if err == nil || !strings.Contains(err.Error(), "does a file include itself?") {
		t.Errorf("got %v", err)
	}
}

const awkwardZone = `$ORIGIN Example.
@ IN SOA ns host\.master ( 1 ; no TTL yet, so the last field gives it
	2h 3 4 77 )
	NS ns
ns 5 A 192.0.2.1
	in AAAA 2001:db8::1
$TTL 1h30m
a IN 10 MX 1 @
  TXT "a ; (b)" c\ d "\"" ""
\$b CNAME a
$ORIGIN sub
c SRV 1 2 3 d
  NAPTR 1 2 "u" "e" "!a b!c!" next
  HTTPS 1 svc alpn="h2,h3" port=8
  RP a b
  TYPE65000 \# 2 ( ab
     cd )
$INCLUDE "more zone" inner
  TXT still-c
d NS \# 3 016100
  DS 1 13 SHA-256 ( 2BB183AF5F22588179A53B0A98631FAD
     1A292118D9A5C7B3F1A8E6C4D0B7F912 )
$GENERATE 1-3 g${0,2} 9 CNAME t$.\$
$GENERATE 10-14/4 m${-1,0,X} MX "$ mail"
$ORIGIN .
e.example KX 1 f.example
क\.\032.example DNAME g
`

// BIND must load the same zone from our text, in any order, as from the original.
func TestAppendTextMeansTheSameToBIND(t *testing.T) {
	compiler, dir := testenv.Program(t, "named-compilezone"), t.TempDir()
	compile := func(path string) string {
		command := exec.Command(compiler, "-i", "none", "-k", "ignore", "-w", dir, "-o", "out", "example", path)
		if output, err := command.CombinedOutput(); err != nil {
			t.Fatalf("%v: %s\n%s", err, output, testenv.Read(t, path))
		}
		return testenv.Read(t, filepath.Join(dir, "out"))
	}
	testenv.Write(t, filepath.Join(dir, "more zone"), "@ PTR x\n$ORIGIN deeper\n$TTL 33\ny AFSDB 1 z\n")
	original := testenv.Write(t, filepath.Join(dir, "zone"), awkwardZone)
	var records []string
	err := Reader{}.ReadZone(original, func(r *zonefile.Record) error {
		records = append(records, string(r.AppendText(nil)))
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	want := compile(original)
	for range 2 {
		if got := compile(testenv.Write(t, filepath.Join(dir, "ours"), strings.Join(records, ""))); got != want {
			t.Errorf("got\n%s\nwant\n%s", got, want)
		}
		slices.Reverse(records)
	}
}

func delegations(n int) string {
	var zone strings.Builder
	zone.WriteString("$ORIGIN xn--h2brj9c.\n$TTL 3600\n@ SOA a. b. 1 2 3 4 5\n")
	for i := range n {
		fmt.Fprintf(&zone, "xn--%07d-abcde NS ns1.host%d.example.\n\tNS ns2.host%[2]d.example.\n", i, i%1000)
	}
	return zone.String()
}

func TestAZoneFileCostsFewAllocations(t *testing.T) {
	const n = 50_000 // enough to drown the cost of starting, which varies under the race detector
	zone := delegations(n)
	var text []byte
	allocations := testing.AllocsPerRun(1, func() {
		_ = only(strings.NewReader(zone)).ReadZone("list", func(r *zonefile.Record) error {
			text = r.AppendText(text[:0])
			return nil
		})
	})
	// One for each of the two lines, and one for the owner.
	if len(text) == 0 || allocations > 3.2*n {
		t.Errorf("got %.1f allocations a delegation", allocations/n)
	}
}

func BenchmarkReadZone(b *testing.B) {
	const n = 100_000
	zone := delegations(n)
	report := func(b *testing.B) { b.ReportMetric(float64(b.Elapsed())/float64(b.N)/n, "ns/delegation") }
	b.Run("ours", func(b *testing.B) {
		for b.Loop() {
			if err := only(strings.NewReader(zone)).ReadZone("list", func(*zonefile.Record) error { return nil }); err != nil {
				b.Fatal(err)
			}
		}
		report(b)
	})
	b.Run("miekg", func(b *testing.B) {
		for b.Loop() {
			parser := dns.NewZoneParser(strings.NewReader(zone), "", "")
			for _, ok := parser.Next(); ok; {
				_, ok = parser.Next()
			}
		}
		report(b)
	})
}
