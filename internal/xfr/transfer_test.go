package xfr

import (
	"context"
	"encoding/hex"
	"fmt"
	"net"
	"net/netip"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/miekg/dns"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/xfr/xfrtest"
)

// A collector is a Sink and a Copy that keeps the records of the last transfer.
type collector struct {
	records []Record
	soa     *Record
}

func (c *collector) Whole(r Record) error {
	c.records = append(c.records, r.Clone())
	return nil
}

func (c *collector) Changed(r Record, _ bool) error { return c.Whole(r) }

func (c *collector) Serial(string) (uint32, bool) {
	if c.soa == nil {
		return 0, false
	}
	return c.soa.Serial(), true
}

func (c *collector) InDoubt() bool { return false }

func (c *collector) Take(ctx context.Context, offer Offer, from *uint32) error {
	soa, err := offer.Fetch(ctx, from, c)
	if err == nil {
		c.soa = &soa
	}
	return err
}

// withNames has a record of each type whose data has names that may be compressed, or are compared in any case.
var withNames = []string{
	"A NS Host", "a MD Host", "a MF Host", "a CNAME Host", "a SOA Host Mail 1 2 3 4 5", "a MB Host", "a MG Host", "a MR Host", "a PTR Host",
	"a MINFO Host Mail", "a MX 10 Host", "a RP Mail Host", "a AFSDB 1 Host", "a RT 1 Host", "a PX 1 Host Mail", "a SRV 1 2 3 Host",
	`a NAPTR 1 2 "u" "sip" "" Host`, "a KX 1 Host", "a DNAME Host", "a RRSIG NS 13 2 60 20300101000000 20200101000000 1 Host AAAA",
}

func TestRecordsComeAsTheyWereSent(t *testing.T) {
	// Data of other types may look like a name, and miekg/dns would give the ISDN record an empty string.
	lines := append(slices.Clone(withNames), `a TYPE65280 \# 2 C00C`, `a TYPE65281 \# 0`, `a\.\000 TXT "Text" ""`, "outside. NS Host")
	var got collector
	_, err := Client{Address: xfrtest.Start(t, "", xfrtest.WholeZone("1", lines...)).Address}.Transfer(t.Context(), xfrtest.Zone, nil, &got)
	must(t, err)
	if len(got.records) != len(lines) { // with the apex's NS, and without the outsider
		t.Fatalf("got %d records", len(got.records))
	}
	for i, rr := range xfrtest.Records(lines[:len(lines)-1]...) {
		wire := make([]byte, 512)
		size, err := dns.PackRR(rr, wire, 0, nil, false)
		must(t, err)
		r := got.records[i+1]
		if got := fmt.Sprintf("%x%04x%04x%08x%04x%x", r.Owner, r.Type, r.Class, r.TTL, len(r.Data), r.Data); got != hex.EncodeToString(wire[:size]) {
			t.Errorf("%v: got %s, want %x", rr, got, wire[:size])
		}
	}
}

// query asks for the AXFR of a., and replyWith answers it with one record.
var query, _ = hex.DecodeString("000100000001000000000000" + "01610000fc0001")

func replyWith(record string) []byte {
	wire, _ := hex.DecodeString("000184000001000100000000" + "01610000fc0001" + strings.ReplaceAll(record, " ", ""))
	return wire
}

func readReply(wire []byte) ([]Record, error) {
	m, err := parseReply(wire, query)
	if err != nil {
		return nil, err
	}
	var c collector
	err = m.eachRecord(m.additionals, c.Whole)
	return c.records, err
}

// oddRecords maps records in hex to the data that they must give, or to "" if they are malformed.
var oddRecords = map[string]string{
	"c00c 0014 0001 0000003c 0002 0131":                           "0131",               // ISDN with no subaddress
	"c00c 0104 0001 0000003c 0006 0a81c0000201":                   "0a81c0000201",       // AMTRELAY with the D bit
	"c00c 0021 0001 0000003c 0008 000100020003c00c":               "000100020003016100", // SRV, which old servers compress
	"c00c 0002 0001 0000003c 0002 c01f":                           "",                   // a pointer to itself
	"c00c 0002 0001 0000003c 0004 0161c01f":                       "",                   // a loop
	"c00c 0002 0001 0000003c 0002 0161":                           "",                   // a name with no end
	"c00c 0002 0001 0000003c 0003 c00c00":                         "",                   // more than a name
	"c00c 0006 0001 0000003c 0004 c00cc00c":                       "",                   // an SOA with no serial
	"c00c 000f 0001 0000003c 0001 00":                             "",
	"c00c 0001 0001 0000003c 0004 00":                             "",
	"c00c 0001":                                                   "",
	strings.Repeat("0161", 128) + "00 0001 0001 0000003c 0001 00": "",
	strings.Repeat("0161", 127) + "00 0001 0001 0000003c 0001 00": "00",
}

