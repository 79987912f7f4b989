package live

import (
	"sync"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/judge"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/load"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/wakeup"
)

// A publisher holds a directive's latest rules, and publishes the snapshots of its
// zones. Rules and registries change in different goroutines, and meet here.
type publisher struct {
	zones []*Zone

	mu    sync.Mutex
	rules judge.Rules
	revision
	// changed holds a channel for each listener, which gets a value when the rules change.
	changed []wakeup.Signal
}

// A revision counts the changes of the rules that registries must catch up with.
type revision struct {
	// policies calls for a new registry, and exemptions only for a new count of invalid labels.
	policies, exemptions int
	// seniority is the files in force, or nil. New ones call for new juniors.
	seniority *load.Seniority
}

func newPublisher(names []string, rules judge.Rules) *publisher {
	p := &publisher{rules: rules}
	for _, name := range names {
		z := &Zone{Name: name}
		z.current.Store(&Snapshot{Zone: rules.Under(name)})
		z.awaited.Store(true) // ready may ask before the first load is even tried
		p.zones = append(p.zones, z)
	}
	return p
}

func (p *publisher) latest() (judge.Rules, revision) {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.rules, p.revision
}

func (p *publisher) listen() <-chan struct{} {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.changed = append(p.changed, wakeup.New())
	return p.changed[len(p.changed)-1]
}

// amend changes the rules. Exemptions and a pause count at once. A registry keeps
// the policies that it was built with, until it is built again.
func (p *publisher) amend(change func(*judge.Rules, *revision)) {
	p.mu.Lock()
	defer p.mu.Unlock()
	change(&p.rules, &p.revision)
	for _, z := range p.zones {
		snapshot := *z.Snapshot()
		if snapshot.Loaded.IsZero() {
			snapshot.Zone = p.rules.Under(z.Name)
		}
		p.store(z, snapshot)
	}
	for _, z := range p.zones {
		z.wakeRelays() // only now, so that one version has the change for all of its zones
	}
	for _, listener := range p.changed {
		listener.Send()
	}
}

func (p *publisher) publish(z *Zone, snapshot Snapshot) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.store(z, snapshot)
	z.wakeRelays()
}

func (p *publisher) store(z *Zone, snapshot Snapshot) {
	zone := *snapshot.Zone
	zone.Allow, zone.Actions = p.rules.Allow, p.rules.Actions
	zone.ConfiguredZones = judge.ZonesBeneath(z.Name, p.rules.ConfiguredZones)
	snapshot.Zone = &zone
	z.current.Store(&snapshot)
}
