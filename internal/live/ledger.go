package live

import (
	"context"
	"math"
	"slices"
	"sync/atomic"
	"time"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/config"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/judge"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/ledger"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/seniority"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/wakeup"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/withhold"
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
	unsaved   wakeup.Signal
	// sharing holds, for each zone, every directive of the Corefile that has the
	// zone and this ledger, in order. They all have the same list.
	sharing map[string]*[]ledgerUser
}

// A ledgerUser is one directive's copy of a zone.
type ledgerUser struct {
	keeper *Keeper
	zone   *Zone
}

func (k *Keeper) openLedger(earlier []*Keeper) (err error) {
	if k.settings.Ledger == "" {
		return nil
	}
	if k.ledger.book, err = k.shared.ledger(k.settings.Ledger); err != nil {
		return err
	}
	k.ledger.sharing = map[string]*[]ledgerUser{}
	for _, z := range k.Zones() {
		users := new([]ledgerUser)
		for _, other := range earlier {
			if other.ledger.book == k.ledger.book && other.ledger.sharing[z.Name] != nil {
				users = other.ledger.sharing[z.Name]
			}
		}
		*users, k.ledger.sharing[z.Name] = append(*users, ledgerUser{k, z}), users
	}
	if s := k.settings; s.Reload == 0 && len(s.Primaries) == 0 && s.JudgesJuniors() {
		k.shared.log.Warningf(`Zone %s: "ledger" and "reload 0" do not go together. The ledger does not see the names as they come, `+
			`so it misses juniors. Remove "reload 0", or use "seniority"`, dnsname.Describe(s.Zones[0]))
	}
	return nil
}

// writes reports whether z is the first user that has the zone's own records. A
// history can follow only one source, and glue in a parent zone is none.
func (l *ledgerUse) writes(z *Zone) bool {
	users := *l.sharing[z.Name]
	i := slices.IndexFunc(users, func(user ledgerUser) bool { return !user.zone.lacksRecords.Load() })
	return i >= 0 && users[i].zone == z
}

// earlierUsers returns the keepers that may write what k only consults.
func (k *Keeper) earlierUsers() (keepers []*Keeper) {
	for _, users := range k.ledger.sharing {
		for _, user := range *users {
			if user.keeper == k {
				break
			}
			if !slices.Contains(keepers, user.keeper) {
				keepers = append(keepers, user.keeper)
			}
		}
	}
	return keepers
}

// maxWithheld returns the least maximum of the users that filter the zone.
func (l *ledgerUse) maxWithheld(z *Zone) (limit int, filters bool) {
	limit = math.MaxInt
	for _, user := range *l.sharing[z.Name] {
		if s := user.keeper.settings; s.Transfers == config.TransfersFilter {
			limit, filters = min(limit, s.MaxWithheld), true
		}
	}
	return limit, filters
}

// rank returns the snapshot's zone with its juniors, and whether the ledger has
// recorded it. Give a change only if the ledger has recorded the version before it.
func (l *ledgerUse) rank(z *Zone, snapshot Snapshot, change *ledger.Change) (ranked *judge.Zone, recorded bool) {
	evidence := snapshot.Evidence
	evidence.Ledger = l.book
	rank := func(use seniority.Use) *judge.Zone {
		return snapshot.Ranked(evidence, seniority.Load{Time: time.Now(), Use: use, Change: change})
	}
	switch {
	case l.book == nil || !l.writes(z):
		return rank(seniority.Consult), l.book == nil
	case !l.recording.Load():
		return rank(seniority.Preview), false
	}
	if limit, filters := l.maxWithheld(z); filters {
		preview := rank(seniority.Preview)
		tooMany := withhold.OverLimit(preview, snapshot.Invalid, limit)
		if wasTooMany := z.tooManyToRecord.Swap(tooMany); tooMany && !wasTooMany {
			l.log.Warningf("Zone %s: nothing is written to the ledger while more labels are to be withheld than the maximum of %d", dnsname.Describe(z.Name), limit)
		}
		if tooMany {
			return preview, false
		}
	}
	defer l.unsaved.Send()
	return rank(seniority.Record), true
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
