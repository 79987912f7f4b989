package main

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/miekg/dns"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/ledger"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/testenv"
)

// unsignedZone returns भारत with these records, parted by "|", in A-labels.
func unsignedZone(records string) string {
	text := "$ORIGIN भारत.\n$TTL 60\n@ SOA a.example. b.example. 1 1 1 1 1\n@ NS a.example.\n" + strings.ReplaceAll(records, "|", "\n") + "\n"
	return regexp.MustCompile(`\p{Devanagari}+`).ReplaceAllStringFunc(text, func(word string) string {
		name, _ := dnsname.Parse(word)
		return dnsname.TrimDot(name)
	})
}

// parsedZone is the records as miekg/dns reads them.
func parsedZone(t *testing.T, text string) (records string) {
	t.Helper()
	parser := dns.NewZoneParser(strings.NewReader(text), "", "")
	for rr, ok := parser.Next(); ok; rr, ok = parser.Next() {
		records += rr.String() + "\n"
	}
	if err := parser.Err(); err != nil {
		t.Fatalf("%v in:\n%s", err, text)
	}
	return records
}

// expectExport filters a zone, and checks the records that stay and the messages.
func expectExport(t *testing.T, records, kept, messages string, flags ...string) {
	t.Helper()
	o := command(unsignedZone(records), append([]string{"export", "zone", "-"}, flags...)...)
	if o.status != 0 || parsedZone(t, o.stdout) != parsedZone(t, unsignedZone(kept)) || !regexp.MustCompile("(?s)"+messages).MatchString(o.stderr) {
		t.Errorf("%v on %s: status %d\n%s%s", flags, records, o.status, o.stdout, o.stderr)
	}
}

func TestExportZoneKeepsEveryOtherRecord(t *testing.T) {
	const others = `पता 7 NS ns.िक|	DS 1 13 2 ( 0011|2233 )|Mixed.Case MX 1 mail|t TXT "a;b" "\"" c\032d|u TYPE65280 \# 2 00ff|` +
		`s HTTPS 1 svc alpn="h2,h3"|@ DNSKEY 257 3 13 AAAA|$ORIGIN sub.भारत.|w CNAME @`
	expectExport(t, "िक NS ns.िक|ns.िक A 192.0.2.1|"+others, others, "^idnpolicy: withheld िक.भारत .*: sign: .*\nidnpolicy: dependent पता.भारत .* at .*:7 loses all ")

	zone := unsignedZone("िक NS x.|पता NS x.")
	if plain, packed := command(zone, "export", "zone", "-"), command("", "export", "zone", file(t, gzipped(t, zone))); plain != packed {
		t.Errorf("plain: %+v, gzipped: %+v", plain, packed)
	}
}

func TestExportZoneKeepsALedger(t *testing.T) {
	path := filepath.Join(t.TempDir(), "ledger")
	deny := []string{"--ledger", path, "--on-collision", "nxdomain"}
	const senior, both = "पता NS x.", "पता NS x.|पत्ता NS x."
	const isNew = "^idnpolicy: the ledger .* has no history of भारत .* so no name is a junior\n$"
	if o := command("", append([]string{"check", "पत्ता.भारत", "--registered", file(t, unsignedZone(both))}, deny...)...); !regexp.MustCompile(isNew).MatchString(o.stderr) {
		t.Errorf("check with a ledger that is missing: %+v", o)
	}
	expectExport(t, senior, senior, isNew, deny...)
	expectExport(t, both, both, "^$", "--ledger", path)
	expectExport(t, both, both, "^$", "--ledger", path, "--on-collision", "log")

	before := testenv.Read(t, path)
	o := command(unsignedZone(both), "export", "zone", "-", "--ledger", path, "--policy", "telugu", "--max-withheld", "1")
	if o.status != 2 || testenv.Read(t, path) != before {
		t.Errorf("a wrong policy gave %+v, and the ledger:\n%s", o, testenv.Read(t, path))
	}
	expectExport(t, both, senior, "withheld पत्ता.भारत .*collision", deny...)
	expectExport(t, both, both, "^$", append(deny, "--allow-file", file(t, "पत्ता\n"))...)
	expectExport(t, "पत्ता NS x.", "पत्ता NS x.", "पत्ता.भारत .* is released", deny...)
	expectExport(t, both, both, "^$", deny...)
}

func TestExportZoneRecordsOnlyZonesThatItHasWhole(t *testing.T) {
	path := filepath.Join(t.TempDir(), "ledger")
	const records = "gov NS ns.gov|ns.gov A 192.0.2.1|पता.co NS x."
	expectExport(t, records+"|िक.co NS x.", records, "withheld िक.co.भारत", "--ledger", path, "--zone", ".", "--zone", "gov.भारत", "--zone", "co.भारत")
	got := regexp.MustCompile(`(?m)^zone \S+`).FindAllString(testenv.Read(t, path), -1)
	if strings.Join(got, " ") != "zone co.xn--h2brj9c. zone xn--h2brj9c." {
		t.Errorf("the ledger has %q", got)
	}
}

