// Package xfrtest is a primary for tests, which says what a script tells it to.
package xfrtest

import (
	"crypto/hmac"
	"crypto/sha512"
	"net"
	"net/netip"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/miekg/dns"
)

// Zone is the origin of the names in a Script.
const Zone = "example."

// Records parses lines such as "a NS ns", with names relative to the zone. A bare number is an SOA.
func Records(lines ...string) []dns.RR {
	var parsed []dns.RR
	for _, line := range lines {
		if strings.Trim(line, "0123456789") == "" {
			line = "@ SOA ns h " + line + " 1 1 1 1"
		}
		parser := dns.NewZoneParser(strings.NewReader(line+"\n"), Zone, "")
		parser.SetDefaultTTL(60)
		rr, ok := parser.Next()
		if !ok {
			panic(parser.Err())
		}
		parsed = append(parsed, rr)
	}
	return parsed
}

// A Script is what a fake primary says. Each record of a transfer is one message,
// and the connection closes after the last.
type Script struct {
	// These answer the queries for SOA, AXFR and IXFR. With none, the answer is an unsigned REFUSED.
	Serial     string
	AXFR, IXFR []string
	// Signs says which messages of a transfer are signed. Nil means all.
	Signs func(i int) bool
	// Tamper may change a message of a transfer after it has been signed.
	Tamper func(i int, wire []byte)
	// Hang makes it answer nothing. StallIXFR keeps the connection open after the records of IXFR, if any.
	Hang, StallIXFR bool
}

// WholeZone is the script of a primary that offers only AXFR. It adds the SOA and an NS record at the apex.
func WholeZone(serial string, lines ...string) Script {
	return Script{Serial: serial, AXFR: slices.Concat([]string{serial, "@ NS ns.other."}, lines, []string{serial})}
}

// WithIXFR adds the answer to an IXFR.
func (s Script) WithIXFR(lines ...string) Script {
	s.IXFR = lines
	return s
}

// A Primary listens on TCP, on loopback, until the test ends.
type Primary struct {
	Address netip.AddrPort
	secret  string

	mu        sync.Mutex
	script    Script
	transfers []string
}

// Start starts a primary. Unless the secret is empty, it signs with that and HMAC-SHA512.
func Start(t *testing.T, secret string, first Script) *Primary {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = listener.Close() })
	p := &Primary{Address: netip.MustParseAddrPort(listener.Addr().String()), secret: secret, script: first}
	go func() {
		for conn, err := listener.Accept(); err == nil; conn, err = listener.Accept() {
			go p.serve(&dns.Conn{Conn: conn})
		}
	}()
	return p
}

// Set replaces the script.
func (p *Primary) Set(next Script) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.script = next
}

// Asked returns the kinds of transfer that were asked for since the last call.
func (p *Primary) Asked() string {
	p.mu.Lock()
	defer p.mu.Unlock()
	defer func() { p.transfers = nil }()
	return strings.Join(p.transfers, " ")
}

func (p *Primary) serve(conn *dns.Conn) {
	defer conn.Close()
	query := new(dns.Msg)
	if wire, err := conn.ReadMsgHeader(nil); err != nil || query.Unpack(wire) != nil {
		return
	}
	qtype := query.Question[0].Qtype
	p.mu.Lock()
	s := p.script
	if qtype != dns.TypeSOA {
		p.transfers = append(p.transfers, dns.TypeToString[qtype])
	}
	p.mu.Unlock()

	lines := map[uint16][]string{dns.TypeAXFR: s.AXFR, dns.TypeIXFR: s.IXFR, dns.TypeSOA: strings.Fields(s.Serial)}[qtype]
	switch {
	case s.Hang:
		_, _ = conn.ReadMsgHeader(nil) // until the client leaves
	case s.StallIXFR && qtype == dns.TypeIXFR:
		p.send(conn, query, s, lines)
		_, _ = conn.ReadMsgHeader(nil)
	case len(lines) == 0:
		_ = conn.WriteMsg(new(dns.Msg).SetRcode(query, dns.RcodeRefused))
	case qtype == dns.TypeSOA:
		p.send(conn, query, Script{}, lines)
	default:
		p.send(conn, query, s, lines)
	}
}

func (p *Primary) send(conn *dns.Conn, query *dns.Msg, s Script, lines []string) {
	var mac string
	var unsigned []byte
	if tsig := query.IsTsig(); tsig != nil {
		mac = tsig.MAC
	}
	for i, rr := range Records(lines...) {
		reply := new(dns.Msg).SetReply(query)
		reply.Answer, reply.Compress = []dns.RR{rr}, true
		wire, _ := reply.Pack()
		if p.secret != "" && (s.Signs == nil || s.Signs(i)) {
			reply.SetTsig(query.IsTsig().Hdr.Name, dns.HmacSHA512, 300, time.Now().Unix())
			wire, mac, _ = dns.TsigGenerateWithProvider(reply, signer{secret: []byte(p.secret), unsigned: unsigned, macEnd: 2 + len(mac)/2}, mac, i > 0)
			unsigned = nil
		} else {
			unsigned = append(unsigned, wire...)
		}
		if s.Tamper != nil {
			s.Tamper(i, wire)
		}
		_, _ = conn.Write(wire)
	}
}

// A signer makes a signature cover the unsigned messages before it, which belong after the previous MAC.
type signer struct {
	dns.TsigProvider
	secret, unsigned []byte
	macEnd           int
}

func (s signer) Generate(data []byte, _ *dns.TSIG) ([]byte, error) {
	sum := hmac.New(sha512.New, s.secret)
	sum.Write(slices.Concat(data[:s.macEnd], s.unsigned, data[s.macEnd:]))
	return sum.Sum(nil), nil
}
