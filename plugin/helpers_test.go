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

// newHandler sets directives up in a block for the root, with next behind them.
func newHandler(tb testing.TB, directives string, next plugin.Handler) *handler {
	tb.Helper()
	logged.take()
	b, err := newBlock(controller(directives, ".:53"))
	if err != nil {
		tb.Fatal(err)
	}
	for _, l := range b.loaders {
		l.connect([]plugin.Handler{next}, tb.Name())
	}
	return &handler{next: next, block: b, instance: &instance{blocks: []*block{b}}}
}

// reload does what one tick of the poller does.
func (h *handler) reload() {
	for _, l := range h.loaders {
		for _, j := range l.jobs() {
			l.run(context.Background(), j)
		}
	}
}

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

// expect checks the rule that each name is refused under, or "pass".
func expect(t *testing.T, h *handler, want map[string]string) {
	t.Helper()
	for name, rule := range want {
		got, _, refused := strings.Cut(testenv.EDE(exchange(t, h, question(ascii(name)))), ":")
		if !refused {
			got = "pass"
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
