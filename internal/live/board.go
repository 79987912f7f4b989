package live

import (
	"sync"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/judge"
)

// A board holds a directive's latest rules, and publishes the snapshots of its
// zones. Rules and registries change in different goroutines, and meet here.
type board struct {
	zones []*Zone

	mu    sync.Mutex
	rules judge.Rules
	edition
	// changed holds a channel for each listener, which gets a value when the rules change.
	changed []chan struct{}
}

// An edition counts the changes of the rules that registries must catch up with.
type edition struct {
	// policies calls for a new registry, and exemptions only for a new count of invalid labels.
	policies, exemptions int
}

func newBoard(names []string, rules judge.Rules) *board {
	b := &board{rules: rules}
	for _, name := range names {
		z := &Zone{Name: name}
		z.current.Store(&Snapshot{Zone: rules.Under(name)})
		z.awaited.Store(true) // ready may ask before the first load is even tried
		b.zones = append(b.zones, z)
	}
	return b
}

func (b *board) latest() (judge.Rules, edition) {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.rules, b.edition
}

func (b *board) listen() <-chan struct{} {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.changed = append(b.changed, make(chan struct{}, 1))
	return b.changed[len(b.changed)-1]
}

// amend changes the rules. Exemptions and a pause count at once. A registry keeps
// the policies that it was built with, until it is built again.
func (b *board) amend(change func(*judge.Rules, *edition)) {
	b.mu.Lock()
	defer b.mu.Unlock()
	change(&b.rules, &b.edition)
	for _, z := range b.zones {
		snapshot := *z.Snapshot()
		if snapshot.Loaded.IsZero() {
			snapshot.Zone = b.rules.Under(z.Name)
		}
		b.store(z, snapshot)
	}
	for _, listener := range b.changed {
		wake(listener)
	}
}

func (b *board) publish(z *Zone, snapshot Snapshot) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.store(z, snapshot)
}

func (b *board) store(z *Zone, snapshot Snapshot) {
	zone := *snapshot.Zone
	zone.Allow, zone.Actions = b.rules.Allow, b.rules.Actions
	zone.ConfiguredZones = judge.ZonesBeneath(z.Name, b.rules.ConfiguredZones)
	snapshot.Zone = &zone
	z.current.Store(&snapshot)
}

// wake never blocks. The channel must have room for one value.
func wake(listener chan<- struct{}) {
	select {
	case listener <- struct{}{}:
	default:
	}
}
