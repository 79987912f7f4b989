package main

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
	// rankingSize is how many junk names, and how many networks, are counted exactly.
	rankingSize = 10_000
	topSize     = 100
)

// A rehearsal counts what enforcement would have done to queries.
type rehearsal struct {
	server *server
	totals report.Replay
	// registered can be exact, because it is no larger than the registry.
	registered map[string]int
	junk       *tally.Ranking[string]
	clients    *tally.Ranking[netip.Prefix]
	timeline   tally.Timeline
	// asked holds the zones that had a query.
	asked map[*judge.Zone]bool
}

func newRehearsal(srv *server) *rehearsal {
	return &rehearsal{
		server: srv, totals: report.Replay{Rules: map[idnpolicy.Rule]int{}}, registered: map[string]int{}, asked: map[*judge.Zone]bool{},
		junk: tally.NewRanking[string](rankingSize), clients: tally.NewRanking[netip.Prefix](rankingSize),
	}
}

// governing returns the zone that judges a query in the plugin, or nil if none does.
func (r *rehearsal) governing(q *traffic.Query) *judge.Zone {
	i := judge.Judging(r.server.names, q.Name, q.Opcode, q.Type)
	if i < 0 {
		return nil
	}
	return r.server.zones[i]
}

func (r *rehearsal) add(q traffic.Query) {
	var verdict judge.Verdict
	zone := r.governing(&q)
	if zone != nil {
		verdict, r.asked[zone] = zone.Judge(q.Name), true
	}
	switch verdict.Outcome {
	case judge.Valid:
		r.totals.Valid++
	case judge.ASCII:
		r.totals.ASCII++
	case judge.Invalid:
		r.totals.Invalid++
	case judge.Blocked:
		r.totals.Blocked++
	default:
		r.totals.Outside++
	}
	if verdict.Violation == nil {
		r.timeline.Add(q.Time, tally.Counts{Queries: 1})
		return
	}

	r.totals.Rules[verdict.Violation.Rule]++
	counts := tally.Counts{Queries: 1, Violations: 1}
	if name := deniedName(zone, q.Name); verdict.Registered {
		r.registered[name]++
		counts.Registered = 1
	} else {
		r.junk.Add(name)
		if zone.AllLabels && liesBeneathRegistered(zone, name) {
			r.totals.BeneathRegistered++
		}
	}
	if q.Client.IsValid() {
		r.clients.Add(network(q.Client))
	}
	r.timeline.Add(q.Time, counts)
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

// unknownZones leaves out the zones that nobody asked about.
func (r *rehearsal) unknownZones() []string {
	zones := slices.Clone(r.server.zones)
	return zonesWithoutNames(slices.DeleteFunc(zones, func(zone *judge.Zone) bool { return !r.asked[zone] }))
}

// results has its names and clients in order, the most queries first.
func (r *rehearsal) results() report.Replay {
	results := r.totals
	for name, queries := range r.registered {
		results.Registered = append(results.Registered, r.queried(name, queries))
	}
	slices.SortFunc(results.Registered, func(a, b report.Queried) int { return cmp.Or(b.Queries-a.Queries, cmp.Compare(a.Name, b.Name)) })
	for _, name := range r.junk.Top(topSize, strings.Compare) {
		results.Junk = append(results.Junk, r.queried(name.Key, name.Count))
	}
	for _, client := range r.clients.Top(topSize, netip.Prefix.Compare) {
		results.Clients = append(results.Clients, report.Client{Prefix: client.Key.String(), Queries: client.Count})
	}
	results.JunkEstimated, results.ClientsEstimated = r.junk.Estimated(), r.clients.Estimated()
	results.Step = r.timeline.Step()
	for start, counts := range r.timeline.Periods() {
		results.Timeline = append(results.Timeline, report.Period{Start: start, Queries: counts.Queries, Violations: counts.Violations, Registered: counts.Registered})
	}
	return results
}

func (r *rehearsal) queried(name string, queries int) report.Queried {
	return report.Queried{Name: name, Violation: r.verdict(name).Violation, Queries: queries}
}

// verdict judges a denied name again, which spares keeping a verdict for each.
func (r *rehearsal) verdict(name string) judge.Verdict {
	return r.governing(&traffic.Query{Name: name}).Judge(name)
}
