package plugin

import (
	"context"
	"sync"
	"sync/atomic"

	"github.com/coredns/coredns/plugin"
	"github.com/coredns/coredns/plugin/metrics"
	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy"
)

// No label's value comes from a query, so a flood cannot add series.
var violationCount = promauto.NewCounterVec(prometheus.CounterOpts{
	Namespace: plugin.Namespace,
	Subsystem: pluginName,
	Name:      "violations_total",
	Help:      "Counter of queries for invalid or blocked labels.",
}, []string{"server", "zone", "view", "rule", "action"})

func countViolation(ctx context.Context, zone string, rule idnpolicy.Rule, taken action) {
	violationCount.WithLabelValues(metrics.WithServer(ctx), zone, metrics.WithView(ctx), string(rule), string(taken)).Inc()
}

var (
	registeredLabels = zoneMetric("registered_labels", "The number of registered labels.")
	invalidLabels    = zoneMetric("invalid_registered_labels", "The number of registered labels that are invalid and not allowed.")
	collisionPairs   = zoneMetric("variant_collisions", "The number of pairs of registered labels that are variants of each other.")
	reloadTimestamp  = zoneMetric("reload_timestamp_seconds", "When the registered labels were last loaded, or 0.")
	reloadFailures   = zoneMetric("reload_failures_total", "Counter of attempts to reload that failed.")
)

func zoneMetric(name, help string) *prometheus.Desc {
	return prometheus.NewDesc(prometheus.BuildFQName(plugin.Namespace, pluginName, name), help, []string{"zone", "view"}, nil)
}

type series struct{ zone, view string }

// zoneCollector reads the metrics of zones from the running instances at each
// scrape. Nothing is stored, so no reload of the Corefile can leave one stale.
type zoneCollector struct {
	mu sync.Mutex
	// failures outlives instances, so that the counter never goes back.
	failures map[series]*atomic.Uint64
}

var zoneMetrics = &zoneCollector{failures: map[series]*atomic.Uint64{}}

func init() { prometheus.MustRegister(zoneMetrics) }

func (c *zoneCollector) failuresOf(s series) *atomic.Uint64 {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.failures[s] == nil {
		c.failures[s] = new(atomic.Uint64)
	}
	return c.failures[s]
}

// Describe implements prometheus.Collector.
func (c *zoneCollector) Describe(ch chan<- *prometheus.Desc) {
	for _, desc := range []*prometheus.Desc{registeredLabels, invalidLabels, collisionPairs, reloadTimestamp, reloadFailures} {
		ch <- desc
	}
}

// Collect implements prometheus.Collector. Of blocks that share a zone and a
// view the first speaks: a repeated series would fail the whole scrape.
func (c *zoneCollector) Collect(ch chan<- prometheus.Metric) {
	seen := map[series]bool{}
	for _, b := range runningBlocks() {
		for _, z := range b.zones {
			if s := (series{z.name, b.view}); !seen[s] {
				seen[s] = true
				c.collectZone(ch, s, z.current.Load())
			}
		}
	}
}

func (c *zoneCollector) collectZone(ch chan<- prometheus.Metric, s series, data *snapshot) {
	send := func(desc *prometheus.Desc, kind prometheus.ValueType, value float64) {
		ch <- prometheus.MustNewConstMetric(desc, kind, value, s.zone, s.view)
	}
	loaded := 0.0
	if !data.loaded.IsZero() {
		loaded = float64(data.loaded.UnixMilli()) / 1000
	}
	send(registeredLabels, prometheus.GaugeValue, float64(data.Registry.Len()))
	send(invalidLabels, prometheus.GaugeValue, float64(data.invalid))
	send(collisionPairs, prometheus.GaugeValue, float64(data.collisions))
	send(reloadTimestamp, prometheus.GaugeValue, loaded)
	send(reloadFailures, prometheus.CounterValue, float64(c.failuresOf(s).Load()))
}
