package plugin

import (
	"context"

	"github.com/coredns/coredns/plugin"
	"github.com/coredns/coredns/plugin/metrics"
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

func (c *violationCounters) count(ctx context.Context, zone string, verdict *judge.Verdict, taken judge.Action) {
	labels := []string{metrics.WithServer(ctx), zone, metrics.WithView(ctx), string(verdict.Violation.Rule), string(taken)}
	c.all.WithLabelValues(labels...).Inc()
	if verdict.Registered {
		c.registered.WithLabelValues(labels...).Inc()
	}
}
