package lists

import (
	"strings"
	"testing"
)

// These follow the output of dig 9.18 and kdig 3.2.
const (
	digStart  = "\n; <<>> DiG 9.18.49 <<>> @192.0.2.1 xn--h2brj9c AXFR\n;; global options: +cmd\n"
	kdigStart = ";; AXFR for भारत.\n"
	soa1      = "xn--h2brj9c.\t60\tIN\tSOA\ta. b. 1 2 3 4 5\n"
	soa2      = "xn--h2brj9c.\t60\tIN\tSOA\ta. b. 2 2 3 4 5\n"
	nsKa      = "xn--11b.xn--h2brj9c.\t60\tIN\tNS\ta.\n"
	nsKha     = "xn--21b.xn--h2brj9c.\t60\tIN\tNS\ta.\n"
	tsig      = "key.\t0\tANY\tTSIG\thmac-sha256. 1797847145 300 4 AAAAAA== 1633 NOERROR 0 \n"
	brokenOff = ";; communications error to 192.0.2.1#53: end of file\n"
	kdigSOA   = "भारत.   \t60\tIN\tSOA\ta. b. 1 2 3 4 5\n"
	kdigNS    = "क.भारत.  \t60\tIN\tNS\tns.ख.भारत.\n"
)

var transfers = map[string]reading{
	"whole":                  {digStart + soa1 + nsKa + soa1 + ";; XFR size: 3 records (messages 1, bytes 99)\n", "भारत:4 क.भारत:5", ""},
	"keyed":                  {digStart + soa1 + nsKa + tsig + nsKha + soa1 + tsig, "भारत:4 क.भारत:5 ख.भारत:7", ""},
	"keyed, +multiline":      {digStart + soa1 + nsKa + soa1 + "key. 0 ANY TSIG hmac-sha256. 1 300 (\n\t4 AAAAAA==\n\t1 NOERROR 0\n\t)\n", "भारत:4 क.भारत:5", ""},
	"+noall +answer":         {soa1 + nsKa + soa1, "भारत:1 क.भारत:2", ""},
	"+onesoa":                {digStart + soa1 + nsKa + ";; XFR size: 3 records (messages 1, bytes 99)\n", "भारत:4 क.भारत:5", ""},
	"only NS, by grep":       {digStart + nsKa + nsKha, "क.भारत:4 ख.भारत:5", ""},
	"a record added":         {digStart + soa1 + nsKa + soa1 + nsKha, "भारत:4 क.भारत:5 ख.भारत:7", ""},
	"edited: a new serial":   {digStart + soa2 + nsKa + soa1, "भारत:4 क.भारत:5", ""},
	"edited: more names":     {digStart + soa2 + nsKa + nsKha + nsKha + ";; XFR size: 3 records (messages 1, bytes 99)\n", "भारत:4 क.भारत:5 ख.भारत:6 ख.भारत:7", ""},
	"second try":             {digStart + soa1 + nsKa + brokenOff + soa1 + nsKa + nsKha + soa1, "भारत:4 क.भारत:5 क.भारत:8 ख.भारत:9", ""},
	"second server":          {";; Connection to 192.0.2.1#53(192.0.2.1) for in failed: connection refused.\n" + digStart + soa1 + nsKa + soa1, "भारत:5 क.भारत:6", ""},
	"two zones":              {digStart + soa1 + nsKa + soa1 + ";; AXFR for in.\nin. 1 IN SOA a. b. 7 1 1 1 1\nin. 1 IN NS a.\nin. 1 IN SOA a. b. 7 1 1 1 1\n", "भारत:4 क.भारत:5 in:8 in:9", ""},
	"kdig":                   {kdigStart + kdigSOA + kdigNS + kdigSOA + ";; Received 99 B (1 messages, 3 records)\n", "भारत:2 क.भारत:3", ""},
	"kdig +noall +answer":    {kdigSOA + kdigNS + kdigSOA, "भारत:1 क.भारत:2", ""},
	"kdig, U+095C":           {kdigSOA + "\u095C.भारत. 60 IN NS a.\n" + kdigSOA, "भारत:1 \u095C.भारत:2", ""},
	"kdig, a long label":     {kdigSOA + strings.Repeat("क", 30) + ".भारत. 60 IN NS a.\n", "भारत:1 " + strings.Repeat("क", 30) + ".भारत:2", ""},
	"IXFR of a whole zone":   {";; IXFR for भारत.\n" + soa2 + nsKa + soa2, "भारत:2 क.भारत:3", ""},
	"a query that is no XFR": {"; <<>> DiG 9.18 <<>> axfr.example SOA\n" + soa1, "भारत:2", ""},

	"cut":                      {digStart + soa1 + nsKa + brokenOff, `list:6: the zone transfer failed ("communications error to 192.0.2.1#53: end of file") and has no closing SOA`, ""},
	"cut, +noall +answer":      {soa1 + nsKa + brokenOff, "list:3: the zone transfer failed", ""},
	"cut twice":                {digStart + soa1 + nsKa + brokenOff + soa1 + nsKa, "list:6: the zone transfer failed", ""},
	"cut, and then changed":    {digStart + soa1 + nsKa + brokenOff + soa2 + nsKha + soa2, "list:6: the zone transfer failed", ""},
	"killed":                   {digStart + soa1 + nsKa, "list:5: the zone transfer has no closing SOA", ""},
	"killed, keyed":            {digStart + soa1 + nsKa + tsig, "list:5: the zone transfer has no closing SOA", ""},
	"killed, and run again":    {digStart + soa1 + nsKa + digStart + soa1 + nsKa, "list:10: the zone transfer has no closing SOA", ""},
	"killed, and a new serial": {digStart + soa1 + nsKa + digStart + soa2 + nsKha + soa2, "list:5: the zone transfer has no closing SOA", ""},
	"killed in a line":         {digStart + soa1 + "xn--11b.xn--h2brj9c. 60", "list:5: this record has no type; the file may be incomplete (this is a zone transfer", ""},
	"killed after many names":  {digStart + soa1 + strings.Repeat(nsKa, 500), "list:504: the zone transfer has no closing SOA", ""},
	"cut, kdig":                {kdigStart + kdigSOA + kdigNS + ";; Received 99 B (1 messages, 2 records)\n", "list:3: the zone transfer has no closing SOA", ""},
	"cut, kdig, keyed":         {kdigStart + kdigSOA + kdigNS + tsig + ";; Received 99 B (1 messages, 2 records)\n", "list:3: the zone transfer has no closing SOA", ""},
	"refused":                  {digStart + "; Transfer failed.\n", `list:4: the zone transfer failed ("Transfer failed.")`, ""},
	"refused, +noall +answer":  {"; Transfer failed.\n", "list:1: the zone transfer failed", ""},
	"refused, kdig":            {kdigStart + ";; Received 0 B\n", "list:1: the zone transfer failed: it has no records", ""},
	"first of two refused":     {";; AXFR for in.\n;; Received 0 B\n" + kdigStart + soa1 + nsKa + soa1, "list:1: the zone transfer failed", ""},
	"second of two refused":    {digStart + soa1 + nsKa + soa1 + "; Transfer failed.\n", "list:7: the zone transfer failed", ""},
	"no server":                {";; no servers could be reached\n", "list:1: the zone transfer failed", ""},
	"wrong key":                {";; Couldn't verify signature: tsig indicates error\n" + digStart + tsig + "; Transfer failed.\n", "list:1: the zone transfer failed its TSIG check", ""},
	"badly signed":             {digStart + soa1 + nsKa + soa1 + ";; WARNING -- Some TSIG could not be validated\n", "list:7: the zone transfer failed its TSIG check", ""},
	"IXFR":                     {soa2 + soa1 + nsKa + soa2 + nsKha + soa2, "list:2: this is an incremental transfer (IXFR)", ""},
	"IXFR with no changes":     {"; <<>> DiG 9.18 <<>> xn--h2brj9c IXFR=2\n" + soa2 + ";; XFR size: 1 records (messages 1, bytes 99)\n", "list:2: the zone transfer has no closing SOA", ""},
	"+short":                   {"a. b. 1 2 3 4 5\nns.example.\na. b. 1 2 3 4 5\n", `list:3: "a. b. 1 2 3 4 5" is not a domain name`, ""},
}

func TestSavedTransfers(t *testing.T) { checkReadings(t, Reader{}, transfers) }

func TestATransferGivesTheRecordsOfItsZone(t *testing.T) {
	got, err := zoneText(kdigStart + kdigSOA + kdigNS + tsig + kdigSOA + tsig)
	if want := soa1 + "xn--11b.xn--h2brj9c.\t60\tIN\tNS\tns.xn--21b.xn--h2brj9c.\n"; got != want || err != nil {
		t.Errorf("got %q, %v; want %q", got, err, want)
	}
}

// dig repeats its command line, with the secret of -y.
func TestTheSecretOfAFailedTransferIsNotShown(t *testing.T) {
	got := read("; <<>> DiG 9.18 <<>> in AXFR -y hmac-sha256:key:c2VjcmV0\n")
	if !strings.Contains(got, "transfer failed") || strings.Contains(got, "c2VjcmV0") {
		t.Errorf("got %q", got)
	}
}
