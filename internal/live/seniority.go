package live

import (
	"context"
	"sync/atomic"
	"time"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/judge"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/ledger"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/source"
)

// saveRetry is how often a ledger that could not be saved is tried again.
const saveRetry = 5 * time.Second

// A seniority is a keeper's use of its ledger.
type seniority struct {
	// ledger is nil if the directive has none.
	ledger *ledger.Ledger
	zones  []*Zone
	log    Logger
	// recording is set while the keeper runs. Before that its Corefile may yet be
	// rejected, and its policies must release no junior.
	recording atomic.Bool
	unsaved   chan struct{}
	// writers holds, for a zone that an earlier block of the Corefile records in the
	// same ledger, that block's keeper. A history can follow only one source.
	writers map[string]*Keeper
}

// settle returns the zone with its juniors, and whether the ledger has taken it
// in. Give changes only if the ledger has taken in the version before them.
func (s *seniority) settle(zone *judge.Zone, changes *source.Changes) (settled *judge.Zone, recorded bool) {
	switch now := time.Now(); {
	case s.ledger == nil:
		return zone, true
	case s.writers[zone.Name] != nil:
		return zone.WithJuniors(s.ledger.Recorded(zone.Name, zone.Registry)), true
	case !s.recording.Load():
		return zone.WithJuniors(s.ledger.Preview(zone.Name, zone.Registry, now)), false
	case changes == nil:
		zone = zone.WithJuniors(s.ledger.Record(zone.Name, zone.Registry, now))
	default:
		zone = zone.WithJuniors(s.ledger.RecordChange(zone.Name, zone.Registry, changes.Added, changes.Removed, now))
	}
	wake(s.unsaved)
	return zone, true
}

// keepSaving waits for the disk, so that no change has to.
func (s *seniority) keepSaving(ctx context.Context) {
	var retry <-chan time.Time
	for logged := ""; ; {
		select {
		case <-ctx.Done():
			return
		case <-s.unsaved:
		case <-retry:
		}
		err := s.ledger.Save()
		if err == nil {
			if logged != "" {
				s.log.Infof("The ledger can be saved again")
			}
			retry, logged = nil, ""
			continue
		}
		for _, z := range s.zones {
			z.Stats.LedgerFailures.Add(1)
		}
		if err.Error() != logged {
			s.log.Errorf("The server goes on, keeps the ledger's changes in memory, and will try again to save them. The cause: %s", dnsname.Visible(err.Error()))
		}
		retry, logged = time.After(saveRetry), err.Error()
	}
}
