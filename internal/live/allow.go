package live

import (
	"context"
	"fmt"
	"sync"
	"time"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/config"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/judge"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/lists"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/textfile"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/watch"
)

// allowInterval, with the second that a changed file must lie still, keeps an
// exemption within three seconds.
const allowInterval = 250 * time.Millisecond

// allowFiles follows the files of allow_file.
type allowFiles struct {
	settings *config.Settings
	board    *board
	log      Logger

	mu     sync.Mutex
	files  *watch.Files
	health health
	tried  time.Time
}

func (a *allowFiles) load(ctx context.Context) error {
	a.tried = time.Now()
	var allow *judge.Allowlist
	var outside *judge.Findings
	var notes []string
	err := a.files.Read(ctx, func(open textfile.Opener) (err error) {
		note := func(place textfile.Place, note string) { notes = append(notes, fmt.Sprintf("%s: %s", place, note)) }
		allow, outside, err = config.LoadAllowlist(a.settings, lists.Reader{Open: open, Note: note})
		return err
	})
	if err != nil {
		return err
	}
	for _, note := range notes {
		a.log.Warningf("%s", note)
	}
	warnOf(a.log, outside, "Allowed names that lie outside the zones, skipped")

	before, _ := a.board.latest()
	a.board.amend(func(rules *judge.Rules, e *edition) {
		rules.Allow = allow
		e.exemptions++
	})
	if before.Allow != nil {
		a.logChange(allow.Since(before.Allow), before.Allow.Since(allow))
	}
	return nil
}

func (a *allowFiles) logChange(added, removed []string) {
	if len(added)+len(removed) > 0 {
		a.log.Infof("The allow list has changed. Added %s. Removed %s%s", nameFindings(added), nameFindings(removed), signerNote(a.settings))
	}
}

// check tries a file that is broken and unchanged only once in each reload interval.
func (a *allowFiles) check(ctx context.Context) {
	a.mu.Lock()
	defer a.mu.Unlock()
	if a.settings.Reload > 0 && (a.files.Changed() || a.files.Failed() && time.Since(a.tried) >= a.settings.Reload) {
		a.health.report(ctx, a.load(ctx))
	}
}

func nameFindings(names []string) *judge.Findings {
	var findings judge.Findings
	for _, name := range names {
		findings.AddEntry(lists.Entry{Name: name})
	}
	return &findings
}
