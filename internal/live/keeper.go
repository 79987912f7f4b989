package live

import (
	"context"
	"net/netip"
	"slices"
	"sync"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/config"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/judge"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/lists"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/source"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/watch"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/xfr"
)

// A Keeper keeps the zones of one directive current, and owns every goroutine
// that does so. Make it with NewKeeper, then call Connect, and then Run.
type Keeper struct {
	// Key is that of primary_key, or nil.
	Key *xfr.Key

	settings  *config.Settings
	store     *Store
	board     *board
	rulesets  *rulesets
	allow     *allowFiles
	pause     *pauseFile
	seniority *seniority
	feeds     []*feed
	upstream  *source.Upstream
	primaries []*source.Primary
	served    []*source.Served
}

// NewKeeper makes the first load of every file. There is no good data to fall back
// on yet, so a failure is returned, with the Corefile line of its setting. It takes
// the keepers of the directives that stand earlier in the same Corefile.
func NewKeeper(s *config.Settings, store *Store, earlier []*Keeper) (*Keeper, error) {
	b := newBoard(s.Zones, config.BaseRules(s))
	ofAll := health{log: store.log, zones: b.zones}
	k := &Keeper{
		settings: s, store: store, board: b,
		rulesets:  &rulesets{settings: s, board: b, files: watch.NewFiles(&store.files, s.Reload), health: ofAll},
		allow:     &allowFiles{settings: s, board: b, log: store.log, files: watch.NewFiles(&store.files, s.Reload), health: ofAll},
		pause:     &pauseFile{settings: s, board: b, log: store.log, health: ofAll},
		seniority: &seniority{zones: b.zones, log: store.log, unsaved: make(chan struct{}, 1)},
	}
	ctx := context.Background()
	if err := k.rulesets.load(ctx); err != nil {
		return nil, s.At(err, "lgr", "variant_lgr")
	}
	if err := k.allow.load(ctx); err != nil {
		return nil, s.At(err, "allow_file")
	}
	if err := k.pause.load(); err != nil {
		return nil, s.At(err, "pause_file")
	}
	k.pause.warnOfNoDirectory()
	if err := k.openLedger(earlier); err != nil {
		return nil, s.At(err, "ledger")
	}
	switch {
	case len(s.Registered) > 0:
		return k, s.At(k.addLists(ctx), "registered")
	case len(s.Primaries) > 0:
		return k, s.At(k.addPrimaries(ctx), "primary_key", "primary")
	}
	return k, nil
}

func (k *Keeper) openLedger(earlier []*Keeper) (err error) {
	if k.settings.Ledger == "" {
		return nil
	}
	k.seniority.ledger, err = k.store.ledger(k.settings.Ledger)
	k.seniority.writers = map[string]*Keeper{}
	for _, other := range slices.Backward(earlier) {
		for _, zone := range other.settings.Zones {
			if other.seniority.ledger == k.seniority.ledger && slices.Contains(k.settings.Zones, zone) {
				k.seniority.writers[zone] = other
			}
		}
	}
	return err
}

// Zones returns the zones in the order of the settings.
func (k *Keeper) Zones() []*Zone { return k.board.zones }

func (k *Keeper) addFeed(from source.Source) *feed {
	zones := slices.DeleteFunc(slices.Clone(k.Zones()), func(z *Zone) bool { return !slices.Contains(from.Zones(), z.Name) })
	f := &feed{
		source: from, zones: zones, board: k.board, seniority: k.seniority, dated: k.settings.NeedsDates(),
		log: k.store.log, health: health{log: k.store.log, zones: zones, ofSource: true},
	}
	k.feeds = append(k.feeds, f)
	return f
}

func (k *Keeper) addLists(ctx context.Context) error {
	s := k.settings
	reader := lists.Reader{Origin: judge.Origin(s.Zones), Column: s.Column, Dates: s.NeedsDates()}
	_, err := k.addFeed(source.NewLists(s.Zones, s.Registered, reader, watch.NewFiles(&k.store.files, s.Reload))).fetch(ctx)
	return err
}