func TestOddAndMalformedRecords(t *testing.T) {
	for record, want := range oddRecords {
		got, err := readReply(replyWith(record))
		if want == "" && (err == nil || !strings.Contains(err.Error(), "malformed")) || want != "" && (err != nil || hex.EncodeToString(got[0].Data) != want) {
			t.Errorf("%s: got %v and %v", record, got, err)
		}
	}
}

func FuzzReply(f *testing.F) {
	for record := range oddRecords {
		f.Add(replyWith(record))
	}
	f.Fuzz(func(t *testing.T, wire []byte) {
		records, _ := readReply(wire)
		for _, r := range records {
			if _, end, err := dns.UnpackDomainName(r.Owner, 0); err != nil || end != len(r.Owner) {
				t.Fatalf("the owner %x: %v", r.Owner, err)
			}
			if len(r.AppendIdentity(nil)) != len(r.Owner)+4+len(r.Data) || !isWithin([]byte{0}, r.Owner) {
				t.Fatalf("got %v", r)
			}
		}
	})
}

func TestIdentityIgnoresTheTTLAndTheCaseOfNames(t *testing.T) {
	identity := func(line string) string {
		wire := make([]byte, 512)
		size, err := dns.PackRR(xfrtest.Records(line)[0], wire, 0, nil, false)
		must(t, err)
		records, err := readReply(replyWith(hex.EncodeToString(wire[:size])))
		must(t, err)
		return string(records[0].AppendIdentity(nil))
	}
	for _, line := range withNames {
		if identity(line) != identity(strings.NewReplacer("Host", "hOST", "Mail", "mAIL").Replace("a 5"+line[1:])) {
			t.Errorf("%s differs from itself", line)
		}
	}
	for a, b := range map[string]string{"a TXT x": "a TXT X", "a MX 65 h": "a MX 97 h", "a A 65.0.0.0": "a A 97.0.0.0", "a NS h": "a PTR h"} {
		if identity(a) == identity(b) {
			t.Errorf("%s is taken for %s", a, b)
		}
	}
}

func TestAnIXFRThatStallsIsFollowedByAnAXFR(t *testing.T) {
	for name, ixfr := range map[string][]string{"no answer": nil, "one newer SOA": {"2"}} {
		t.Run(name, func(t *testing.T) {
			p := xfrtest.Start(t, "", xfrtest.WholeZone("1"))
			primaries, into := NewPrimaries(xfrtest.Zone, []netip.AddrPort{p.Address}, nil), new(collector)
			must(t, primaries.Refresh(t.Context(), into).Err)
			next := xfrtest.WholeZone("2").WithIXFR(ixfr...)
			next.StallIXFR = true
			p.Set(next)
			defer func(usual time.Duration) { silenceTimeout = usual }(silenceTimeout)
			silenceTimeout = time.Second
			got := primaries.Refresh(t.Context(), into)
			if asked := p.Asked(); !got.Current || into.soa.Serial() != 2 || asked != "AXFR IXFR AXFR" || !strings.Contains(fmt.Sprint(got.Err), "IXFR failed: it did not answer") {
				t.Errorf("got %+v after %s", got, asked)
			}
		})
	}
}

// The secondary is miekg/dns, so each side checks the other's signature.
func TestNotify(t *testing.T) {
	conn, err := net.ListenPacket("udp", "127.0.0.1:0")
	must(t, err)
	serials := make(chan uint32, 1)
	secondary := dns.Server{PacketConn: conn, TsigSecret: map[string]string{"my.key.": secret}, Handler: dns.HandlerFunc(func(w dns.ResponseWriter, r *dns.Msg) {
		reply := new(dns.Msg).SetRcode(r, dns.RcodeRefused)
		if r.IsTsig() != nil && w.TsigStatus() == nil && r.Opcode == dns.OpcodeNotify {
			serials <- r.Answer[0].(*dns.SOA).Serial
			reply.SetReply(r).SetTsig("my.key.", dns.HmacSHA512, fudge, time.Now().Unix())
		}
		_ = w.WriteMsg(reply)
	})}
	go func() { _ = secondary.ActivateAndServe() }()
	defer conn.Close()

	soa, err := Client{Address: xfrtest.Start(t, "", xfrtest.WholeZone("7")).Address}.Transfer(t.Context(), xfrtest.Zone, nil, new(collector))
	must(t, err)
	client := Client{Address: netip.MustParseAddrPort(conn.LocalAddr().String()), Source: netip.MustParseAddr("127.0.0.1")}
	if err := client.Notify(t.Context(), soa); !strings.Contains(fmt.Sprint(err), "REFUSED") {
		t.Errorf("unsigned: got %v", err)
	}
	client.Key = testKey(t, secret)
	must(t, client.Notify(t.Context(), soa))
	if got := <-serials; got != 7 {
		t.Errorf("it told of serial %d", got)
	}
}
