package plugin

import (
	"bytes"
	"context"
	golog "log"
	"os"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/coredns/caddy"
	"github.com/coredns/coredns/plugin"
	"github.com/coredns/coredns/plugin/file"
	"github.com/coredns/coredns/plugin/pkg/dnstest"
	"github.com/coredns/coredns/plugin/test"
	"github.com/miekg/dns"
	"github.com/prometheus/client_golang/prometheus"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/testenv"
)

const bharat = "xn--h2brj9c."

// logged holds what the plugin has logged since the last call of take.
var logged logBuffer

type logBuffer struct {
	sync.Mutex
	text bytes.Buffer
}

func (b *logBuffer) Write(p []byte) (int, error) {
	b.Lock()
	defer b.Unlock()
	if b.text.Len() > 1<<20 { // benchmarks and fuzzing never take
		b.text.Reset()
	}
	return b.text.Write(p)
}

func (b *logBuffer) take() string {
	b.Lock()
	defer b.Unlock()
	defer b.text.Reset()
	return b.text.String()
}

func TestMain(m *testing.M) {
	golog.SetOutput(&logged)
	golog.SetFlags(0)
	os.Exit(m.Run())
}

// ascii returns the canonical form of a name.
func ascii(name string) string {
	canonical, _ := dnsname.Parse(name)
	return canonical
}

func controller(directives string, keys ...string) *caddy.Controller {
	c := caddy.NewTestController("dns", directives)
	c.ServerBlockKeys = keys
	return c
}

// prepare reads directives in a block for the root, as far as setup goes.
func prepare(p *process, directives string) (*handler, error) {
	c := controller(directives, ".:53")
	if err := setup(c, p); err != nil {
		return nil, err
	}
	i := instanceOf(c, p)
	i.queried.Store(true) // so that only startPolling starts it
	return &handler{block: i.blocks[0], instance: i, process: p}, nil
}

// newHandler sets directives up, with the backends behind them. The first gets the queries.
func newHandler(tb testing.TB, directives string, backends ...plugin.Handler) *handler {
	tb.Helper()
	logged.take()
	h, err := prepare(newProcess(prometheus.NewRegistry()), directives)
	must(tb, err)
	tb.Cleanup(func() {
		h.process.shutDown(h.process.running.Load())
		h.process.dropPending()
	})
	h.next = backends[0]
	must(tb, h.connect(append([]plugin.Handler{h}, backends...), "", h.names, nil))
	return h
}

func must(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

func (h *handler) startPolling() { h.process.start(h.instance) }

// reload does what one tick of the pollers does.
func (h *handler) reload() {
	for _, d := range h.directives {
		d.keeper.Refresh(context.Background())
	}
}

func (h *handler) failures() uint64 { return h.zones[0].Stats.ReloadFailures.Load() }

// served returns the file plugin with one zone. The records follow its SOA.
func served(tb testing.TB, origin, records string) file.File {
	tb.Helper()
	zone, err := file.Parse(strings.NewReader("$TTL 3600\n@ SOA ns.example. h.example. 1 2 3 4 300\n"+records+"\n"), origin, "test", -1)
	if err != nil {
		tb.Fatal(err)
	}
	return file.File{Zones: file.Zones{Z: map[string]*file.Zone{origin: zone}, Names: []string{origin}}}
}

// passed marks the replies of answerAll.
const passed = dns.RcodeYXDomain

var answerAll = plugin.HandlerFunc(func(_ context.Context, w dns.ResponseWriter, r *dns.Msg) (int, error) {
	return dns.RcodeSuccess, w.WriteMsg(new(dns.Msg).SetRcode(r, passed))
})

func question(name string) *dns.Msg {
	return new(dns.Msg).SetQuestion(name, dns.TypeA).SetEdns0(1232, false)
}

// exchange returns the one reply that the handler writes.
func exchange(tb testing.TB, h plugin.Handler, query *dns.Msg) *dns.Msg {
	tb.Helper()
	w := dnstest.NewMultiRecorder(&test.ResponseWriter{})
	if rcode, err := h.ServeDNS(context.Background(), w, query); !plugin.ClientWrite(rcode) || err != nil || len(w.Msgs) != 1 {
		tb.Fatalf("%v: got rcode %d, error %v and %d replies", query.Question, rcode, err, len(w.Msgs))
	}
	return w.Msgs[0]
}

// expect checks the rule that each name is refused under, or "pass" if the reply
// is the next plugin's own.
func expect(t *testing.T, h *handler, want map[string]string) {
	t.Helper()
	for name, rule := range want {
		var theirs *dns.Msg
		watched := *h
		watched.next = plugin.HandlerFunc(func(ctx context.Context, w dns.ResponseWriter, r *dns.Msg) (int, error) {
			recorder := dnstest.NewRecorder(w)
			defer func() { theirs = recorder.Msg }()
			return h.next.ServeDNS(ctx, recorder, r)
		})
		reply := exchange(t, &watched, question(ascii(name)))
		got, _, refused := strings.Cut(testenv.EDE(reply), ":")
		switch {
		case reply == theirs:
			got = "pass"
		case !refused:
			got = "a reply of ours with no EDE"
		}
		if got != rule {
			t.Errorf("%s: got %s, want %s", name, got, rule)
		}
	}
}

func expectLog(t *testing.T, parts ...string) {
	t.Helper()
	got := logged.take()
	for _, part := range parts {
		if !strings.Contains(got, part) {
			t.Errorf("the log lacks %q:\n%s", part, got)
		}
	}
}

func eventually(t *testing.T, what string, done func() bool) {
	t.Helper()
	for deadline := time.Now().Add(30 * time.Second); !done(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting for %s", what)
		}
	}
}
