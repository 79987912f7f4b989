package live

import (
	"context"
	"errors"
	"sync"
	"time"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/source"
)

// A follower turns what one source reports into the snapshots of its zones.
type follower struct {
	source    source.Source
	zones     []*Zone
	publisher *publisher
	ledger    *ledgerUse
	// dated is set if juniors come from the dates in the source.
	dated bool
	log   Logger

	mu     sync.Mutex
	health health
	// built is the revision of the rules that the snapshots agree with.
	built revision
	// inStep is set while the snapshots hold all that the source has reported,
	// and recorded while the ledger does.
	inStep, recorded bool
	saidWaiting      bool
}

// refresh fetches from the source, and logs and counts a failure. It returns that
// failure too, and how long the source wants to rest.
func (f *follower) refresh(ctx context.Context) (rest time.Duration, err error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	update, err := f.fetch(ctx)
	switch {
	case errors.Is(err, source.ErrNoZone):
		f.giveUp(err)
	case errors.Is(err, source.ErrNotYet):
		f.sayWaiting()
	default:
		f.health.report(ctx, err)
	}
	// A transfer ends the round before every primary is asked, so it cannot clear a setback.
	if err == nil && (update.Setback != nil || !update.Moved) {
		f.health.reportSetback(update.Setback)
	}
	f.catchUp()
	return update.Rest, err
}

func (f *follower) sayWaiting() {
	if !f.saidWaiting {
		f.log.Infof("Zone %s: waiting for its data; until then, variants are not blocked", dnsname.Describe(f.zones[0].Name))
	}
	f.saidWaiting = true
}

func (f *follower) giveUp(why error) {
	for _, z := range f.zones {
		if z.awaited.Swap(false) {
			f.log.Warningf("Zone %s: variants are not blocked, because %s. Serve the zone in this block with file, auto, "+
				`secondary or dynupdate. Or get the names from another server with "primary", or from a list with "registered"`,
				dnsname.Describe(z.Name), why)
		}
	}
}

// fetch publishes new data, or leaves all as it was and returns an error.
func (f *follower) fetch(ctx context.Context) (source.Update, error) {
	rules, latest := f.publisher.latest()
	names := &receiver{rules: rules, zones: f.source.Zones(), dated: f.dated}
	update, err := f.source.Fetch(ctx, !f.inStep || f.built.policies != latest.policies, names)
	if err != nil {
		return update, err
	}
	for _, warning := range update.Warnings {
		f.log.Warningf("%s", warning)
	}
	switch {
	case update.Whole:
		err = f.replace(ctx, names, update.Serial)
		f.built = latest
	case update.Moved:
		err = f.change(update)
	}
	f.inStep = err == nil
	return update, err
}

func (f *follower) replace(ctx context.Context, names *receiver, serial *uint32) error {
	if err := names.finish(f.log); err != nil {
		return err
	}
	f.recorded = true
	for i, zone := range names.Zones {
		found := names.findingsOf(ctx, f.log, zone, max(time.Since(names.began), collisionPatience))
		f.publish(f.zones[i], Snapshot{zone.Zone, found.invalid.Count, found.collisions.Count, time.Now(), serial}, nil)
		f.zones[i].awaited.Store(false)
		f.log.Infof("Zone %s: loaded %d registered labels", dnsname.Describe(zone.Name), zone.Registry.Len())
		found.warn(f.log, zone.Zone)
	}
	names.warnOfDependents(f.log, f.publisher.zones)
	return nil
}

func (f *follower) change(update source.Update) error {
	z := f.zones[0]
	snapshot, found, err := applyChanges(*z.Snapshot(), update.Changes)
	if err != nil {
		return err
	}
	snapshot.Loaded, snapshot.Serial = time.Now(), update.Serial
	changes := &update.Changes
	if !f.recorded {
		changes, f.recorded = nil, true
	}
	f.publish(z, snapshot, changes)
	if !update.Empty() {
		f.log.Infof("Zone %s: %d added and %d removed, which makes %d registered labels",
			dnsname.Describe(z.Name), len(update.Added), len(update.Removed), snapshot.Registry.Len())
		found.warn(f.log, snapshot.Zone)
	}
	return nil
}

// publish ranks the labels first, so that no query sees a new one pass.
func (f *follower) publish(z *Zone, snapshot Snapshot, changes *source.Changes) {
	before := z.Snapshot()
	ranked, recorded := f.ledger.rank(snapshot.Zone, changes)
	snapshot.Zone, f.recorded = ranked, f.recorded && recorded
	f.publisher.publish(z, snapshot)
	logJuniors(f.log, before.Zone, ranked)
}

// catchUp does what needs no source: it gives the ledger a load from before the
// keeper ran, takes the juniors that another keeper has recorded, and counts the
// invalid labels under new exemptions.
func (f *follower) catchUp() {
	if !f.inStep {
		return
	}
	if !f.recorded && f.ledger.recording.Load() {
		f.recorded = true
		for _, z := range f.zones {
			f.publish(z, *z.Snapshot(), nil)
		}
	}
	for _, z := range f.zones {
		if f.ledger.writers[z.Name] != nil {
			f.publish(z, *z.Snapshot(), nil)
		}
	}
	if _, latest := f.publisher.latest(); latest.exemptions != f.built.exemptions {
		f.built.exemptions = latest.exemptions
		for _, z := range f.zones {
			snapshot := *z.Snapshot()
			snapshot.Invalid = countInvalid(snapshot.Zone)
			f.publisher.publish(z, snapshot)
		}
	}
}

// followRules catches up with new rules, and reports whether they call for a refresh.
func (f *follower) followRules() (needsRefresh bool) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.catchUp()
	_, latest := f.publisher.latest()
	return f.inStep && latest.policies != f.built.policies
}
