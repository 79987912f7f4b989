package live

import (
	"context"
	"sync/atomic"
	"time"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/judge"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/ledger"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/seniority"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/source"
)

// saveRetry is how often a ledger that could not be saved is tried again.
const saveRetry = 5 * time.Second

// A ledgerUse is a keeper's use of its ledger.
type ledgerUse struct {
	// book is nil if the directive has none.
	book  *ledger.Ledger
	zones []*Zone
	log   Logger
	// recording is set while the keeper runs. Before that its Corefile may yet be
	// rejected, and its policies must release no junior.
	recording atomic.Bool
	unsaved   chan struct{}
	// writers holds, for a zone that an earlier block of the Corefile records in the
	// same ledger, that block's keeper. A history can follow only one source.
	writers map[string]*Keeper
}

// rank returns the zone with its juniors, and whether the ledger has taken it in.
// Give changes only if the ledger has taken in the version before them.
func (l *ledgerUse) rank(zone *judge.Zone, changes *source.Changes) (ranked *judge.Zone, recorded bool) {
	evidence, load := zone.Evidence, seniority.Load{Time: time.Now(), Use: seniority.Record}
	switch evidence.Ledger = l.book; {
	case l.book == nil, l.writers[zone.Name] != nil:
		load.Use = seniority.Consult
	case !l.recording.Load():
		load.Use = seniority.Preview
	case changes != nil:
		load.Use, load.Added, load.Removed = seniority.RecordChange, changes.Added, changes.Removed
		fallthrough
	default:
		defer wake(l.unsaved)
	}
	return zone.Ranked(evidence, load), load.Use != seniority.Preview
}

// keepSaving waits for the disk, so that no change has to.
func (l *ledgerUse) keepSaving(ctx context.Context) {
	var retry <-chan time.Time
	for logged := ""; ; {
		select {
		case <-ctx.Done():
			return
		case <-l.unsaved:
		case <-retry:
		}
		err := l.book.Save()
		if err == nil {
			if logged != "" {
				l.log.Infof("The ledger can be saved again")
			}
			retry, logged = nil, ""
			continue
		}
		for _, z := range l.zones {
			z.Stats.LedgerFailures.Add(1)
		}
		if err.Error() != logged {
			l.log.Errorf("The server goes on, keeps the ledger's changes in memory, and will try again to save them. The cause: %s", dnsname.Visible(err.Error()))
		}
		retry, logged = time.After(saveRetry), err.Error()
	}
}