func TestExportZoneByCorefile(t *testing.T) {
	pause := filepath.Join(t.TempDir(), "pause")
	dates := file(t, "Domain,Created\nपत्ता.भारत,2021-02-03\nपता.भारत,2020-02-03\nकिताब.भारत,2019-01-01\nकित्ताब.भारत,2022-01-01\n")
	conf := file(t, ". {\n idnpolicy भारत {\n registered "+dates+"\n on_collision refuse\n on_invalid log\n pause_file "+pause+"\n }\n}\n")
	const kept = "िक NS x.|पता NS x.|कित्ताब NS x.|घर NS x." // किताब is on hold
	expectExport(t, kept+"|पत्ता NS x.", kept, "no readable date.*: 1: घर.भारत.*withheld पत्ता", "--conf", conf)
	testenv.Write(t, pause, "")
	expectExport(t, kept+"|पत्ता NS x.", kept+"|पत्ता NS x.", "nothing is withheld\n$", "--conf", conf)
}

func TestExportWritesNothingOnFailure(t *testing.T) {
	held := filepath.Join(t.TempDir(), "ledger")
	book, err := ledger.Open(held)
	if err != nil {
		t.Fatal(err)
	}
	defer book.Close()
	good := unsignedZone("िक NS x.|" + strings.Repeat("पता NS x.|", 2000))
	for _, c := range []struct{ input, args, want string }{
		{good + "@ RRSIG SOA 13 1 60 20300101000000 20200101000000 1 @ AAAA\n", "zone", "is signed"},
		{good, "zone --max-withheld 0", "1 label would be withheld, but the maximum is 0"},
		{good, "zone --max-withheld=-1", "0 or more"},
		{good, "zone --zone భారత్", "holds none of the zones"},
		{good, "zone --on-collision refuse", "which name was registered first"},
		{good, "zone --ledger " + held, "another process"},
		{good, "zone --ledger " + file(t, "names\n"), ":1: this is not a ledger"},
		{good + "x TXT (\n", "zone", ":2007"},
		{good + "sub SOA a. b. 1 1 1 1 1\n", "zone", "SOA|second zone"},
		{gzipped(t, good)[:len(gzipped(t, good))-4], "zone", "stops early"},
		{"$ORIGIN example.\nx 1 IN NS y.\n", "zone", "no SOA"},
		{"पता.भारत\n", "zone", "not a zone file"},
		{"", "zone", "not a zone file"},
		{"पता.भारत\n", "ledger", "readable date"},
		{"Domain,Created\nपता,2020-01-01\n", "ledger", "give --zone"},
		{"", "ledger --ledger " + held, "remove --ledger"},
	} {
		o := command(c.input, strings.Fields("export "+c.args+" -")...)
		if o.status != 2 || o.stdout != "" || !regexp.MustCompile(c.want).MatchString(o.stderr) {
			t.Errorf("%s: want %q, got status %d, %d octets and %q", c.args, c.want, o.status, len(o.stdout), o.stderr)
		}
	}
}

func TestExportLedger(t *testing.T) {
	list := file(t, "Domain,Created\nपत्ता.भारत,2021-02-03\nपता.भारत,2020-02-03\nकिताब.भारत,\n")
	o := command(unsignedZone("पता NS x.|कित्ताब NS x."), "export", "ledger", "-", list)
	if o.status != 0 || !strings.Contains(o.stderr, "nor senior: 2: ") || !strings.Contains(o.stderr, "4 labels, with 1 junior") {
		t.Fatalf("%+v", o)
	}
	path := file(t, o.stdout)
	const kept = "पता NS x.|किताब NS x.|कित्ताब NS x."
	expectExport(t, kept+"|पत्ता NS x.", kept, "withheld पत्ता", "--ledger", path, "--on-collision", "refuse")
	if files, _ := os.ReadDir(filepath.Dir(path)); len(files) != 1 {
		t.Errorf("files were left beside the ledger: %v", files)
	}
}

func TestAnExportWarnsOfNamesThatOnlyTheDefaultPolicyRefuses(t *testing.T) {
	zone := file(t, unsignedZone("माँ NS x.|िक NS x.|किताब NS x."))
	for _, verb := range []string{"zone", "withheld"} {
		for flags, want := range map[string]bool{"": true, "--policy dogri": false, "--policy dogri,devanagari": false} {
			got := command("", append([]string{"export", verb, zone}, strings.Fields(flags)...)...)
			if got.status != exitFine || strings.Contains(got.stderr, "the policy devanagari would accept 1 of the withheld names") != want {
				t.Errorf("export %s %s: got %+v", verb, flags, got)
			}
		}
	}
}
