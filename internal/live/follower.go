package live

import (
	"context"
	"errors"
	"sync"
	"time"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/config"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/ledger"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/load"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/source"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/withhold"
)

// A follower turns what one source reports into the snapshots of its zones.
type follower struct {
	settings  *config.Settings
	source    source.Source
	zones     []*Zone
	publisher *publisher
	ledger    *ledgerUse
	log       Logger

	mu     sync.Mutex
	health health
	// built is the revision of the rules that the snapshots agree with.
	built revision
	// inStep is set while the snapshots hold all that the source has reported.
	inStep bool
	// recorded holds the zones whose snapshots the ledger has, if there is one.
	recorded    map[*Zone]bool
	saidWaiting bool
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
		if z.lacksRecords.Store(true); z.awaited.Swap(false) {
			f.log.Warningf("Zone %s: variants are not blocked, because %s. Serve the zone in this block with file, auto, "+
				`secondary or dynupdate. Or get the names from another server with "primary", or from a list with "registered"`,
				dnsname.Describe(z.Name), why)
		}
	}
}

// fetch publishes new data, or leaves all as it was and returns an error.
func (f *follower) fetch(ctx context.Context) (source.Update, error) {
	rules, latest := f.publisher.latest()
	names := &receiver{rules: rules, zones: f.source.Zones(), options: load.Options{Dates: f.settings.NeedsDates(), Findings: true, OtherZones: f.settings.OtherZones}}
	update, err := f.source.Fetch(ctx, !f.inStep || f.built.policies != latest.policies, names)
	if err != nil {
		return update, err
	}
	for _, warning := range update.Warnings {
		f.log.Warningf("%s", warning)
	}
	switch {
	case update.Whole:
		if err = f.replace(ctx, names, update, latest); err == nil {
			f.built = latest
		}
	case update.Moved:
		err = f.change(update)
	}
	f.inStep = err == nil
	return update, err
}

func (f *follower) replace(ctx context.Context, names *receiver, update source.Update, latest revision) error {
	if err := names.finish(f.log); err != nil {
		return err
	}
	for i, zone := range names.Zones {
		f.zones[i].lacksRecords.Store(update.Delegated || names.OnlyGlue(zone))
		// Ranking the seniority file takes as long as a load, so it is not done again for nothing.
		if zone.Export = f.zones[i].Snapshot().Export; f.built.policies != latest.policies || f.built.seniority != latest.seniority {
			zone.Export = latest.seniority.Export(zone.Zone, f.log.Warningf)
		}
		found := names.findingsOf(ctx, f.log, zone, max(time.Since(names.began), collisionPatience))
		f.publish(f.zones[i], Snapshot{zone.Zone, found.invalid.Count, found.collisions.Count, time.Now(), update.Serial}, nil)
		f.zones[i].awaited.Store(false)
		f.log.Infof("Zone %s: loaded %d registered labels", dnsname.Describe(zone.Name), zone.Registry.Len())
		found.warn(f.log, zone.Zone)
		f.warnIfPauseHidesMaximum(f.zones[i].Snapshot())
		warnOfWrongDefault(f.log, f.settings, zone.Zone)
	}
	names.warnOfDependents(f.log, f.publisher.zones)
	return nil
}

// warnIfPauseHidesMaximum tells during a trial what would else show only at its end.
func (f *follower) warnIfPauseHidesMaximum(s *Snapshot) {
	if limit := f.settings.MaxWithheld; s.Paused && f.settings.Transfers == config.TransfersFilter && withhold.OverLimit(s.Zone, s.Invalid, limit) {
		f.log.Warningf(`Zone %s: without the pause, more labels would be withheld than the maximum of %d, so no new label would be. `+
			`Check the policy with idnpolicy audit. If it is right, raise MAX in "transfers filter MAX"`, dnsname.Describe(s.Name), limit)
	}
}

func (f *follower) change(update source.Update) error {
	z := f.zones[0]
	snapshot, found, err := applyChanges(*z.Snapshot(), update.Changes)
	if err != nil {
		return err
	}
	snapshot.Loaded, snapshot.Serial = time.Now(), update.Serial
	z.lacksRecords.Store(update.Delegated)
	f.publish(z, snapshot, &ledger.Change{Added: update.Added, Removed: update.Removed})
	if !update.Empty() {
		f.log.Infof("Zone %s: %d added and %d removed, which makes %d registered labels",
			dnsname.Describe(z.Name), len(update.Added), len(update.Removed), snapshot.Registry.Len())
		found.warn(f.log, snapshot.Zone)
	}
	return nil
}

// publish ranks the labels first, so that no query sees a new junior pass. The
// change is nil if it is not known.
func (f *follower) publish(z *Zone, snapshot Snapshot, change *ledger.Change) {
	before := z.Snapshot()
	if !f.recorded[z] {
		change = nil
	}
	if z.Relay != nil && len(f.settings.Seniority) > 0 && snapshot.Export == nil {
		snapshot.Zone = withStoredJuniors(snapshot.Zone, z.Relay)
	} else {
		snapshot.Zone, f.recorded[z] = f.ledger.rank(z, snapshot, change)
	}
	f.publisher.publish(z, snapshot)
	logJuniors(f.log, before, snapshot.Zone)
}

// catchUp does what needs no source. It follows new exemptions and a new seniority
// file. It also goes back to the ledger with a snapshot that is not in it, since the
// keeper may now run, or another keeper may have recorded juniors.
func (f *follower) catchUp() {
	if !f.inStep {
		return
	}
	_, latest := f.publisher.latest()
	newExemptions, newSeniority := latest.exemptions != f.built.exemptions, latest.seniority != f.built.seniority
	f.built.exemptions, f.built.seniority = latest.exemptions, latest.seniority
	for _, z := range f.zones {
		snapshot := *z.Snapshot()
		if newExemptions {
			snapshot.Invalid = snapshot.CountInvalid()
		}
		if newSeniority {
			snapshot.Zone = new(*snapshot.Zone)
			snapshot.Export = latest.seniority.Export(snapshot.Zone, f.log.Warningf)
		}
		if newExemptions || newSeniority || !f.recorded[z] && f.ledger.recording.Load() {
			f.publish(z, snapshot, &ledger.Change{})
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
