// Package replay counts what enforcement would have done to recorded queries.
package replay

import (
	"cmp"
	"net/netip"
	"slices"
	"strings"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/judge"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/report"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/tally"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/traffic"
)

const (
	// RankingSize is how many junk names, and how many networks, are counted exactly.
	RankingSize = 10_000
	// TopSize is how many of each the results have.
	TopSize = 100
)

// A Counter judges queries, and counts the verdicts in bounded memory.
type Counter struct {
	// zones[i] has the name names[i].
	names  []string
	zones  []*judge.Zone
	totals report.Replay
	// registered can be exact, because it is no larger than the registry.
	registered map[string]int
	junk       *tally.Ranking[string]
	clients    *tally.Ranking[netip.Prefix]
	timeline   tally.Timeline
	// asked holds the zones that had a query.
	asked map[*judge.Zone]bool
}

// NewCounter judges by these zones.
func NewCounter(zones []*judge.Zone) *Counter {
	var names []string
	for _, zone := range zones {
		names = append(names, zone.Name)
	}
	return &Counter{
		names: names, zones: zones, totals: report.Replay{Rules: map[idnpolicy.Rule]int{}}, registered: map[string]int{}, asked: map[*judge.Zone]bool{},
		junk: tally.NewRanking[string](RankingSize), clients: tally.NewRanking[netip.Prefix](RankingSize),
	}
}

// governing returns the zone that judges a query in the plugin, or nil if none does.
func (c *Counter) governing(q *traffic.Query) *judge.Zone {
	i := judge.Judging(c.names, q.Name, q.Opcode, q.Type)
	if i < 0 {
		return nil
	}
	return c.zones[i]
}

// Add counts one query.
func (c *Counter) Add(q traffic.Query) {
	var verdict judge.Verdict
	zone := c.governing(&q)
	if zone != nil {
		verdict, c.asked[zone] = zone.Judge(q.Name), true
	}
	switch verdict.Outcome {
	case judge.Valid:
		c.totals.Valid++
	case judge.ASCII:
		c.totals.ASCII++
	case judge.Invalid:
		c.totals.Invalid++
	case judge.Blocked:
		c.totals.Blocked++
	default:
		c.totals.Outside++
	}
	if verdict.Violation == nil {
		c.timeline.Add(q.Time, tally.Counts{Queries: 1})
		return
	}

	c.totals.Rules[verdict.Violation.Rule]++
	counts := tally.Counts{Queries: 1, Violations: 1}
	if name := deniedName(zone, q.Name); verdict.Registered {
		c.registered[name]++
		counts.Registered = 1
	} else {
		c.junk.Add(name)
		if zone.AllLabels && liesBeneathRegistered(zone, name) {
			c.totals.BeneathRegistered++
		}
	}
	if q.Client.IsValid() {
		c.clients.Add(network(q.Client))
	}
	c.timeline.Add(q.Time, counts)
}

// deniedName returns the canonical name that starts with the label at fault. It
// drops the labels to the left, such as www.
func deniedName(zone *judge.Zone, name string) string {
	deeper, _ := dnsname.CutLast(dnsname.TrimZone(name, zone.Name))
	for zone.AllLabels && zone.Judge(name[len(deeper):]).Violation == nil {
		deeper, _ = dnsname.CutLast(deeper)
	}
	return strings.ToLower(name[len(deeper):])
}

func liesBeneathRegistered(zone *judge.Zone, name string) bool {
	deeper, label := dnsname.CutLast(dnsname.TrimZone(name, zone.Name))
	return deeper != "" && zone.Registry.Contains(label)
}

func network(client netip.Addr) netip.Prefix {
	if client.Is4() {
		return netip.PrefixFrom(client, 24).Masked()
	}
	return netip.PrefixFrom(client, 48).Masked()
}

// Unknown returns the zones that had a query, but have no registered name.
func (c *Counter) Unknown() (names []string) {
	for _, zone := range c.zones {
		if c.asked[zone] && zone.Registry.Len() == 0 {
			names = append(names, zone.Name)
		}
	}
	return names
}

// Results has its names and clients in order, the most queries first.
func (c *Counter) Results() report.Replay {
	results := c.totals
	for name, queries := range c.registered {
		results.Registered = append(results.Registered, c.queried(name, queries))
	}
	slices.SortFunc(results.Registered, func(a, b report.Queried) int { return cmp.Or(b.Queries-a.Queries, cmp.Compare(a.Name, b.Name)) })
	for _, name := range c.junk.Top(TopSize, strings.Compare) {
		results.Junk = append(results.Junk, c.queried(name.Key, name.Count))
	}
	for _, client := range c.clients.Top(TopSize, netip.Prefix.Compare) {
		results.Clients = append(results.Clients, report.Client{Prefix: client.Key.String(), Queries: client.Count})
	}
	results.JunkEstimated, results.ClientsEstimated = c.junk.Estimated(), c.clients.Estimated()
	results.Step = c.timeline.Step()
	for start, counts := range c.timeline.Periods() {
		results.Timeline = append(results.Timeline, report.Period{Start: start, Queries: counts.Queries, Violations: counts.Violations, Registered: counts.Registered})
	}
	return results
}

func (c *Counter) queried(name string, queries int) report.Queried {
	return report.Queried{Name: name, Violation: c.Verdict(name).Violation, Queries: queries}
}

// Verdict judges a denied name again, which spares keeping a verdict for each.
func (c *Counter) Verdict(name string) judge.Verdict {
	return c.governing(&traffic.Query{Name: name}).Judge(name)
}
