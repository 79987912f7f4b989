package live

import (
	"context"
	"net/netip"
	"slices"
	"sync"
	"time"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/config"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/judge"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/lists"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/load"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/source"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/wakeup"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/watch"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/xfr"
)

// A Keeper keeps the zones of one directive current, and owns every goroutine
// that does so. Make it with NewKeeper, then call Connect, and then Run.
type Keeper struct {
	// Key is that of primary_key, or nil.
	Key *xfr.Key

	settings  *config.Settings
	shared    *Shared
	publisher *publisher
	rulesets  *watchedFiles
	allow     *watchedFiles
	seniority *watchedFiles
	pause     *pauseFile
	ledger    *ledgerUse
	followers []*follower
	upstream  *source.Upstream
	primaries []notifiable
	served    []*source.Served
	// seniorityDue is set if the first load of the seniority file is left to Run.
	seniorityDue bool
}

// A notifiable is a source that takes the NOTIFY of a primary.
type notifiable interface {
	Notify(zone string, from netip.Addr) (ours bool)
}

// NewKeeper makes the first load of every file. There is no good data to fall back
// on yet, so a failure is returned, with the Corefile line of its setting. It takes
// the keepers of the directives that stand earlier in the same Corefile.
func NewKeeper(s *config.Settings, shared *Shared, earlier []*Keeper) (*Keeper, error) {
	k := &Keeper{settings: s, shared: shared, publisher: newPublisher(s.Zones, load.BaseRules(s))}
	k.rulesets, k.allow, k.seniority = k.watch(k.readRulesets), k.watch(k.readAllowFiles), k.watch(k.readSeniority)
	k.pause = &pauseFile{settings: s, publisher: k.publisher, log: shared.log, health: health{log: shared.log, zones: k.Zones()}}
	k.ledger = &ledgerUse{zones: k.Zones(), log: shared.log, unsaved: wakeup.New()}
	ctx := context.Background()
	if err := k.rulesets.load(ctx); err != nil {
		return nil, s.At(err, "lgr", "variant_lgr")
	}
	if err := k.allow.load(ctx); err != nil {
		return nil, s.At(err, "allow_file")
	}
	if err := k.readKey(); err != nil {
		return nil, s.At(err, "primary_key")
	}
	if s.Relay != "" {
		if err := k.addRelays(earlier); err != nil {
			return nil, s.At(err, "relay")
		}
	}
	if k.seniorityDue = k.resumesRelay(); !k.seniorityDue {
		if err := k.seniority.load(ctx); err != nil {
			return nil, s.At(err, "seniority")
		}
	}
	if err := k.pause.load(); err != nil {
		return nil, s.At(err, "pause_file")
	}
	k.pause.warnOfNoDirectory()
	warnOfPolicyAsZone(shared.log, s)
	if err := k.openLedger(earlier); err != nil {
		return nil, s.At(err, "ledger")
	}
	switch {
	case len(s.Registered) > 0:
		return k, s.At(k.addLists(ctx), "registered")
	case len(s.Primaries) > 0 && s.Relay == "":
		return k, s.At(k.addPrimaries(ctx), "primary")
	}
	return k, nil
}

func (k *Keeper) readKey() (err error) {
	if k.settings.PrimaryKey != "" {
		k.Key, err = xfr.ReadKey(k.settings.PrimaryKey)
	}
	return err
}

// SeniorityWritten returns when the seniority file in force was written, if there is one.
func (k *Keeper) SeniorityWritten(zone string) (written time.Time, found bool) {
	if _, latest := k.publisher.latest(); latest.seniority != nil {
		return latest.seniority.Written(zone), true
	}
	return written, false
}

// Zones returns the zones in the order of the settings.
func (k *Keeper) Zones() []*Zone { return k.publisher.zones }

func (k *Keeper) addFollower(from source.Source) *follower {
	zones := slices.DeleteFunc(slices.Clone(k.Zones()), func(z *Zone) bool { return !slices.Contains(from.Zones(), z.Name) })
	f := &follower{
		settings: k.settings, source: from, zones: zones, publisher: k.publisher, ledger: k.ledger,
		recorded: map[*Zone]bool{}, log: k.shared.log, health: health{log: k.shared.log, zones: zones, ofSource: true},
	}
	k.followers = append(k.followers, f)
	return f
}

func (k *Keeper) addLists(ctx context.Context) error {
	s := k.settings
	reader := lists.Reader{Origin: judge.Origin(s.Zones), Column: s.Column, Dates: s.NeedsDates()}
	_, err := k.addFollower(source.NewLists(s.Zones, s.Registered, reader, watch.NewFiles(&k.shared.files, s.Reload))).fetch(ctx)
	return err
}

// addPrimaries asks no primary. It only loads the labels that an earlier Corefile has left.
func (k *Keeper) addPrimaries(ctx context.Context) error {
	k.upstream = k.shared.upstream(k.settings.Primaries, k.Key)
	for _, zone := range k.settings.Zones {
		primary := source.NewPrimary(zone, k.upstream, k.Key, !k.settings.Implied)
		k.primaries = append(k.primaries, primary)
		f := k.addFollower(primary)
		if !primary.HasLabels() {
			continue
		}
		if _, err := f.fetch(ctx); err != nil {
			return err
		}
	}
	return nil
}

