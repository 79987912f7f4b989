package plugin

import (
	"context"
	"errors"
	"time"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/judge"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/lists"
)

// buildRegistries swaps in new registries for the zones, if read succeeds, and
// reports the names that enforcement would take down.
func (l *loader) buildRegistries(ctx context.Context, zones []*zone, warnOutside bool, read func(add func(lists.Entry) error) error) error {
	began := time.Now()
	var names []string
	invalid := map[string]*judge.Findings{}
	for _, z := range zones {
		names = append(names, z.name)
		invalid[z.name] = &judge.Findings{}
	}
	var outside judge.Findings
	collector := judge.NewCollector(l.settings, names)
	collector.Invalid = func(z *judge.Zone, e lists.Entry, violation *idnpolicy.Error) {
		invalid[z.Name].AddInvalid(e, violation)
	}
	if warnOutside {
		collector.Outside = outside.AddEntry
	}
	if err := read(collector.Add); err != nil {
		return err
	}

	warnOf(&outside, "Registered names that lie outside the zones, skipped")
	for i, rules := range collector.Finish() {
		collisions := countCollisions(ctx, collector, rules, max(time.Since(began), collisionPatience))
		zones[i].current.Store(&snapshot{rules, invalid[rules.Name].Count, collisions.Count, time.Now()})
		zones[i].awaited.Store(false)

		zone := dnsname.Describe(rules.Name)
		log.Infof("Zone %s: loaded %d registered labels", zone, rules.Registry.Len())
		warnOf(invalid[rules.Name], "Zone "+zone+": registered names that are invalid, and not on the allow list")
		warnOf(collisions, "Zone "+zone+": collisions, where both registered variants resolve")
	}
	return nil
}

// Counting collisions is only a report, and must not hold a load up for long: n
// labels that are nearly alike take time in n², and can make n²/2 pairs.
const (
	maxCollisions     = 1_000_000
	collisionPatience = 5 * time.Second
)

func countCollisions(ctx context.Context, collector *judge.Collector, zone *judge.Zone, patience time.Duration) *judge.Findings {
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	var collisions judge.Findings
	for pair := range collector.Collisions(ctx, zone) {
		if collisions.AddCollision(pair); collisions.Count == maxCollisions {
			break
		}
	}
	if collisions.Count == maxCollisions || errors.Is(ctx.Err(), context.DeadlineExceeded) {
		log.Warningf("Zone %s: stopped counting collisions at %d. Very many registered labels are nearly alike, "+
			"and queries for others like them are slow", dnsname.Describe(zone.Name), collisions.Count)
	}
	return &collisions
}

func warnOf(findings *judge.Findings, kind string) {
	if findings.Count > 0 {
		log.Warningf("%s: %s", kind, findings)
	}
}