// addPrimaries asks no primary. It only loads the labels that an earlier Corefile has left.
func (k *Keeper) addPrimaries(ctx context.Context) (err error) {
	if k.settings.PrimaryKey != "" {
		k.Key, err = xfr.ReadKey(k.settings.PrimaryKey)
		if err != nil {
			return err
		}
	}
	k.upstream = k.store.upstream(k.settings.Primaries, k.Key)
	for _, zone := range k.settings.Zones {
		primary := source.NewPrimary(zone, k.upstream, k.Key, !k.settings.Implied)
		k.primaries = append(k.primaries, primary)
		f := k.addFeed(primary)
		if !primary.HasLabels() {
			continue
		}
		if _, err := f.fetch(ctx); err != nil {
			return err
		}
	}
	return nil
}

// Surroundings is what a keeper needs to know of the rest of the server.
type Surroundings struct {
	View string
	// ConfiguredZones holds the zones of every directive in the Corefile.
	ConfiguredZones []string
	// Backends returns the plugins that may answer for a zone. Expected is set if a
	// zone that none has yet is worth waiting for.
	Backends func(zone string) []source.Backend
	Expected bool
	// Postponed is set if no backend may be asked before Run. Until then a zone
	// has the labels of the snapshot that Previous returns, unless that is nil.
	Postponed bool
	Previous  func(zone string) *Snapshot
}

// Connect makes the served zones the source, if the settings name no other, and
// tries their first load.
func (k *Keeper) Connect(around Surroundings) {
	for _, z := range k.Zones() {
		z.Stats = k.store.statsOf(z.Name, around.View)
	}
	k.board.amend(func(rules *judge.Rules, e *edition) {
		if !slices.Equal(rules.ConfiguredZones, around.ConfiguredZones) {
			rules.ConfiguredZones = around.ConfiguredZones
			e.exemptions++
		}
	})
	if len(k.feeds) > 0 {
		return
	}
	for _, z := range k.Zones() {
		served := source.NewServed(z.Name, around.Backends(z.Name), around.Expected)
		k.served = append(k.served, served)
		f := k.addFeed(served)
		if !around.Postponed {
			_, _ = f.refresh(context.Background()) // it logs its own failure
		} else if previous := around.Previous(z.Name); previous != nil {
			k.inherit(z, *previous)
		}
	}
}

func (k *Keeper) inherit(z *Zone, previous Snapshot) {
	juniors := previous.Juniors
	previous.Zone = previous.WithJuniors(nil)
	previous.Actions = k.settings.Actions
	previous.Zone = previous.WithJuniors(juniors)
	k.board.publish(z, previous)
}

// Run keeps the zones current until ctx ends. Only now is the ledger written.
func (k *Keeper) Run(ctx context.Context) {
	k.seniority.recording.Store(true)
	defer k.seniority.recording.Store(false)
	var running sync.WaitGroup
	for _, f := range k.feeds {
		running.Go(func() { follow(ctx, f, k.settings.Reload) })
	}
	if k.seniority.ledger != nil {
		running.Go(func() { k.seniority.keepSaving(ctx) })
	}
	if k.settings.PauseFile != "" {
		running.Go(func() { every(ctx, pauseInterval, k.pause.check) })
	}
	if len(k.settings.AllowFiles) > 0 {
		running.Go(func() { every(ctx, min(k.settings.Reload, allowInterval), k.allow.check) })
	}
	every(ctx, k.settings.Reload, k.rulesets.check)
	running.Wait()
}

// Refresh returns once the snapshots agree with all the files and
// sources as they are now, or those have failed to load. During a pause it waits
// for none of them.
func (k *Keeper) Refresh(ctx context.Context) {
	k.pause.check(ctx)
	if rules, _ := k.board.latest(); rules.Paused {
		return
	}
	for _, writer := range k.seniority.writers {
		writer.Refresh(ctx)
	}
	k.allow.check(ctx)
	k.rulesets.check(ctx)
	if k.settings.Reload == 0 && len(k.settings.Registered) > 0 {
		return
	}
	for _, f := range k.feeds {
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
