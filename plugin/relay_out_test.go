package plugin

import (
	"encoding/base64"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/coredns/coredns/plugin/test"
	"github.com/coredns/coredns/request"
	"github.com/miekg/dns"
	"github.com/prometheus/client_golang/prometheus"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/judge"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/xfr"
)

func TestRelayPassesRecordsOnByteForByte(t *testing.T) {
	set := delegated(t, bharat, 0, `A\.b\000\001 NS Ns\.1.EXAMPLE.`, "root NS .")
	for rrtype, data := range map[uint16]string{
		dns.TypeISDN: "0131", dns.TypeAMTRELAY: "0080", 66: "003b0114ef00", dns.TypeNULL: "", 65280: "c00c", dns.TypeTXT: strings.Repeat("01ff", 30_000),
	} {
		set[fmt.Sprintf(`Odd.%s 60 IN TYPE%d \# %d %s`, bharat, rrtype, len(data)/2, data)] = true
	}
	r := newTestRelay(t)
	r.start(delegated(t, bharat, 0))
	secondary := r.axfr(bharat)
	r.take(bharat, 110, set)
	secondary.fetch(t, r.client())
	expectRecords(t, "the IXFR", secondary.records, set)
	expectRecords(t, "the AXFR", r.axfr(bharat).records, set)
}

// ask returns the rcode and the number of records of the first message of the answer.
func (r *testRelay) ask(network, from string, query *dns.Msg) string {
	r.t.Helper()
	var local net.Addr = &net.TCPAddr{IP: net.ParseIP(from)}
	if network == "udp" {
		local = &net.UDPAddr{IP: net.ParseIP(from)}
	}
	reply, _, err := (&dns.Client{Net: network, Timeout: time.Minute, Dialer: &net.Dialer{LocalAddr: local}}).Exchange(query, r.address)
	must(r.t, err)
	return fmt.Sprint(dns.RcodeToString[reply.Rcode], " ", len(reply.Answer), strings.Repeat(" aa", map[bool]int{true: 1}[reply.Authoritative]))
}

func TestWhoGetsWhatFromTheRelay(t *testing.T) {
	r := newTestRelay(t)
	r.to = "127.0.0.1:" + r.port + " 127.0.0.2:" + r.port
	soa, axfr := new(dns.Msg).SetQuestion(strings.ToUpper(bharat), dns.TypeSOA), new(dns.Msg).SetAxfr(bharat)
	ixfr := func(serial uint32) *dns.Msg { return new(dns.Msg).SetIxfr(bharat, serial, ".", ".") }
	must(t, r.load())
	if got := r.ask("udp", "127.0.0.1", soa); got != "SERVFAIL 0" {
		t.Errorf("before the first version: %s", got)
	}
	r.take(bharat, 100, delegated(t, bharat, 9))
	r.axfr(bharat)
	r.take(bharat, 110, delegated(t, bharat, 10))
	const changes, whole, current = "NOERROR 5 aa", "NOERROR 13 aa", "NOERROR 1 aa"
	for _, c := range []struct {
		what, network, from string
		query               *dns.Msg
		want                string
	}{
		{"anyone's SOA query", "udp", "127.0.0.3", soa, current},
		{"a stranger", "tcp", "127.0.0.3", axfr, "REFUSED 0"},
		{"AXFR over UDP", "udp", "127.0.0.1", axfr, "REFUSED 0"},
		{"IXFR over UDP", "udp", "127.0.0.1", ixfr(101), current},
		{"IXFR with no SOA", "tcp", "127.0.0.1", new(dns.Msg).SetQuestion(bharat, dns.TypeIXFR), "FORMERR 0"},
		{"from what it was sent", "tcp", "127.0.0.1", ixfr(101), changes},
		{"up to date", "tcp", "127.0.0.1", ixfr(110), current},
		{"ahead of us", "tcp", "127.0.0.1", ixfr(111), current},
		{"from the primary's serial", "tcp", "127.0.0.1", ixfr(100), whole},
		{"our serial from another relay", "tcp", "127.0.0.2", ixfr(110), whole},
		{"which it has dropped", "tcp", "127.0.0.2", ixfr(110), whole},
		{"from what another was sent", "tcp", "127.0.0.2", ixfr(101), whole},
		{"which it has taken", "tcp", "127.0.0.2", ixfr(110), current},
	} {
		if got := r.ask(c.network, c.from, c.query); got != c.want {
			t.Errorf("%s: got %s, want %s", c.what, got, c.want)
		}
	}
	r.stop()
	must(t, r.load())
	if got := r.ask("tcp", "127.0.0.1", ixfr(101)) + ", " + r.ask("tcp", "127.0.0.2", ixfr(101)); got != changes+", "+whole {
		t.Errorf("after a restart: %s", got)
	}
}

