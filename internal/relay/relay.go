// Package relay stands between a primary and a signer. It takes the primary's zone by
// transfer, makes a version whenever the filtered zone changes, and gives that out.
//
// A change takes these steps. Fetch brings it into a draft, which the guards check, and
// reports its labels to the owner. The owner builds a snapshot from them, and calls Wake.
// Run then decides what that snapshot withholds, commits the draft and the decision
// together, and notifies the secondaries. A pause or an exemption needs only the last
// two steps, so it never waits for a primary.
package relay

import (
	"context"
	"log/slog"
	"net/netip"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/config"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/judge"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/wakeup"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/withhold"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/xfr"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/zonestore"
)

// A Logger takes what the operator should know.
type Logger interface {
	Infof(format string, args ...any)
	Warningf(format string, args ...any)
	Errorf(format string, args ...any)
	// Fields writes a line for programs to read.
	Fields(message string, fields ...slog.Attr)
}

// A State is the part of a zone's relay that outlives a reload of the Corefile.
type State struct {
	apex  string
	store *zonestore.Store
	// open ends when the state is closed, and with it the transfers to secondaries.
	open  context.Context
	close context.CancelFunc
	ran   atomic.Bool

	// fetching is held while a primary is asked. It guards held.
	fetching sync.Mutex
	held     heldBack
	progress progress
}

// Open opens the store of a zone, and checks it. It creates nothing before Run.
func Open(directory, apex string) (*State, error) {
	store, err := zonestore.Open(directory, apex)
	if err != nil {
		return nil, err
	}
	s := &State{apex: apex, store: store}
	s.progress.of = map[netip.Addr]*standing{}
	s.open, s.close = context.WithCancel(context.Background())
	return s, nil
}

// Current returns the version that is served, or nil if there is none yet.
func (s *State) Current() *zonestore.Version { return s.store.Current() }

// HasRun reports whether the state was in use under an earlier Corefile, or is now.
func (s *State) HasRun() bool { return s.ran.Load() }

// Closing is a context that ends at Close. Whoever calls Transfer must then make it return.
func (s *State) Closing() context.Context { return s.open }

// Close waits for the transfers to secondaries, and closes the store.
func (s *State) Close() error {
	s.close()
	return s.store.Close()
}

// A Zone is one of the zones that are configured in the relay's server block.
type Zone struct {
	Name     string
	Settings *config.Settings
	// Relay is nil if the zone's names come from another source.
	Relay *Relay
	Owner
}

// An Owner keeps a zone's snapshots.
type Owner interface {
	// Snapshot returns how the zone judges now, and the Serial of the last Update that is in that.
	Snapshot() (*judge.Zone, *uint32)
	// Save puts on the disk what the owner has learnt from the snapshots. It comes before a
	// draft is committed, so that no crash leaves a name in the store that a ledger has missed.
	Save()
	// Selected is told what each decision withholds.
	Selected(apex string, selection *withhold.Selection)
}

// A Relay is the source.Source of a zone, and serves it. It lasts for one reading of
// the Corefile. Make it with New, then call Connect, and then Run.
type Relay struct {
	*State
	settings *config.Settings
	log      Logger

	// within holds the block's zones at or beneath the apex. outer holds the relays above it, the closest first.
	within      []Zone
	outer       []*Relay
	secondaries Secondaries

	// These belong to Fetch.
	primaries *xfr.Primaries
	reported  position
	// enclosed is set if the primary last gave the SOA of an outer relay's zone for ours.
	enclosed bool
	notified wakeup.Signal
	// postponed is set if the primaries should be asked once the pending draft is committed.
	postponed atomic.Bool

	// These belong to Run.
	woken    wakeup.Signal
	surveyed survey
	said     []string
}

// New returns the relay of one of a directive's zones. The key may be nil.
func New(state *State, settings *config.Settings, key *xfr.Key, log Logger) *Relay {
	return &Relay{
		State: state, settings: settings, log: log,
		primaries: xfr.NewPrimaries(state.apex, settings.Primaries, key), notified: wakeup.New(), woken: wakeup.New(),
	}
}

// Connect takes all the zones of the server block, and who may transfer this one.
func (r *Relay) Connect(block []Zone, secondaries Secondaries) {
	r.secondaries = secondaries
	for _, z := range block {
		if dnsname.IsSubDomain(r.apex, z.Name) {
			r.within = append(r.within, z)
		} else if z.Relay != nil && dnsname.IsSubDomain(z.Name, r.apex) {
			r.outer = append(r.outer, z.Relay)
		}
	}
	slices.SortFunc(r.outer, func(a, b *Relay) int { return len(b.apex) - len(a.apex) })
}

// Wake says that a zone at or beneath the apex has a new snapshot. It never blocks.
func (r *Relay) Wake() { r.woken.Send() }

// retryInterval is how often a commit that failed is tried again, and the accept file is read.
const retryInterval = time.Second

// Run makes versions and notifies the secondaries until ctx ends. It tells report
// the outcome of each attempt to make one.
func (r *Relay) Run(ctx context.Context, report func(error)) {
	r.ran.Store(true)
	var notifiers sync.WaitGroup
	defer notifiers.Wait()
	var newVersion []wakeup.Signal
	for _, to := range r.secondaries.Notified {
		r.progress.watch(to.Addr(), r.store)
		signal := wakeup.New()
		newVersion = append(newVersion, signal)
		notifiers.Go(func() { r.keepNotifying(ctx, to, signal) })
	}
	// Creating the file locks it against a second writer. If that fails, so will the first draft.
	_ = r.store.Create()

	var failure error
	var accepted []uint32
	for ticks := time.Tick(retryInterval); ; {
		select {
		case <-ctx.Done():
			return
		case <-r.woken:
			before := r.Current()
			failure = r.decide(ctx)
			report(failure)
			if after := r.Current(); after != nil && (before == nil || after.Number != before.Number) {
				for _, signal := range newVersion {
					signal.Send()
				}
			}
		case <-ticks:
			if failure != nil {
				r.Wake()
			}
			before := accepted
			if accepted, _ = r.acceptFile().serials(); len(accepted) > 0 && !slices.Equal(accepted, before) {
				r.notified.Send()
			}
		}
	}
}

// Notify takes a NOTIFY for a zone, in any case. It reports whether it came from a
// primary's address and is about this zone.
func (r *Relay) Notify(zone string, from netip.Addr) bool {
	ours := strings.EqualFold(zone, r.apex) && slices.ContainsFunc(r.settings.Primaries, func(a netip.AddrPort) bool { return a.Addr() == from.Unmap() })
	if ours {
		r.notified.Send()
	}
	return ours
}
