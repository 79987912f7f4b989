package source

import (
	"context"
	"fmt"
	"net/netip"
	"slices"
	"strings"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/xfr"
)

// Primary is the Source that follows a zone by transfer.
type Primary struct {
	zone     string
	upstream *Upstream
	key      *xfr.Key
	expected bool
	notified signal
	// at is how far the owner has been told.
	at position
	// silent holds the primaries that did not answer last time. They are asked last.
	silent map[netip.AddrPort]bool
}

// NewPrimary follows a zone, with a key unless that is nil. If the zone is not
// expected, one that the primaries refuse to answer for is ErrNoZone.
func NewPrimary(zone string, upstream *Upstream, key *xfr.Key, expected bool) *Primary {
	upstream.want(zone)
	return &Primary{zone: zone, upstream: upstream, key: key, expected: expected, notified: newSignal(), silent: map[netip.AddrPort]bool{}}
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
	p.notified.send()
	return true
}

// Notified implements Notified.
func (p *Primary) Notified() <-chan struct{} { return p.notified }

// HasLabels reports whether a Fetch of all names needs no primary.
func (p *Primary) HasLabels() bool { return p.upstream.holderOf(p.zone) != nil }

// Fetch implements Source. If all names are asked for and an earlier transfer
// has brought them, it gives those, and notifies its owner to check the serial next.
func (p *Primary) Fetch(ctx context.Context, all bool, into Receiver) (update Update, err error) {
	r := refresh{zone: p.zone, upstream: p.upstream, key: p.key, silent: p.silent, reader: &recordReader{zone: p.zone, into: into}}
	if all && p.HasLabels() {
		p.notified.send()
	} else if !r.run(ctx) {
		if r.refusals == len(p.upstream.addresses) && !p.expected && !p.HasLabels() {
			return Update{}, fmt.Errorf("the primary refuses queries for it, so %w", ErrNoZone)
		}
		return Update{}, r.failure()
	}
	if r.transferred && len(p.upstream.addresses) > 1 {
		p.notified.send() // a later primary may have a still newer version
	}

	holder := p.upstream.holderOf(p.zone)
	changes, next, known := holder.changesSince(p.zone, p.at)
	switch {
	case r.passed != nil:
		update.Whole, update.Warnings, next = true, r.reader.warnings(holder.apex, "the primary"), *r.passed
	case known && !all:
		update.Changes = changes
	default:
		update.Whole = true
		next, err = holder.list(ctx, p.zone, into)
		if err != nil {
			return Update{}, err
		}
	}
	update.Moved, update.Serial, update.Setback = next != p.at, new(next.serial), r.failure()
	p.at = next
	return update, nil
}
