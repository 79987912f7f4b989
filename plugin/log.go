package plugin

import (
	"log/slog"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	clog "github.com/coredns/coredns/plugin/pkg/log"
	"github.com/miekg/dns"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/judge"
)

// A violationLog writes at most a given number of lines in any one second. The
// line of a registered name that finds no room waits for the next, ahead of all
// others. So junk can delay it by two seconds, and never crowds it out.
//
// It is not a token bucket, which either allows twice the rate in its first
// second or, with no burst, drops the second of two queries that come together.
type violationLog struct {
	started time.Time
	// closedUntil copies expiries[next], so that a flood is turned away without the lock.
	closedUntil atomic.Int64
	leftOut     atomic.Int64

	mu sync.Mutex
	// expiries is a ring: when each of the latest lines stops counting.
	expiries []time.Duration
	next     int
	// While waiting has any lines, a timer is set. waitingFor counts them by label.
	waiting    []waitingLine
	waitingFor map[string]int
}

type waitingLine struct {
	label  string
	fields []slog.Attr
}

func newViolationLog(rate int) *violationLog {
	return &violationLog{started: time.Now(), expiries: make([]time.Duration, rate), waitingFor: map[string]int{}}
}

func (l *violationLog) record(verdict *judge.Verdict, fields func() []slog.Attr) {
	switch {
	case len(l.expiries) == 0:
	case l.admit(time.Since(l.started)):
		logFields("violation", fields()...)
	case verdict.Registered && l.enqueue(strings.ToLower(verdict.Label), fields):
	case l.leftOut.Add(1) == 1:
		time.AfterFunc(time.Second, l.summarize)
	}
}

func (l *violationLog) admit(now time.Duration) bool {
	if int64(now) < l.closedUntil.Load() {
		return false
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	return len(l.waiting) == 0 && l.takeRoom(now)
}

func (l *violationLog) takeRoom(now time.Duration) bool {
	if now < l.expiries[l.next] {
		return false
	}
	l.expiries[l.next] = now + time.Second
	l.next = (l.next + 1) % len(l.expiries)
	l.closedUntil.Store(int64(l.expiries[l.next]))
	return true
}

// enqueue takes a second's worth of lines, and then as many again for labels that
// have none waiting. So a flood beneath one registered name cannot hide another.
func (l *violationLog) enqueue(label string, fields func() []slog.Attr) bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	if rate := len(l.expiries); len(l.waiting) >= 2*rate || len(l.waiting) >= rate && l.waitingFor[label] > 0 {
		return false
	}
	l.waiting = append(l.waiting, waitingLine{label, fields()})
	l.waitingFor[label]++
	if len(l.waiting) == 1 {
		l.setTimer()
	}
	return true
}

func (l *violationLog) setTimer() {
	time.AfterFunc(l.expiries[l.next]-time.Since(l.started), l.writeWaiting)
}

func (l *violationLog) writeWaiting() {
	l.mu.Lock()
	var due [][]slog.Attr
	for len(l.waiting) > 0 && l.takeRoom(time.Since(l.started)) {
		line := l.waiting[0]
		due, l.waiting = append(due, line.fields), l.waiting[1:]
		l.waitingFor[line.label]--
		if l.waitingFor[line.label] == 0 {
			delete(l.waitingFor, line.label)
		}
	}
	if len(l.waiting) > 0 {
		l.setTimer()
	}
	l.mu.Unlock()
	for _, fields := range due {
		logFields("violation", fields...)
	}
}

// summarize counts the violations that were left out since the last summary.
func (l *violationLog) summarize() {
	if n := l.leftOut.Swap(0); n > 0 {
		logFields("violations left out of the log", slog.Int64("suppressed", n), slog.Int("log_rate", len(l.expiries)))
	}
}

func violationFields(q dns.Question, client string, verdict *judge.Verdict, taken judge.Action) []slog.Attr {
	fields := []slog.Attr{
		slog.String("client", client),
		slog.String("name", strings.ReplaceAll(dns.Name(q.Name).String(), " ", "032")), // a space comes as "\ "
		slog.String("label", unicodeField(verdict.Label)),
		slog.String("rule", string(verdict.Violation.Rule)),
		slog.String("action", string(taken)),
	}
	if blocker := verdict.Violation.BlockedBy; blocker != "" {
		fields = append(fields, slog.String("blocked_by", blocker))
	}
	fields = append(fields, slog.String("type", dns.Type(q.Qtype).String()))
	if verdict.Registered {
		fields = append(fields, slog.Bool("registered", true))
	}
	return fields
}

func unicodeField(label string) string { return dnsname.Field(dnsname.UnicodeLabel(label)) }

// logFields writes keys of a JSON object, or key=value pairs, as CoreDNS logs.
func logFields(message string, fields ...slog.Attr) {
	if clog.IsJSON() {
		clog.InfoAttrs(message, append([]slog.Attr{slog.String("plugin", pluginName)}, fields...)...)
		return
	}
	line := []string{message}
	for _, field := range fields {
		line = append(line, field.String())
	}
	log.Info(strings.Join(line, " "))
}