// A Server is what a keeper needs to know of the CoreDNS that it runs in.
type Server struct {
	View string
	// ConfiguredZones holds the zones of every directive in the Corefile.
	ConfiguredZones []string
	// Backends returns the plugins that may answer for a zone. Expected is set if a
	// zone that none has yet is worth waiting for.
	Backends func(zone string) []source.Backend
	Expected bool
	// Postponed is set if no backend may be asked before Run. Until then a zone
	// has the labels of its previous snapshot.
	Postponed bool
	// Previous returns the snapshot of the Corefile that is being replaced, or nil.
	Previous func(zone string) *Snapshot
}

// Connect makes the served zones the source, if the settings name no other, and
// tries their first load.
func (k *Keeper) Connect(server Server) {
	for _, z := range k.Zones() {
		z.Stats = k.shared.statsOf(z.Name, server.View)
	}
	k.publisher.amend(func(rules *judge.Rules, r *revision) {
		if !slices.Equal(rules.ConfiguredZones, server.ConfiguredZones) {
			rules.ConfiguredZones = server.ConfiguredZones
			r.exemptions++
		}
	})
	if len(k.followers) == 0 {
		k.addServed(server)
	}
	for _, z := range k.Zones() {
		if previous := server.Previous(z.Name); previous != nil && !previous.Loaded.IsZero() {
			logJuniors(k.shared.log, previous, z.Snapshot().Zone)
		}
	}
}

func (k *Keeper) addServed(server Server) {
	for _, z := range k.Zones() {
		served := source.NewServed(z.Name, server.Backends(z.Name), server.Expected)
		k.served = append(k.served, served)
		f := k.addFollower(served)
		if !server.Postponed {
			_, _ = f.refresh(context.Background()) // it logs its own failure
		} else if previous := server.Previous(z.Name); previous != nil {
			k.inherit(z, *previous)
		}
	}
}

func (k *Keeper) inherit(z *Zone, previous Snapshot) {
	juniors := previous.Juniors
	previous.Zone = previous.WithJuniors(nil)
	previous.Actions = k.settings.Actions
	previous.Zone = previous.WithJuniors(juniors)
	k.publisher.publish(z, previous)
}

// Run keeps the zones current until ctx ends. Only now is the ledger written.
func (k *Keeper) Run(ctx context.Context) {
	k.ledger.recording.Store(true)
	defer k.ledger.recording.Store(false)
	var running sync.WaitGroup
	for _, z := range k.Zones() {
		if z.Relay != nil {
			commits := health{log: k.shared.log, zones: []*Zone{z}}
			running.Go(func() { z.Relay.Run(ctx, func(err error) { commits.report(ctx, err) }) })
		}
	}
	if k.ledger.book != nil {
		running.Go(func() { k.ledger.keepSaving(ctx) })
	}
	if k.settings.PauseFile != "" {
		running.Go(func() { every(ctx, pauseInterval, k.pause.check) })
	}
	if len(k.settings.AllowFiles) > 0 {
		running.Go(func() { every(ctx, min(k.settings.Reload, allowInterval), k.allow.check) })
	}
	if k.seniorityDue {
		k.seniority.loadLate(ctx)
	}
	for _, f := range k.followers {
		running.Go(func() { follow(ctx, f, k.settings.Reload) })
	}
	if len(k.settings.Seniority) > 0 {
		running.Go(func() { every(ctx, k.settings.Reload, k.seniority.check) })
	}
	every(ctx, k.settings.Reload, k.rulesets.check)
	running.Wait()
}

// Refresh returns once the snapshots agree with all the files and
// sources as they are now, or those have failed to load. During a pause it waits
// for none of them.
func (k *Keeper) Refresh(ctx context.Context) {
	k.pause.check(ctx)
	if rules, _ := k.publisher.latest(); rules.Paused {
		return
	}
	for _, earlier := range k.earlierUsers() {
		earlier.Refresh(ctx)
	}
	k.allow.check(ctx)
	k.rulesets.check(ctx)
	k.seniority.check(ctx)
	if k.settings.Reload == 0 && len(k.settings.Registered) > 0 {
		return
	}
	for _, f := range k.followers {
		_, _ = f.refresh(ctx) // it logs its own failure
	}
}

// NotifyServed has the served zones checked without waiting for the interval.
func (k *Keeper) NotifyServed() {
	if k.settings.Reload > 0 {
		for _, served := range k.served {
			served.Notify()
		}
	}
}

// NotifyPrimaries takes a NOTIFY, and reports whether a primary of ours sent it.
func (k *Keeper) NotifyPrimaries(zone string, from netip.Addr) (ours bool) {
	for _, primary := range k.primaries {
		ours = primary.Notify(zone, from) || ours
	}
	return ours
}
