package source

import (
	"context"
	"errors"
	"fmt"
	"net/netip"
	"slices"
	"strings"

	"github.com/miekg/dns"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/xfr"
)

// A refresh is one round of asking the primaries for a newer version of a zone.
type refresh struct {
	zone     string
	upstream *Upstream
	key      *xfr.Key
	silent   map[netip.AddrPort]bool
	reader   *recordReader

	transferred bool
	// passed is set if reader has seen the whole zone. It is the position after that.
	passed *position
	// behind holds the primaries whose serial is behind ours.
	behind   []offer
	refusals int
	failures []string
}

// run reports whether the mirror is now as new as any primary that answered.
func (r *refresh) run(ctx context.Context) bool {
	confirmed, missed := false, false
	for _, address := range r.inOrder() {
		o, ok := r.ask(ctx, xfr.Client{Address: address, Key: r.key})
		switch {
		case !ok:
		case r.isBehind(o):
			r.behind = append(r.behind, o)
		case !r.catchUp(ctx, o):
			missed = true
		case r.transferred:
			return true
		default:
			confirmed = true
		}
	}
	if len(r.behind) == len(r.upstream.addresses) && !slices.ContainsFunc(r.behind, func(o offer) bool { return o.Version != r.behind[0].Version }) {
		return slices.ContainsFunc(r.behind, func(o offer) bool { return r.goBack(ctx, o) })
	}
	if confirmed && !missed {
		return true
	}
	for _, o := range r.behind {
		r.fail(o.Client, "its serial is older than ours, and not every primary has that serial")
	}
	return false
}

func (r *refresh) inOrder() []netip.AddrPort {
	var first, last []netip.AddrPort
	for _, address := range r.upstream.addresses {
		if r.silent[address] {
			last = append(last, address)
		} else {
			first = append(first, address)
		}
	}
	return append(first, last...)
}

func (r *refresh) ask(ctx context.Context, c xfr.Client) (offer, bool) {
	v, err := c.Version(ctx, r.zone)
	r.silent[c.Address] = errors.Is(err, xfr.ErrSilent)
	if refusal, ok := errors.AsType[xfr.RcodeError](err); ok && refusal.Rcode == dns.RcodeRefused {
		r.refusals++
	}
	if err != nil {
		r.fail(c, "the query for the SOA failed: "+err.Error())
	}
	return offer{c, v}, err == nil
}

func (r *refresh) isBehind(o offer) bool {
	at, has := r.upstream.mirrorOf(o.Apex).current(r.zone)
	return has && o.Serial != at.serial && !xfr.IsNewer(o.Serial, at.serial)
}

// goBack asks again first, since another source may have moved the mirror on after the offer.
func (r *refresh) goBack(ctx context.Context, o offer) bool {
	o, ok := r.ask(ctx, o.Client)
	return ok && r.catchUp(ctx, o)
}

// catchUp reports whether it has made the mirror hold the offered version.
func (r *refresh) catchUp(ctx context.Context, o offer) bool {
	m := r.upstream.mirrorOf(o.Apex)
	before, _ := m.current(r.zone)
	select {
	case m.turn <- struct{}{}:
		defer func() { <-m.turn }()
	case <-ctx.Done():
		r.fail(o.Client, ctx.Err().Error())
		return false
	}
	at, has := m.current(r.zone)
	broughtMeanwhile := at != before && xfr.IsNewer(at.serial, o.Serial)
	if !has || o.Serial != at.serial && !broughtMeanwhile {
		if !r.transfer(ctx, m, o, has && xfr.IsNewer(o.Serial, at.serial), at.serial) {
			return false
		}
		r.transferred = true
	}
	r.upstream.setHolder(r.zone, m)
	return true
}

// transfer tries an IXFR if one can do, and then an AXFR.
func (r *refresh) transfer(ctx context.Context, m *mirror, o offer, incremental bool, from uint32) bool {
	var err error
	if incremental {
		r.passed, err = m.transferFrom(ctx, o, &from, m.zoneNames(), r.reader)
		if err == nil {
			return true
		}
		// A primary may well offer no IXFR. That is no failure.
		if _, declined := errors.AsType[xfr.RcodeError](err); !declined && !errors.Is(err, xfr.ErrNeedsAXFR) {
			r.fail(o.Client, "the IXFR failed: "+err.Error())
		}
	}
	if !errors.Is(err, xfr.ErrSilent) {
		r.passed, err = m.transferFrom(ctx, o, nil, r.upstream.wantedWithin(o.Apex), r.reader)
		if err != nil {
			r.fail(o.Client, "the AXFR failed: "+err.Error())
		}
	}
	r.silent[o.Address] = errors.Is(err, xfr.ErrSilent)
	return err == nil
}

func (r *refresh) fail(c xfr.Client, cause string) {
	r.failures = append(r.failures, fmt.Sprintf("primary %s: %s", c.Address, cause))
}

// failure joins all that went wrong, in an order that stays the same. It is nil if nothing did.
func (r *refresh) failure() error {
	if len(r.failures) == 0 {
		return nil
	}
	return fmt.Errorf("zone %s: %s", dnsname.Describe(r.zone), strings.Join(slices.Sorted(slices.Values(r.failures)), ". And "))
}

// An offer is the version that one primary has.
type offer struct {
	xfr.Client
	xfr.Version
}
