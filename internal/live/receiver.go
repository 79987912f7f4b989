package live

import (
	"context"
	"errors"
	"time"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/config"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/judge"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/lists"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/load"
)

// A receiver is the source.Receiver that loads all the names of some zones.
type receiver struct {
	rules   judge.Rules
	zones   []string
	options load.Options

	*load.Names
	began time.Time
}

// Begin implements source.Receiver.
func (r *receiver) Begin() {
	r.Names, r.began = load.NewNames(r.rules, r.zones, r.options), time.Now()
}

// finish builds the registries, and ranks their look-alikes if that is by dates.
func (r *receiver) finish(log Logger) error {
	if r.Undated.Count > 0 && !r.HasDates() {
		return config.ErrNoSeniority
	}
	warnOf(log, &r.Outside, "Registered names that lie outside the zones, skipped")
	warnOf(log, &r.Undated, "Registered names with no readable date, which are neither junior nor senior")
	r.Finish()
	for _, zone := range r.Zones {
		if r.options.Dates {
			zone.Evidence.Dates = zone.Dates.Rank(zone.Registry)
		}
	}
	return nil
}

// Counting collisions is only a report, and must not hold a load up for long: n
// labels that are nearly alike take time in n², and can make n²/2 pairs.
const (
	maxCollisions     = 1_000_000
	collisionPatience = 5 * time.Second
)

func (r *receiver) findingsOf(ctx context.Context, log Logger, zone *load.Zone, patience time.Duration) *findings {
	found := &findings{}
	for name := range r.Invalid.All() {
		if name.Zone == zone {
			found.addInvalid(zone.Zone, lists.Entry{Name: name.Name(), Place: name.Place()}, name.Violation())
		}
	}
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	for pair := range r.Collisions(ctx, zone) {
		if found.collisions.AddCollision(pair); found.collisions.Count == maxCollisions {
			break
		}
	}
	if found.collisions.Count == maxCollisions || errors.Is(ctx.Err(), context.DeadlineExceeded) {
		log.Warningf("Zone %s: stopped counting collisions at %d, because very many registered labels are nearly alike",
			dnsname.Describe(zone.Name), found.collisions.Count)
	}
	return found
}

func (r *receiver) warnOfDependents(log Logger, zones []*Zone) {
	var current []*judge.Zone
	for _, z := range zones {
		current = append(current, z.Snapshot().Zone)
	}
	var dependents judge.Findings
	for _, dependent := range r.Dependents.Find(current) {
		dependents.AddText(dependent.String())
	}
	warnOf(log, &dependents, "Dependents, which are good names with name servers under a label that is invalid or a junior")
}
