package plugin

import (
	"fmt"
	"maps"
	"net"
	"net/netip"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/coredns/caddy"
	"github.com/coredns/coredns/core/dnsserver"
	_ "github.com/coredns/coredns/plugin/bind"
	_ "github.com/coredns/coredns/plugin/root"
	"github.com/miekg/dns"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/relay"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/rig"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/testenv"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/xfr"
)

func init() {
	caddy.Quiet, dnsserver.Quiet = true, true
	dnsserver.Directives = slices.Insert(dnsserver.Directives, slices.Index(dnsserver.Directives, "acl")+1, pluginName)
}

// A recordSet holds records as lines of a zone file, with their data in the generic form
// of RFC 3597. So two sets are equal only if every byte is.
type recordSet map[string]bool

func lineOf(r xfr.Record) string {
	owner, _, _ := dns.UnpackDomainName(r.Owner, 0)
	return fmt.Sprintf(`%s %d IN TYPE%d \# %d %x`, owner, r.TTL, r.Type, len(r.Data), r.Data)
}

func lineOfRR(tb testing.TB, rr dns.RR) string {
	tb.Helper()
	wire := make([]byte, dns.Len(rr)+1)
	size, err := dns.PackRR(rr, wire, 0, nil, false)
	must(tb, err)
	h := rr.Header()
	return lineOf(xfr.Record{Owner: wire, Type: h.Rrtype, TTL: h.Ttl, Data: wire[size-int(h.Rdlength) : size]})
}

var indicWord = regexp.MustCompile(`[\p{Devanagari}\p{Telugu}]+`)

func inALabels(text string) string {
	return indicWord.ReplaceAllStringFunc(text, func(word string) string { return strings.TrimSuffix(ascii(word), ".") })
}

// records reads lines such as "पता NS ns", with names relative to origin.
func records(tb testing.TB, origin string, lines ...string) recordSet {
	tb.Helper()
	set := recordSet{}
	parser := dns.NewZoneParser(strings.NewReader("$TTL 60\n"+inALabels(strings.Join(lines, "\n"))), origin, "")
	for rr, more := parser.Next(); more; rr, more = parser.Next() {
		if rr.Header().Rrtype != dns.TypeSOA {
			set[lineOfRR(tb, rr)] = true
		}
	}
	must(tb, parser.Err())
	return set
}

func (s recordSet) without(other recordSet) []string {
	return slices.DeleteFunc(slices.Sorted(maps.Keys(s)), func(line string) bool { return other[line] })
}

func expectRecords(t *testing.T, what string, got, want recordSet) {
	t.Helper()
	if !maps.Equal(got, want) {
		t.Fatalf("%s has too much: %q\nand lacks: %q\n%s", what, got.without(want), want.without(got), logged.take())
	}
}

// A testPrimary serves the versions of some zones, with IXFR unless it is told not to.
type testPrimary struct {
	address string

	mu       sync.Mutex
	versions map[string][]primaryVersion
	noIXFR   bool
	// hold, unless it is nil, keeps every answer back until it is closed.
	hold  chan struct{}
	axfrs int
}

type primaryVersion struct {
	serial  uint32
	records recordSet
}

func startPrimary(t *testing.T) *testPrimary {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	p := &testPrimary{address: listener.Addr().String(), versions: map[string][]primaryVersion{}}
	go func() { _ = (&dns.Server{Listener: listener, Handler: p}).ActivateAndServe() }()
	t.Cleanup(func() { _ = listener.Close() })
	return p
}

func (p *testPrimary) with(change func()) {
	p.mu.Lock()
	defer p.mu.Unlock()
	change()
}

func (p *testPrimary) publish(apex string, serial uint32, set recordSet) {
	p.with(func() { p.versions[apex] = append(p.versions[apex], primaryVersion{serial, maps.Clone(set)}) })
}

func (p *testPrimary) ServeDNS(w dns.ResponseWriter, r *dns.Msg) {
	var hold chan struct{}
	if p.with(func() { hold = p.hold }); hold != nil {
		<-hold
	}
	var answer []dns.RR
	p.with(func() { answer = p.answer(r) })
	if answer == nil {
		_ = w.WriteMsg(new(dns.Msg).SetRcode(r, dns.RcodeRefused))
	}
	for part := range slices.Chunk(answer, 50) {
		reply := new(dns.Msg).SetReply(r)
		reply.Authoritative, reply.Answer = true, part
		_ = w.WriteMsg(reply)
	}
}

func (p *testPrimary) answer(r *dns.Msg) (answer []dns.RR) {
	apex := r.Question[0].Name
	for p.versions[apex] == nil {
		if _, apex, _ = strings.Cut(apex, "."); apex == "" {
			return nil
		}
	}
	add := func(v primaryVersion, lines []string) {
		answer = append(answer, &dns.SOA{Hdr: dns.RR_Header{Name: apex, Rrtype: dns.TypeSOA, Class: dns.ClassINET, Ttl: 60}, Ns: "ns." + apex, Mbox: "Admin." + apex, Serial: v.serial})
		for _, line := range lines {
			raw := &dns.RFC3597{Hdr: dns.RR_Header{Class: dns.ClassINET}}
			_, _ = fmt.Sscanf(line, `%s %d IN TYPE%d \# %d %s`, &raw.Hdr.Name, &raw.Hdr.Ttl, &raw.Hdr.Rrtype, new(0), &raw.Rdata)
			answer = append(answer, raw)
		}
	}
	versions := p.versions[apex]
	last, from := versions[len(versions)-1], -1
	for i, v := range versions {
		if serial := ixfrSerial(r); serial != nil && *serial == v.serial && !p.noIXFR {
			from = i
		}
	}
	switch {
	case r.Question[0].Qtype == dns.TypeSOA:
	case from < 0:
		p.axfrs++
		add(last, slices.Collect(maps.Keys(last.records))) // in no order
	default:
		add(last, nil)
		for i := from + 1; i < len(versions); i++ {
			add(versions[i-1], versions[i-1].records.without(versions[i].records))
			add(versions[i], versions[i].records.without(versions[i-1].records))
		}
	}
	add(last, nil)
	return answer
}

