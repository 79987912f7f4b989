package live

import (
	"context"
	"fmt"
	"strings"
	"sync"
	"time"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/judge"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/lists"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/load"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/textfile"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/watch"
)

// allowInterval, with the second that a changed file must lie still, keeps an
// exemption within three seconds.
const allowInterval = 250 * time.Millisecond

// watchedFiles is the files of one setting, which are read again when they change.
type watchedFiles struct {
	// read puts nothing in force. It returns a function that does, once the files
	// have proved to be whole.
	read   func(lists.Reader) (apply func(), err error)
	reload time.Duration
	log    Logger

	mu     sync.Mutex
	files  *watch.Files
	health health
	tried  time.Time
}

func (k *Keeper) watch(read func(lists.Reader) (func(), error)) *watchedFiles {
	return &watchedFiles{
		read: read, reload: k.settings.Reload, log: k.shared.log,
		files: watch.NewFiles(&k.shared.files, k.settings.Reload), health: health{log: k.shared.log, zones: k.Zones()},
	}
}

func (w *watchedFiles) load(ctx context.Context) error {
	w.tried = time.Now()
	var apply func()
	var notes []string
	err := w.files.Read(ctx, func(open textfile.Opener) (err error) {
		note := func(place textfile.Place, note string) { notes = append(notes, fmt.Sprintf("%s: %s", place, note)) }
		apply, err = w.read(lists.Reader{Open: open, Note: note})
		return err
	})
	if err != nil {
		return err
	}
	for _, note := range notes {
		w.log.Warningf("%s", note)
	}
	apply()
	return nil
}

// loadLate is the first load in a server that is already up, so that a failure is only reported.
func (w *watchedFiles) loadLate(ctx context.Context) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.health.report(ctx, w.load(ctx))
}

// check tries a file that is broken and unchanged about once in each reload interval.
func (w *watchedFiles) check(ctx context.Context) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.reload > 0 && (w.files.Changed() || w.files.Failed() && time.Since(w.tried) >= w.reload-w.reload/10) {
		w.health.report(ctx, w.load(ctx))
	}
}

func (k *Keeper) readRulesets(reader lists.Reader) (func(), error) {
	policies, variantPolicies, err := load.Policies(k.settings, reader.Open)
	return func() {
		k.publisher.amend(func(rules *judge.Rules, r *revision) {
			rules.Policies, rules.VariantPolicies = policies, variantPolicies
			r.policies++
		})
	}, err
}

func (k *Keeper) readAllowFiles(reader lists.Reader) (func(), error) {
	allow, outside, err := load.Allowlist(k.settings, reader)
	return func() {
		warnOf(k.shared.log, outside, "Allowed names that lie outside the zones, skipped")
		before, _ := k.publisher.latest()
		k.publisher.amend(func(rules *judge.Rules, r *revision) {
			rules.Allow = allow
			r.exemptions++
		})
		if before.Allow == nil {
			return
		}
		if added, removed := allow.Since(before.Allow), before.Allow.Since(allow); len(added)+len(removed) > 0 {
			k.shared.log.Infof("The allow list has changed. Added %s. Removed %s%s", nameFindings(added), nameFindings(removed), signerNote(k.settings))
		}
	}, err
}

func (k *Keeper) readSeniority(reader lists.Reader) (func(), error) {
	if len(k.settings.Seniority) == 0 {
		return func() {}, nil
	}
	files, err := load.ReadSeniority(k.settings, reader, nil)
	var note string
	if _, before := k.publisher.latest(); err == nil && before.seniority != nil {
		err, note = files.CheckAgainst(before.seniority), signerNote(k.settings)
	}
	return func() {
		files.Report(k.shared.log.Warningf)
		k.publisher.amend(func(_ *judge.Rules, r *revision) { r.seniority = files })
		k.shared.log.Infof("Loaded the seniority file %s%s", dnsname.Visible(strings.Join(k.settings.Seniority, ", ")), note)
	}, err
}

func nameFindings(names []string) *judge.Findings {
	var findings judge.Findings
	for _, name := range names {
		findings.AddEntry(lists.Entry{Name: name})
	}
	return &findings
}
