package live

import (
	"context"
	"errors"
	"time"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/config"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/judge"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/lists"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/withhold"
)

// A build is the source.Receiver that makes new registries of all the names.
type build struct {
	rules judge.Rules
	names []string
	dated bool

	began            time.Time
	collector        *judge.Collector
	dependents       *withhold.Dependents
	findings         map[string]*findings
	outside, undated judge.Findings
}

// Begin implements source.Receiver.
func (b *build) Begin() {
	*b = build{
		rules: b.rules, names: b.names, dated: b.dated, began: time.Now(), findings: map[string]*findings{},
		collector: judge.NewCollector(b.rules, b.names), dependents: withhold.NewDependents(b.rules.ConfiguredZones),
	}
	for _, name := range b.names {
		b.findings[name] = &findings{}
	}
	b.collector.Invalid = func(z *judge.Zone, e lists.Entry, violation *idnpolicy.Error) {
		b.findings[z.Name].addInvalid(z, e, violation)
	}
	b.collector.Outside = func(e lists.Entry) {
		if e.File != "" { // a zone that holds ours has other names too, and that is no slip
			b.outside.AddEntry(e)
		}
	}
	if b.dated {
		b.collector.Undated = b.undated.AddEntry
	}
}

// Add implements source.Receiver.
func (b *build) Add(e lists.Entry) error {
	b.dependents.Add(e)
	return b.collector.Add(e)
}

// finish returns the zones, with the juniors that their dates give.
func (b *build) finish(log Logger) ([]*judge.Zone, error) {
	if b.undated.Count > 0 && !b.collector.HasDates() {
		return nil, config.ErrNoSeniority
	}
	warnOf(log, &b.outside, "Registered names that lie outside the zones, skipped")
	warnOf(log, &b.undated, "Registered names with no readable date, which are neither junior nor senior")
	zones := b.collector.Finish()
	for i, zone := range zones {
		if b.dated {
			zones[i] = zone.WithJuniors(b.collector.Dates(zone).Juniors(zone.Registry))
		}
	}
	return zones, nil
}

// Counting collisions is only a report, and must not hold a load up for long: n
// labels that are nearly alike take time in n², and can make n²/2 pairs.
const (
	maxCollisions     = 1_000_000
	collisionPatience = 5 * time.Second
)

func (b *build) countCollisions(ctx context.Context, log Logger, zone *judge.Zone, patience time.Duration) {
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	collisions := &b.findings[zone.Name].collisions
	for pair := range b.collector.Collisions(ctx, zone) {
		collisions.AddCollision(pair)
		if collisions.Count == maxCollisions {
			break
		}
	}
	if collisions.Count == maxCollisions || errors.Is(ctx.Err(), context.DeadlineExceeded) {
		log.Warningf("Zone %s: stopped counting collisions at %d, because very many registered labels are nearly alike",
			dnsname.Describe(zone.Name), collisions.Count)
	}
}

func (b *build) warnOfDependents(log Logger, zones []*Zone) {
	var current []*judge.Zone
	for _, z := range zones {
		current = append(current, z.Snapshot().Zone)
	}
	var dependents judge.Findings
	for _, dependent := range b.dependents.Find(current) {
		dependents.AddText(dependent.String())
	}
	warnOf(log, &dependents, "Dependents, which are good names with name servers under a label that is invalid or a junior")
}
