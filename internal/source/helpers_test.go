package source

import (
	"maps"
	"net"
	"net/netip"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/miekg/dns"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/lists"
)

const zone = "example."

func must(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

// records parses lines such as "a NS ns", with names relative to the zone. A bare number is an SOA.
func records(lines ...string) []dns.RR {
	var parsed []dns.RR
	for _, line := range lines {
		if strings.Trim(line, "0123456789") == "" {
			line = "@ SOA ns h " + line + " 1 1 1 1"
		}
		parser := dns.NewZoneParser(strings.NewReader(line+"\n"), zone, "")
		parser.SetDefaultTTL(60)
		rr, ok := parser.Next()
		if !ok {
			panic(parser.Err())
		}
		parsed = append(parsed, rr)
	}
	return parsed
}

// A script is what a fake primary says. Each record of a transfer is one message,
// and the connection closes after the last.
type script struct {
	serial     string
	axfr, ixfr []string
	// signs says which messages of a transfer are signed. Nil means all.
	signs func(i int) bool
	// tamper may change a message of a transfer after it has been signed.
	tamper func(i int, wire []byte)
	hang   bool
}

func wholeZone(serial string, lines ...string) script {
	return script{serial: serial, axfr: slices.Concat([]string{serial}, lines, []string{serial})}
}

func (s script) withIXFR(lines ...string) script {
	s.ixfr = lines
	return s
}

type fakePrimary struct {
	address netip.AddrPort
	key     *Key

	mu        sync.Mutex
	script    script
	transfers []string
}

func startPrimary(t *testing.T, key *Key, first script) *fakePrimary {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	t.Cleanup(func() { _ = listener.Close() })
	p := &fakePrimary{address: netip.MustParseAddrPort(listener.Addr().String()), key: key, script: first}
	go func() {
		for conn, err := listener.Accept(); err == nil; conn, err = listener.Accept() {
			go p.serve(&dns.Conn{Conn: conn})
		}
	}()
	return p
}

func (p *fakePrimary) set(next script) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.script = next
}

// asked returns the kinds of transfer that were asked for since the last call.
func (p *fakePrimary) asked() string {
	p.mu.Lock()
	defer p.mu.Unlock()
	defer func() { p.transfers = nil }()
	return strings.Join(p.transfers, " ")
}

func (p *fakePrimary) serve(conn *dns.Conn) {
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

	lines := map[uint16][]string{dns.TypeAXFR: s.axfr, dns.TypeIXFR: s.ixfr, dns.TypeSOA: strings.Fields(s.serial)}[qtype]
	switch {
	case s.hang:
		_, _ = conn.ReadMsgHeader(nil) // until the client leaves
	case len(lines) == 0:
		_ = conn.WriteMsg(new(dns.Msg).SetRcode(query, dns.RcodeRefused))
	case qtype == dns.TypeSOA:
		p.send(conn, query, script{}, lines)
	default:
		p.send(conn, query, s, lines)
	}
}

func (p *fakePrimary) send(conn *dns.Conn, query *dns.Msg, s script, lines []string) {
	var mac string
	var unsigned []byte
	if tsig := query.IsTsig(); tsig != nil {
		mac = tsig.MAC
	}
	for i, rr := range records(lines...) {
		reply := new(dns.Msg).SetReply(query)
		reply.Answer = []dns.RR{rr}
		wire, _ := reply.Pack()
		if p.key != nil && (s.signs == nil || s.signs(i)) {
			reply.SetTsig(p.key.Name, p.key.Algorithm, 300, time.Now().Unix())
			wire, mac, _ = dns.TsigGenerateWithProvider(reply, coveringProvider{p.key, 2 + len(mac)/2, unsigned}, mac, i > 0)
			unsigned = nil
		} else {
			unsigned = append(unsigned, wire...)
		}
		if s.tamper != nil {
			s.tamper(i, wire)
		}
		_, _ = conn.Write(wire)
	}
}

// An owner follows a source as package live does.
type owner struct {
	source        Source
	labels, draft map[string]bool
	last          Update
}

func follow(name string, upstream *Upstream, key *Key) *owner {
	return &owner{source: NewPrimary(name, upstream, key, true)}
}

func upstreamOf(primaries ...*fakePrimary) *Upstream {
	var addresses []netip.AddrPort
	for _, p := range primaries {
		addresses = append(addresses, p.address)
	}
	return NewUpstream(addresses)
}

func (o *owner) Begin() { o.draft = map[string]bool{} }

func (o *owner) Add(e lists.Entry) error {
	if label, found := dnsname.LabelUnder(o.source.Zones()[0], e.Name); found {
		o.draft[label] = true
	}
	return nil
}

// fetch returns the labels after one Fetch, in order.
func (o *owner) fetch(t *testing.T) (labels string, err error) {
	o.last, err = o.source.Fetch(t.Context(), o.labels == nil, o)
	if err == nil && o.last.Whole {
		o.labels = o.draft
	}
	for _, label := range o.last.Removed {
		delete(o.labels, label)
	}
	for _, label := range o.last.Added {
		o.labels[label] = true
	}
	return strings.Join(slices.Sorted(maps.Keys(o.labels)), " "), err
}

// expect fetches. The cause is a part of the error, or empty if there must be none.
func (o *owner) expect(t *testing.T, labels, cause string) {
	t.Helper()
	got, err := o.fetch(t)
	if got != labels || (err == nil) != (cause == "") || err != nil && !strings.Contains(err.Error(), cause) {
		t.Errorf("got the labels %q and the error %v; want %q and %q", got, err, labels, cause)
	}
}