func TestRelayAndTSIG(t *testing.T) {
	secret := base64.StdEncoding.EncodeToString([]byte("the signer's secret"))
	right, err := xfr.NewKey("signer.", dns.HmacSHA256, secret)
	must(t, err)
	wrong, err := xfr.NewKey("signer.", dns.HmacSHA256, "d3Jvbmc=")
	must(t, err)
	r, zone := newTestRelay(t), delegated(t, bharat, 3000) // several messages
	r.plugins = "tsig {\nsecret signer. " + secret + "\nrequire AXFR IXFR\n}"
	r.start(zone)
	transfer := func(key *xfr.Key) error {
		client, secondary := r.client(), &testSecondary{}
		client.Key = key
		if _, err := client.Version(t.Context(), bharat); err != nil {
			return err
		}
		if _, err := client.Transfer(t.Context(), bharat, nil, secondary); err != nil {
			return err
		}
		expectRecords(t, "the AXFR", secondary.records, zone)
		return nil
	}
	expect := func(key *xfr.Key, want string) {
		t.Helper()
		if err := transfer(key); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("with %q: got %v, want %s", r.plugins, err, want)
		}
	}
	expect(right, "<nil>")
	expect(wrong, "BADSIG")
	expect(nil, "REFUSED")

	r.plugins = "tsig other.example {\nsecret signer. " + secret + "\n}"
	must(t, r.load())
	expect(right, "<nil>")
	expect(wrong, "BADSIG")

	r.plugins = ""
	must(t, r.load())
	expect(right, "BADKEY")
	expect(nil, "<nil>")
}

func TestRelayReadsTheTransferPlugin(t *testing.T) {
	r := newTestRelay(t)
	r.to = "*\n}\ntransfer भारत {\nto 127.0.0.2:" + r.port + " 127.0.0.2:" + r.port + "\nsource 127.0.0.9"
	must(t, r.load())
	for zone, want := range map[string]string{bharat: "{[127.0.0.2:" + r.port + "] false 127.0.0.9 [127.0.0.1]}", judge.TeluguTLD: "{[] true invalid IP [127.0.0.1]}"} {
		if got, err := r.block().secondaries(zone); fmt.Sprint(got) != want {
			t.Errorf("%s: got %v and %v, want %s", zone, got, err, want)
		}
	}
	if _, err := new(block).secondaries(bharat); !strings.Contains(fmt.Sprint(err), "relay needs the transfer plugin") {
		t.Errorf("with no transfer plugin: %v", err)
	}
}

// gauge returns the first series of one of the running server's gauges, or -1.
func gauge(t *testing.T, name string) float64 {
	t.Helper()
	families, err := prometheus.DefaultGatherer.Gather()
	must(t, err)
	for _, family := range families {
		if family.GetName() == "coredns_idnpolicy_"+name {
			return family.GetMetric()[0].GetGauge().GetValue()
		}
	}
	return -1
}

