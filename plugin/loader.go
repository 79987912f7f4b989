package plugin

import (
	"context"
	"fmt"
	"slices"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/judge"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/lists"
)

// A loader keeps the zones of one directive up to date. Setup uses it first, and
// then one goroutine; queries only see the snapshots that it publishes.
type loader struct {
	*directive
	zones []*zone
	view  string
	// settings holds the latest good policies and allow list.
	settings judge.Rules

	// The registries are built under the settings, so those jobs come first.
	settingJobs, registryJobs []*job
	nudges                    chan struct{}
	// postponed is what connect left for when the servers are up.
	postponed []func()
}

func newLoader(d *directive) *loader {
	l := &loader{
		directive: d,
		settings:  judge.Rules{Policies: d.builtIn, CheckASCII: d.checkASCII, AllLabels: d.allLabels},
		nudges:    make(chan struct{}, 1),
	}
	for _, name := range d.zoneNames {
		z := &zone{name: name, directive: d}
		z.current.Store(&snapshot{Zone: l.settings.Under(name)})
		z.awaited.Store(true) // ready may ask before the first load is even tried
		l.zones = append(l.zones, z)
	}
	l.settingJobs = []*job{l.fileJob(d.rulesets, l.loadRulesets), l.fileJob(d.allowedFiles, l.loadAllowlist)}
	if len(d.registered.paths) > 0 {
		l.registryJobs = []*job{l.fileJob(d.registered, l.loadLists)}
	}
	return l
}

func (l *loader) jobs() []*job { return slices.Concat(l.settingJobs, l.registryJobs) }

// loadFiles is the first load. There is no good data to fall back on, so an error
// stops start-up.
func (l *loader) loadFiles() error {
	for _, j := range l.jobs() {
		if err := j.load(context.Background()); err != nil {
			return fmt.Errorf("%s - %w", j.setting, err)
		}
		j.stale = false
	}
	return nil
}

// fileJob loads a setting's files again whenever one that it opened changes.
func (l *loader) fileJob(setting fileSetting, load func(context.Context, lists.Reader) error) *job {
	var watched watchedFiles
	return &job{
		zones:   l.zones,
		setting: setting.place,
		changed: func() bool { return watched.changed() },
		load: func(ctx context.Context) error {
			files := watchedFiles{}
			var notes []string
			err := load(ctx, lists.Reader{
				Open:   files.opener(ctx, min(l.reload, maxSettle)),
				Origin: judge.Origin(l.zoneNames),
				Note:   func(place lists.Place, note string) { notes = append(notes, fmt.Sprintf("%s: %s", place, note)) },
			})
			if err != nil {
				return err
			}
			for _, note := range notes {
				log.Warning(note)
			}
			files.rememberAsGood()
			watched = files
			return nil
		},
	}
}

func (l *loader) loadRulesets(_ context.Context, reader lists.Reader) error {
	policies, err := judge.LoadRulesets(l.rulesets.paths, reader.Open)
	if err != nil {
		return err
	}
	l.settings.Policies = slices.Concat(l.builtIn, policies)
	l.applySettings()
	return nil
}

func (l *loader) loadAllowlist(_ context.Context, reader lists.Reader) error {
	var outside judge.Findings
	allow, err := judge.LoadAllowlist(l.allowed, l.allowedFiles.paths, l.zoneNames, reader, outside.AddEntry)
	if err != nil {
		return err
	}
	warnOf(&outside, "Allowed names that lie outside the zones, skipped")
	l.settings.Allow = allow
	l.applySettings()
	return nil
}

// applySettings has the registries rebuilt under new settings. Until they are,
// they keep the policies that they were built with, but exemptions count at once.
func (l *loader) applySettings() {
	for _, j := range l.registryJobs {
		j.stale = true
	}
	for _, z := range l.zones {
		next := *z.current.Load()
		if next.loaded.IsZero() {
			next.Zone = l.settings.Under(z.name)
		} else {
			rules := *next.Zone
			rules.Allow = l.settings.Allow
			next.Zone = &rules
		}
		z.current.Store(&next)
	}
}

func (l *loader) loadLists(ctx context.Context, reader lists.Reader) error {
	return l.buildRegistries(ctx, l.zones, true, func(add func(lists.Entry) error) error {
		for _, path := range l.registered.paths {
			if err := reader.Read(path, add); err != nil {
				return err
			}
		}
		return nil
	})
}
