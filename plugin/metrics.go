package plugin

import (
	"log/slog"

	"github.com/coredns/coredns/plugin"
	"github.com/miekg/dns"
	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/judge"
)

// violationCounters counts queries. No label's value comes from a query, so a
// flood cannot add series.
type violationCounters struct{ all, registered *prometheus.CounterVec }

func newViolationCounters(registerer prometheus.Registerer) *violationCounters {
	counter := func(name, help string) *prometheus.CounterVec {
		return promauto.With(registerer).NewCounterVec(
			prometheus.CounterOpts{Namespace: plugin.Namespace, Subsystem: pluginName, Name: name, Help: help},
			[]string{"server", "zone", "view", "rule", "action"})
	}
	return &violationCounters{
		all:        counter("violations_total", "Counter of queries for invalid or blocked labels."),
		registered: counter("registered_violations_total", "Counter of queries for invalid or blocked labels that are registered."),
	}
}

// report counts and logs a violation, whether the query came to us or by dnstap. The
// client's address is a function, because a flood has few of its queries logged.
func (c *violationCounters) report(z zone, server, view string, q dns.Question, client func() string, verdict *judge.Verdict, taken judge.Action) {
	z.violations.record(verdict, func() []slog.Attr { return violationFields(q, client(), verdict, taken) })
	labels := []string{server, z.Name, view, string(verdict.Violation.Rule), string(taken)}
	c.all.WithLabelValues(labels...).Inc()
	if verdict.Registered {
		c.registered.WithLabelValues(labels...).Inc()
	}
}
