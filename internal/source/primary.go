package source

import (
	"context"
	"fmt"
	"net/netip"
	"slices"
	"strings"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/wakeup"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/xfr"
)

// Primary is the Source that follows a zone by transfer.
type Primary struct {
	zone      string
	upstream  *Upstream
	primaries *xfr.Primaries
	expected  bool
	notified  wakeup.Signal
	// at is how far the owner has been told.
	at position
}

// NewPrimary follows a zone, with a key unless that is nil. If the zone is not
// expected, one that the primaries refuse to answer for is ErrNoZone.
func NewPrimary(zone string, upstream *Upstream, key *xfr.Key, expected bool) *Primary {
	upstream.want(zone)
	return &Primary{zone: zone, upstream: upstream, primaries: xfr.NewPrimaries(zone, upstream.addresses, key), expected: expected, notified: wakeup.New()}
}

// Zones implements Source.
func (p *Primary) Zones() []string { return []string{p.zone} }

// Notify takes a NOTIFY for a zone, in any case. It reports whether it came from
// a primary's address and is about our zone, or one that could hold it.
func (p *Primary) Notify(zone string, from netip.Addr) bool {
	fromPrimary := slices.ContainsFunc(p.upstream.addresses, func(a netip.AddrPort) bool { return a.Addr() == from.Unmap() })
	if !fromPrimary || !dnsname.IsSubDomain(strings.ToLower(zone), p.zone) {
		return false
	}
	p.notified.Send()
	return true
}

// Notified implements Notified.
func (p *Primary) Notified() <-chan struct{} { return p.notified }

// HasLabels reports whether a Fetch of all names needs no primary.
func (p *Primary) HasLabels() bool { return p.upstream.holderOf(p.zone) != nil }

// Fetch implements Source. If all names are asked for and an earlier transfer
// has brought them, it gives those, and notifies its owner to check the serial next.
func (p *Primary) Fetch(ctx context.Context, all bool, into Receiver) (update Update, err error) {
	r, outcome := refresh{Primary: p, into: into}, xfr.Outcome{}
	if all && p.HasLabels() {
		p.notified.Send()
	} else {
		outcome = p.primaries.Refresh(ctx, &r)
		switch {
		case outcome.Current:
			p.upstream.setHolder(p.zone, p.upstream.mirrorOf(outcome.Apex))
		case outcome.Refused && !p.expected && !p.HasLabels():
			return Update{}, fmt.Errorf("the primary refuses queries for it, so %w", ErrNoZone)
		default:
			return Update{}, outcome.Err
		}
	}
	if outcome.Transferred && len(p.upstream.addresses) > 1 {
		p.notified.Send() // a later primary may have a still newer version
	}

	holder := p.upstream.holderOf(p.zone)
	changes, next, known := holder.changesSince(p.zone, p.at)
	switch {
	case r.passed != nil:
		update.Whole, next = true, *r.passed
	case known && !all:
		update.Changes = changes
	default:
		update.Whole = true
		next, err = holder.list(ctx, p.zone, into)
		if err != nil {
			return Update{}, err
		}
	}
	update.Moved, update.Serial, update.Setback = next != p.at, new(next.serial), outcome.Err
	update.Delegated = holder.isDelegated(p.zone)
	if update.Delegated && update.Whole {
		update.Warnings = append(update.Warnings, onlyDelegated(p.zone, "the primary"))
	}
	if next.mirror == p.at.mirror && next.serial != p.at.serial && !xfr.IsNewer(next.serial, p.at.serial) {
		update.Warnings = append(update.Warnings, fmt.Sprintf("Zone %s: the primary's serial went back from %d to %d, and its zone is now in force. "+
			"If nobody meant to restore an older zone, check the primary", dnsname.Describe(p.zone), p.at.serial, next.serial))
	}
	p.at = next
	return update, nil
}

// A refresh is the xfr.Copy of one Fetch. It transfers into the mirrors of the upstream.
type refresh struct {
	*Primary
	into Receiver
	// seen is where the mirror stood when its serial was last asked for.
	seen position
	// passed is set if into has been given the whole zone. It is the position after that.
	passed *position
}

// Serial implements xfr.Copy.
func (r *refresh) Serial(apex string) (serial uint32, has bool) {
	r.seen, has = r.upstream.mirrorOf(apex).current(r.zone)
	return r.seen.serial, has
}

// InDoubt implements xfr.Copy. A mirror follows the primaries back, so it shares their history.
func (r *refresh) InDoubt() bool { return false }

// Take implements xfr.Copy.
func (r *refresh) Take(ctx context.Context, offer xfr.Offer, from *uint32) error {
	m := r.upstream.mirrorOf(offer.Apex)
	select {
	case m.turn <- struct{}{}:
		defer func() { <-m.turn }()
	case <-ctx.Done():
		return ctx.Err()
	}
	// Another source may have moved the mirror on while this one waited.
	at, has := m.current(r.zone)
	if has && at != r.seen && !xfr.IsNewer(offer.Serial, at.serial) {
		return nil
	}
	sink := labelSink{ctx: ctx, seed: m.seed, apex: m.apex, zones: r.upstream.wantedWithin(m.apex), names: &nameReader{zone: r.zone, into: r.into}}
	if from != nil {
		from, sink.zones = &at.serial, m.zoneNames()
	}
	soa, err := offer.Fetch(ctx, from, &sink)
	switch {
	case err != nil:
		return err
	case sink.sets == nil:
		return m.apply(soa.Serial(), sink.deltas)
	}
	r.passed = new(m.replace(soa.Serial(), sink.sets))
	return nil
}
