package live

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/judge"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/relay"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/withhold"
)

// addRelays makes a relay the source of each zone. It only opens and checks their stores.
func (k *Keeper) addRelays(earlier []*Keeper) error {
	for _, z := range k.Zones() {
		state, err := k.shared.relayState(k.settings.Relay, z.Name)
		if err != nil {
			return err
		}
		if slices.ContainsFunc(earlier, func(other *Keeper) bool { return other.usesRelay(state) }) {
			return fmt.Errorf("an earlier block relays the zone %s in the same directory; give each block its own", dnsname.Describe(z.Name))
		}
		z.Relay = relay.New(state, k.settings, k.Key, k.shared.log)
		k.primaries = append(k.primaries, z.Relay)
		k.addFollower(z.Relay)
	}
	return nil
}

func (k *Keeper) usesRelay(state *relay.State) bool {
	return slices.ContainsFunc(k.Zones(), func(z *Zone) bool { return z.Relay != nil && z.Relay.State == state })
}

// resumesRelay reports whether the server starts with a version that it can serve at once.
// Nothing that takes long or may fail must then come before the first answer.
func (k *Keeper) resumesRelay() bool {
	return slices.ContainsFunc(k.Zones(), func(z *Zone) bool { return z.Relay != nil && z.Relay.Current() != nil && !z.Relay.HasRun() })
}

// ConnectRelays introduces the zones of one server block to its relays, and tells those who
// their secondaries are. Call it before Connect.
func ConnectRelays(keepers []*Keeper, secondaries func(zone string) (relay.Secondaries, error)) error {
	var block []relay.Zone
	var zones []*Zone
	for _, k := range keepers {
		for _, z := range k.Zones() {
			zones, block = append(zones, z), append(block, relay.Zone{Name: z.Name, Settings: k.settings, Relay: z.Relay, Owner: relayedZone{z, k.ledger}})
		}
	}
	for _, relayed := range block {
		if relayed.Relay == nil {
			continue
		}
		to, err := secondaries(relayed.Name)
		if err != nil {
			return relayed.Settings.At(err, "relay")
		}
		relayed.Relay.Connect(block, to)
		for _, z := range zones {
			if dnsname.IsSubDomain(relayed.Name, z.Name) {
				z.filteredBy = append(z.filteredBy, relayed.Relay)
			}
		}
	}
	// After a reload of the Corefile, queries must not meet an empty registry.
	for _, k := range keepers {
		for _, f := range k.followers {
			if from := f.zones[0].Relay; from != nil && from.HasRun() && from.HasRecords() {
				if _, err := f.fetch(context.Background()); err != nil {
					return k.settings.At(err, "relay")
				}
			}
		}
	}
	return nil
}

func (z *Zone) wakeRelays() {
	for _, relay := range z.filteredBy {
		relay.Wake()
	}
}

// A relayedZone is the relay.Owner of a zone.
type relayedZone struct {
	zone   *Zone
	ledger *ledgerUse
}

func (z relayedZone) Snapshot() (*judge.Zone, *uint32) {
	snapshot := z.zone.Snapshot()
	return snapshot.Zone, snapshot.Serial
}

func (z relayedZone) Save() {
	if z.ledger.book != nil {
		_ = z.ledger.book.Save() // keepSaving reports a failure
	}
}

func (z relayedZone) Selected(apex string, selection *withhold.Selection) {
	z.zone.Stats.SetSelection(apex, selection)
}

// withStoredJuniors is for a relay that has started without its seniority file.
func withStoredJuniors(zone *judge.Zone, from *relay.Relay) *judge.Zone {
	juniors := maps.Clone(from.StoredJuniors())
	maps.DeleteFunc(juniors, func(junior, _ string) bool { return !zone.Registry.Contains(junior) })
	return zone.WithJuniors(juniors)
}
