package plugin

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/lists"
)

// A job loads one thing that can change or fail on its own: the rulesets, the
// allow list, the registered lists, or one served zone.
type job struct {
	zones   []*zone
	changed func() bool
	// load publishes new data, or leaves all as it was and returns an error.
	load func(context.Context) error

	// setting is the Corefile line of a job that reads files.
	setting lists.Place
	// served is set for a job that reads a zone from another plugin.
	served bool
	// stale has the job run even if its source has not changed.
	stale bool
	// logged is the last failure, which is not logged again.
	logged string
}

// errNotYet is no failure: the job has never had anything to load.
var errNotYet = errors.New("nothing to load yet")

// shortly is how soon an awaited zone is tried again, or a nudge is followed.
const shortly = 100 * time.Millisecond

// poll runs the jobs that are due, until ctx ends.
func (l *loader) poll(ctx context.Context) {
	for _, firstLoad := range l.postponed {
		firstLoad()
	}
	var tick, soon <-chan time.Time
	var nudges <-chan struct{}
	if l.reload > 0 {
		ticker := time.NewTicker(l.reload)
		defer ticker.Stop()
		tick, nudges = ticker.C, l.nudges
	}
	nudged, pause := false, shortly
	for {
		if soon == nil && (nudged || slices.ContainsFunc(l.registryJobs, (*job).awaited)) {
			soon = time.After(pause)
		}
		select {
		case <-ctx.Done():
			return
		case <-nudges:
			nudged = true
		case <-tick:
			for _, j := range l.jobs() {
				l.run(ctx, j)
			}
		case <-soon:
			began := time.Now()
			for _, j := range l.registryJobs {
				if j.awaited() || nudged && j.served {
					l.run(ctx, j)
				}
			}
			// However many nudges come, they take at most a tenth of one core.
			soon, nudged, pause = nil, false, max(shortly, 10*time.Since(began))
		}
	}
}

// nudge has the served zones looked at ahead of time. It never blocks.
func (l *loader) nudge() {
	select {
	case l.nudges <- struct{}{}:
	default:
	}
}

func (j *job) awaited() bool { return j.served && j.zones[0].awaited.Load() }

// run loads a job if it is due. After a failure it is due until it succeeds.
func (l *loader) run(ctx context.Context, j *job) {
	if !j.stale && !j.changed() {
		return
	}
	err := j.load(ctx)
	j.stale = err != nil
	switch {
	case err == nil && j.logged != "":
		log.Info("Reload works again")
		j.logged = ""
	case err == nil, errors.Is(err, errNotYet), ctx.Err() != nil:
	default:
		for _, z := range j.zones {
			zoneMetrics.failuresOf(series{z.name, l.view}).Add(1)
		}
		if err.Error() != j.logged {
			j.logged = err.Error()
			log.Errorf("Reload failed, keeping the last good data: %s", dnsname.Visible(j.logged))
		}
	}
}
