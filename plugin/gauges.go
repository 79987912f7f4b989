package plugin

import (
	"slices"

	"github.com/coredns/coredns/plugin"
	"github.com/prometheus/client_golang/prometheus"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/config"
)

// zoneMetricHelp lists the metrics that have a series for each zone and view.
var zoneMetricHelp = map[string]string{
	"registered_labels":           "The number of registered labels.",
	"invalid_registered_labels":   "The number of registered labels that are invalid and not allowed.",
	"variant_collisions":          "The number of pairs of registered labels that are variants of each other.",
	"junior_labels":               "The number of registered labels that came after a label that blocks them.",
	"withheld_labels":             "The number of labels that the last filtered transfer left out.",
	"filter_bypassed":             "1 if the last transfer was not fully filtered, because the zone is signed or the maximum was exceeded.",
	"paused":                      "1 while the pause file exists.",
	"source_serial":               "The serial of the zone that the registered labels come from.",
	"reload_timestamp_seconds":    "When the registered labels were last loaded, or 0.",
	"seniority_timestamp_seconds": "When the seniority file in force was written.",
	"relay_serial":                "The serial that the relay serves.",
	"reload_failing":              "1 while the zone is judged by old data, because the last attempt to reload failed.",
	"reload_failures_total":       "Counter of attempts to reload that failed.",
	"ledger_write_failures_total": "Counter of attempts to save the ledger that failed.",
}

// unfetchedMetric has a series for each secondary too.
const unfetchedMetric = "relay_unfetched_seconds"

// A zoneCollector reads the metrics of zones from the running blocks at each
// scrape. Nothing is stored, so no reload of the Corefile can leave one stale.
type zoneCollector struct {
	blocks func() []*block
	descs  map[string]*prometheus.Desc
}

func newZoneCollector(blocks func() []*block) *zoneCollector {
	c := &zoneCollector{blocks: blocks, descs: map[string]*prometheus.Desc{}}
	for name, help := range zoneMetricHelp {
		c.descs[name] = prometheus.NewDesc(prometheus.BuildFQName(plugin.Namespace, pluginName, name), help, []string{"zone", "view"}, nil)
	}
	c.descs[unfetchedMetric] = prometheus.NewDesc(prometheus.BuildFQName(plugin.Namespace, pluginName, unfetchedMetric),
		"For how long a secondary has lacked the relay's version, or 0.", []string{"zone", "view", "to"}, nil)
	return c
}

// Describe implements prometheus.Collector.
func (c *zoneCollector) Describe(ch chan<- *prometheus.Desc) {
	for _, desc := range c.descs {
		ch <- desc
	}
}

// Collect implements prometheus.Collector. Of blocks that share a zone and a
// view the first speaks: a repeated series would fail the whole scrape.
func (c *zoneCollector) Collect(ch chan<- prometheus.Metric) {
	type series struct{ zone, view string }
	var order []series
	shared := map[series][]zone{}
	for _, b := range c.blocks() {
		for _, z := range b.zones {
			s := series{z.Name, b.view}
			if shared[s] == nil {
				order = append(order, s)
			}
			shared[s] = append(shared[s], z)
		}
	}
	for _, s := range order {
		c.collectZone(ch, s.view, shared[s])
	}
}

func (c *zoneCollector) collectZone(ch chan<- prometheus.Metric, view string, sharing []zone) {
	z := sharing[0]
	send := func(name string, kind prometheus.ValueType, value float64) {
		ch <- prometheus.MustNewConstMetric(c.descs[name], kind, value, z.Name, view)
	}
	count := func(name string, n int) { send(name, prometheus.GaugeValue, float64(n)) }
	flag := func(name string, set bool) {
		n := 0
		if set {
			n = 1
		}
		count(name, n)
	}

	data := z.Snapshot()
	count("registered_labels", data.Registry.Len())
	count("invalid_registered_labels", data.Invalid)
	count("variant_collisions", data.Collisions)
	count("junior_labels", len(data.Juniors))
	flag("paused", data.Paused)
	if data.Serial != nil {
		send("source_serial", prometheus.GaugeValue, float64(*data.Serial))
	}
	loaded := 0.0
	if !data.Loaded.IsZero() {
		loaded = float64(data.Loaded.UnixMilli()) / 1000
	}
	send("reload_timestamp_seconds", prometheus.GaugeValue, loaded)
	for _, z := range sharing {
		if written, found := z.keeper.SeniorityWritten(z.Name); found {
			send("seniority_timestamp_seconds", prometheus.GaugeValue, float64(written.Unix()))
			break
		}
	}
	if i := slices.IndexFunc(sharing, func(z zone) bool { return z.Relay != nil && z.Relay.Current() != nil }); i >= 0 {
		send("relay_serial", prometheus.GaugeValue, float64(sharing[i].Relay.Current().SOA.Serial()))
		for to, wait := range sharing[i].Relay.Unfetched() {
			ch <- prometheus.MustNewConstMetric(c.descs[unfetchedMetric], prometheus.GaugeValue, wait.Seconds(), z.Name, view, to.String())
		}
	}

	// Trouble in a later block must not hide behind the first.
	flag("reload_failing", slices.ContainsFunc(sharing, zone.Failing))
	withheld, bypassed := 0, false
	if anyHas(sharing, config.TransfersFilter) {
		withheld, bypassed = z.Stats.Withheld(z.Name)
	}
	count("withheld_labels", withheld)
	flag("filter_bypassed", bypassed)
	send("reload_failures_total", prometheus.CounterValue, float64(z.Stats.ReloadFailures.Load()))
	send("ledger_write_failures_total", prometheus.CounterValue, float64(z.Stats.LedgerFailures.Load()))
}
