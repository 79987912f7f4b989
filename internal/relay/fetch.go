package relay

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/miekg/dns"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/lists"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/source"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/zonefile"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/zonestore"
)

// A position is how far the owner has been told: whose records, and the primary's serial for them.
type position struct {
	holder *Relay
	serial uint32
}

// Zones implements source.Source.
func (r *Relay) Zones() []string { return []string{r.apex} }

// Notified implements source.Notified.
func (r *Relay) Notified() <-chan struct{} { return r.notified }

// HasRecords reports whether a Fetch of all names needs no primary.
func (r *Relay) HasRecords() bool { return r.holder() != nil }

// IsPartOfAnother reports whether the zone has no SOA of its own, and goes out in a zone above it.
func (r *Relay) IsPartOfAnother() bool {
	if r.Current() != nil || len(r.outer) == 0 {
		return false
	}
	holder := r.holder()
	return holder != nil && holder != r
}

// StoredJuniors returns the zone's juniors at the last decision, with their seniors.
func (r *Relay) StoredJuniors() map[string]string {
	if holder := r.holder(); holder != nil && holder.Current() != nil {
		return holder.Current().Juniors[r.apex]
	}
	return nil
}

// holder returns the relay whose records have this zone's names, or nil. A zone that
// the primary has no SOA for is a part of the one above, unless that delegates it.
func (r *Relay) holder() *Relay {
	if r.hasOwnRecords() {
		return r
	}
	i := slices.IndexFunc(r.outer, (*Relay).hasOwnRecords)
	if i < 0 {
		return nil
	}
	holder := r.outer[i]
	_ = holder.store.View(func(v zonestore.View) error {
		for name := r.apex; name != r.outer[i].apex; name = dnsname.Parent(name) {
			if slices.ContainsFunc(v.With(v.Pending).At(name), isNS) {
				holder = nil
			}
		}
		return nil
	})
	return holder
}

func (r *Relay) hasOwnRecords() bool { return r.store.Pending() != nil || r.Current() != nil }

// awaitsOuter reports whether the primary has this zone's names in an outer zone that has not come yet.
func (r *Relay) awaitsOuter() bool {
	return r.enclosed && !slices.ContainsFunc(r.outer, (*Relay).hasOwnRecords)
}

// Fetch implements source.Source. It first gives what the store has, and asks the
// primaries only when the owner has all of that, and it has been committed.
func (r *Relay) Fetch(ctx context.Context, all bool, into source.Receiver) (source.Update, error) {
	update, err := r.report(ctx, all, into)
	if err != nil || update.Moved {
		if r.reported.holder == r {
			r.notified.Send()
		}
		return update, err
	}
	r.postponed.Store(true) // before looking, so that a commit in between cannot miss it
	if r.store.Pending() != nil {
		return update, nil
	}
	r.postponed.Store(false)
	if r.awaitsOuter() {
		return update, source.ErrNotYet
	}

	outcome := r.askPrimaries(ctx)
	switch {
	case outcome.Transferred:
		r.postponed.Store(len(r.settings.Primaries) > 1) // a later primary may have a still newer version
		for _, z := range r.within {
			if z.Relay != nil && z.Relay != r {
				z.Relay.notified.Send()
			}
		}
	case outcome.Current:
	case r.hasOwnRecords():
		return update, outcome.Err
	case r.HasRecords():
		outcome.Err = nil // the holder reports the state of the primaries
	case r.awaitsOuter():
		return update, source.ErrNotYet
	case r.enclosed && r.reported.holder == nil:
		return update, fmt.Errorf("the primary only delegates it, so %w", source.ErrNoZone)
	case outcome.Refused && r.settings.Implied:
		return update, fmt.Errorf("the primary refuses queries for it, so %w", source.ErrNoZone)
	default:
		return update, outcome.Err
	}
	update, err = r.report(ctx, all, into)
	update.Setback = outcome.Err
	return update, err
}

// report tells the owner what the holder's latest records have that it has not been told.
func (r *Relay) report(ctx context.Context, all bool, into source.Receiver) (update source.Update, err error) {
	holder := r.holder()
	if holder == nil {
		return update, nil
	}
	var draft *zonestore.Draft
	err = holder.store.View(func(v zonestore.View) error {
		var stored position
		if v.Version != nil {
			stored = position{holder, v.PrimarySerial}
		}
		latest := stored
		if draft = v.Pending; draft != nil {
			latest = position{holder, draft.SOA.Serial()}
		}
		switch {
		case !all && r.reported == latest:
		case !all && r.reported == stored && !draft.Replaces():
			update.Moved, update.Changes = true, labelChanges(v, draft, r.apex)
		default:
			update.Moved, update.Whole = true, true
			if err := list(ctx, v.With(draft), r.apex, into); err != nil {
				return err
			}
		}
		r.reported, update.Serial = latest, &latest.serial
		return nil
	})
	// A version that cannot be loaded would never be committed, and would keep all later ones out.
	if err != nil && draft != nil && !errors.Is(err, ctx.Err()) {
		draft.Discard()
	}
	return update, err
}

// list gives all the names of a zone, with their name servers.
func list(ctx context.Context, v zonestore.View, zone string, into source.Receiver) error {
	into.Begin()
	for name, records := range v.Beneath(zone) {
		if err := ctx.Err(); err != nil {
			return err
		}
		again := false
		for _, record := range records {
			r := surveyRecord(name, record)
			if !zonefile.Registers(r.Type) || again && r.Host == "" {
				continue
			}
			if err := into.Add(lists.Entry{Name: name, Host: r.Host, Again: again}); err != nil {
				return err
			}
			again = true
		}
	}
	return nil
}

func isNS(r zonestore.Record) bool { return r.Type == dns.TypeNS }