func TestRelayNotifiesUntilItIsFetched(t *testing.T) {
	socket, err := net.ListenPacket("udp", "127.0.0.1:0")
	must(t, err)
	defer socket.Close()
	var notices, serial atomic.Uint32
	go func() {
		_ = (&dns.Server{PacketConn: socket, Handler: dns.HandlerFunc(func(w dns.ResponseWriter, r *dns.Msg) {
			serial.Store(r.Answer[0].(*dns.SOA).Serial)
			notices.Add(1)
			_ = w.WriteMsg(new(dns.Msg).SetReply(r))
		})}).ActivateAndServe()
	}()
	r := newTestRelay(t)
	r.to = socket.LocalAddr().String()
	r.start(delegated(t, bharat, 1))
	eventually(t, "a second NOTIFY", func() bool { return notices.Load() >= 2 })
	if got, behind := gauge(t, "relay_serial"), gauge(t, unfetchedMetric); got != 101 || serial.Load() != 101 || behind < 0.9 {
		t.Errorf("serial %v, notified of %d, behind for %v s", got, serial.Load(), behind)
	}

	r.take(bharat, 110, delegated(t, bharat, 2))
	eventually(t, "a NOTIFY of the new version", func() bool { return serial.Load() == 110 })
	if behind := gauge(t, unfetchedMetric); behind < 0.9 {
		t.Errorf("a new version has set the wait back to %v s", behind)
	}
	r.axfr(bharat)
	eventually(t, "the wait to end", func() bool { return gauge(t, unfetchedMetric) == 0 })
	before := notices.Load()
	time.Sleep(3200 * time.Millisecond)
	if more := notices.Load() - before; more > 1 { // one may have been on its way
		t.Errorf("%d more after the transfer", more)
	}
}

func TestARefusedNotifyGetsAWarningEvenInABusyZone(t *testing.T) {
	socket, err := net.ListenPacket("udp", "127.0.0.1:0")
	must(t, err)
	defer socket.Close()
	r, zone := newTestRelay(t), delegated(t, bharat, 0)
	go func() {
		_ = (&dns.Server{PacketConn: socket, Handler: dns.HandlerFunc(func(w dns.ResponseWriter, notify *dns.Msg) {
			_ = w.WriteMsg(new(dns.Msg).SetRcode(notify, dns.RcodeNotAuth))
			r.primary.publish(bharat, notify.Answer[0].(*dns.SOA).Serial, zone)
		})}).ActivateAndServe()
	}()
	r.to = socket.LocalAddr().String()
	r.primary.publish(bharat, 100, zone)
	must(t, r.load())
	awaitLog(t, "does not accept our NOTIFY.*NOTAUTH; check that it has the zone, and allows NOTIFY from our address")
}

// A blockedWriter is a client that reads nothing.
type blockedWriter struct {
	dns.ResponseWriter
	blocked, closed chan struct{}
}

func (w *blockedWriter) Write([]byte) (int, error) {
	close(w.blocked)
	<-w.closed
	return 0, net.ErrClosed
}

func (w *blockedWriter) Close() error { close(w.closed); return nil }

func TestStalledSecondary(t *testing.T) {
	r := newTestRelay(t)
	r.start(delegated(t, bharat, 2000))
	stall := func() (ended chan error) {
		w, from := &blockedWriter{&test.ResponseWriter{TCP: true}, make(chan struct{}), make(chan struct{})}, r.relay(bharat)
		ended = make(chan error, 1)
		go func() {
			ended <- relayWriter{Request: request.Request{W: w, Req: new(dns.Msg).SetAxfr(bharat)}}.transfer(from, netip.IPv6Loopback(), nil)
		}()
		<-w.blocked
		return ended
	}
	first := stall()
	r.take(bharat, 110, delegated(t, bharat, 9000))
	must(t, r.load())
	expectRecords(t, "another's AXFR", r.axfr(bharat).records, delegated(t, bharat, 9000))
	if len(first) > 0 {
		t.Fatalf("the transfer did not outlast a version and a reload: %v", <-first)
	}
	r.stop()
	if err := <-first; err == nil {
		t.Error("the transfer ended well at shutdown")
	}

	must(t, r.load())
	defer func(was time.Duration) { messageTimeout = was }(messageTimeout)
	messageTimeout = time.Millisecond
	if err := <-stall(); !errors.Is(err, errStalled) {
		t.Errorf("got %v", err)
	}
}
