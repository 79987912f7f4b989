package plugin

import (
	"slices"
	"strings"
	"sync/atomic"

	"github.com/coredns/coredns/plugin"
	"github.com/prometheus/client_golang/prometheus"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/judge"
)

var outcomes = [...]judge.Outcome{judge.Valid, judge.ASCII, judge.Invalid, judge.Blocked}

// verdictCounts has a count for each of the outcomes.
type verdictCounts [len(outcomes)]atomic.Uint64

func (c *verdictCounts) add(outcome judge.Outcome) { c[slices.Index(outcomes[:], outcome)].Add(1) }

// A dnstapCollector reads the metrics of the open sockets at each scrape. A zone's
// series start at 0 and end with its setting, so an alert can tell that it is quiet.
type dnstapCollector struct {
	state                            *atomic.Pointer[dnstapState]
	queries, unreadable, connections *prometheus.Desc
}

func newDnstapCollector(state *atomic.Pointer[dnstapState]) *dnstapCollector {
	desc := func(name, help string, labels ...string) *prometheus.Desc {
		return prometheus.NewDesc(prometheus.BuildFQName(plugin.Namespace, pluginName, name), help, labels, nil)
	}
	return &dnstapCollector{
		state:       state,
		queries:     desc("dnstap_queries_total", "Counter of queries that came by dnstap and were judged.", "zone", "view", "verdict"),
		unreadable:  desc("dnstap_unreadable_total", "Counter of dnstap messages that could not be read.", "socket"),
		connections: desc("dnstap_connections", "The number of senders that are connected to the dnstap socket.", "socket"),
	}
}

// Describe implements prometheus.Collector.
func (c *dnstapCollector) Describe(ch chan<- *prometheus.Desc) {
	ch <- c.queries
	ch <- c.unreadable
	ch <- c.connections
}

// Collect implements prometheus.Collector.
func (c *dnstapCollector) Collect(ch chan<- prometheus.Metric) {
	state := c.state.Load()
	for key, counts := range state.queries {
		for i, outcome := range outcomes {
			ch <- prometheus.MustNewConstMetric(c.queries, prometheus.CounterValue, float64(counts[i].Load()), key.zone, key.view, string(outcome))
		}
	}
	for path, s := range state.sockets {
		path = strings.ToValidUTF8(path, "?") // a label must be UTF-8
		ch <- prometheus.MustNewConstMetric(c.unreadable, prometheus.CounterValue, float64(s.Unreadable()), path)
		ch <- prometheus.MustNewConstMetric(c.connections, prometheus.GaugeValue, float64(s.Connections()), path)
	}
}
