package plugin

import (
	"slices"

	"github.com/coredns/coredns/plugin"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/config"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/live"
)

// A block is all the idnpolicy directives of one server block.
type block struct {
	directives []*directive
	// names[i] is the name of zones[i].
	names []string
	zones []zone
	// listenHosts holds the addresses of the bind plugin.
	listenHosts []string

	// These are known once the block is connected.
	view      string
	neighbors chain
	metadata  bool
}

// A directive is one idnpolicy directive at work.
type directive struct {
	settings   *config.Settings
	keeper     *live.Keeper
	violations *violationLog
}

// A zone is one of a directive's zones.
type zone struct {
	*live.Zone
	*directive
}

// newBlock loads the files that the directives name.
func newBlock(directives []*config.Settings, shared *live.Shared, earlier []*live.Keeper) (*block, error) {
	b := &block{}
	for _, settings := range directives {
		keeper, err := live.NewKeeper(settings, shared, earlier)
		if err != nil {
			return nil, err
		}
		d := &directive{settings, keeper, newViolationLog(settings.LogRate)}
		b.directives = append(b.directives, d)
		for _, z := range keeper.Zones() {
			b.names, b.zones = append(b.names, z.Name), append(b.zones, zone{z, d})
		}
	}
	return b, nil
}

// connect looks at the other plugins of the block, once they have started. It
// takes the zones of the whole Corefile, and the blocks that a reload replaces.
func (b *block) connect(handlers []plugin.Handler, view string, allZones []string, previous []*block) error {
	b.view, b.neighbors = view, handlers
	b.metadata = b.neighbors.has("metadata")
	for _, warning := range orderWarnings(handlers) {
		log.Warning(warning)
	}
	var keepers []*live.Keeper
	for _, d := range b.directives {
		keepers = append(keepers, d.keeper)
	}
	if err := live.ConnectRelays(keepers, b.secondaries); err != nil {
		return err
	}
	for _, d := range b.directives {
		if err := checkTransfers(d.settings, b.neighbors); err != nil {
			return err
		}
		d.keeper.Connect(live.Server{
			View: view, ConfiguredZones: allZones, Backends: b.neighbors.backends,
			// auto disowns a zone until its file turns up. One that the operator named is
			// worth waiting for; of the two ccTLDs that the root implies, one may never come.
			Expected: !d.settings.Implied && b.neighbors.has("auto"),
			// A transfer makes dynupdate create its database, which a Corefile that goes
			// on to fail must not leave behind.
			Postponed: b.neighbors.has("dynupdate"),
			Previous:  func(name string) *live.Snapshot { return snapshotIn(previous, view, name) },
		})
	}
	return nil
}

func snapshotIn(blocks []*block, view, name string) *live.Snapshot {
	for _, b := range blocks {
		if i := slices.Index(b.names, name); i >= 0 && b.view == view {
			return b.zones[i].Snapshot()
		}
	}
	return nil
}

// zonesWithin returns the zones at or beneath a canonical name.
func (b *block) zonesWithin(apex string) []zone {
	return slices.DeleteFunc(slices.Clone(b.zones), func(z zone) bool { return !dnsname.IsSubDomain(apex, z.Name) })
}