// A testRelay is a whole CoreDNS in this process.
type testRelay struct {
	t                        *testing.T
	directory, address, port string
	primary                  *testPrimary
	// zones, settings and plugins go into the Corefile, and to into its transfer plugin.
	zones, settings, plugins, to string
	running                      *caddy.Instance
}

func newTestRelay(t *testing.T, settings ...string) *testRelay {
	t.Helper()
	logged.take()
	r := &testRelay{t: t, directory: t.TempDir(), primary: startPrimary(t), zones: bharat, settings: strings.Join(settings, "\n"), to: "*"}
	r.address, r.port = rig.FreeAddress(t)
	t.Cleanup(r.stop)
	return r
}

func (r *testRelay) path(name string) string { return filepath.Join(r.directory, name) }

func (r *testRelay) write(name, text string) { testenv.Replace(r.t, r.path(name), inALabels(text)) }

func (r *testRelay) corefile() caddy.Input {
	text := fmt.Sprintf(".:%s {\nbind 127.0.0.1\nroot %s\nidnpolicy %s {\nprimary %s\nrelay \"the store\"\nreload 10ms\npause_file pause\n%s\n}\ntransfer {\nto %s\n}\n%s\n}\n",
		r.port, r.directory, r.zones, r.primary.address, r.settings, r.to, r.plugins)
	r.write("Corefile", text)
	return caddy.CaddyfileInput{Contents: []byte(inALabels(text)), Filepath: r.path("Corefile"), ServerTypeName: "dns"}
}

// load starts the server, or reloads its Corefile.
func (r *testRelay) load() (err error) {
	next := r.running
	if next == nil {
		next, err = caddy.Start(r.corefile())
	} else {
		next, err = next.Restart(r.corefile())
	}
	if err == nil {
		r.running = next
		// Another test may own Caddy's start-up event. A query starts the keepers too.
		_, _ = r.client().Version(r.t.Context(), bharat)
	}
	return err
}

func (r *testRelay) stop() {
	if r.running != nil {
		_ = r.running.Stop()
		r.running.ShutdownCallbacks()
		r.running = nil
	}
}

func (r *testRelay) block() *block { return r.running.Storage[instanceKey{}].(*instance).blocks[0] }

func (r *testRelay) client() xfr.Client {
	return xfr.Client{Address: netip.MustParseAddrPort(r.address)}
}

// take has the primary publish a version, and waits until the relay has it.
func (r *testRelay) take(apex string, serial uint32, set recordSet) {
	r.t.Helper()
	r.primary.publish(apex, serial, set)
	r.await(apex, serial)
}

func (r *testRelay) await(apex string, primarySerial uint32) {
	r.t.Helper()
	eventually(r.t, fmt.Sprint("the primary's serial ", primarySerial), func() bool {
		v := r.relay(apex).Current()
		return v != nil && v.PrimarySerial == primarySerial
	})
}

func (r *testRelay) axfr(apex string) *testSecondary {
	r.t.Helper()
	s := &testSecondary{apex: apex}
	s.fetch(r.t, r.client())
	return s
}

// awaitLog returns the first match in the log. It forgets all that came before it.
func awaitLog(t *testing.T, pattern string) []string {
	t.Helper()
	var match []string
	eventually(t, "the log to have "+pattern, func() bool {
		logged.Lock()
		defer logged.Unlock()
		if match = regexp.MustCompile(pattern).FindStringSubmatch(logged.text.String()); match != nil {
			logged.text.Next(strings.Index(logged.text.String(), match[0]) + len(match[0]))
		}
		return match != nil
	})
	return match
}

// acceptCommand waits for the error that holds a serial back, and returns a function that runs its command.
func acceptCommand(t *testing.T, serial uint32) (run func()) {
	t.Helper()
	command := awaitLog(t, fmt.Sprintf(`run: (echo \S+ %d .*)\n`, serial))[1]
	return func() {
		shell := exec.Command("sh", "-c", command)
		shell.Dir = os.TempDir()
		must(t, shell.Run())
	}
}

// A testSecondary follows a zone by IXFR, and fails on any change that does not fit exactly.
type testSecondary struct {
	apex    string
	serial  uint32
	records recordSet
	// whole and added are about the last transfer.
	whole bool
	added []string
}

func (s *testSecondary) Whole(r xfr.Record) error {
	if !s.whole {
		s.whole, s.records = true, recordSet{}
	}
	return s.Changed(r, true)
}

func (s *testSecondary) Changed(r xfr.Record, added bool) error {
	line := lineOf(r)
	if s.records[line] == added {
		return fmt.Errorf("%s does not fit (added: %t)", line, added)
	}
	if delete(s.records, line); added {
		s.records[line], s.added = true, append(s.added, line)
	}
	return nil
}

func (s *testSecondary) fetch(t *testing.T, from xfr.Client) {
	t.Helper()
	s.whole, s.added = false, nil
	var serial *uint32
	if s.records != nil {
		version, err := from.Version(t.Context(), s.apex)
		if must(t, err); version.Serial == s.serial {
			return
		}
		serial = &s.serial
	}
	soa, err := from.Transfer(t.Context(), s.apex, serial, s)
	must(t, err)
	s.serial = soa.Serial()
}

func (r *testRelay) relay(apex string) *relay.Relay {
	return r.block().zones[slices.Index(r.block().names, apex)].Relay
}
