package relay

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/miekg/dns"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/withhold"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/xfr"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/zonestore"
)

// heldBack remembers the primary's versions that the guards have stopped since the last that passed.
type heldBack struct {
	// versions holds the latest of those that the accept file could let through.
	versions []heldVersion
	// The last one is not fetched again before retry, so that a large bad zone does not keep a core busy.
	serial uint32
	cause  error
	retry  time.Time
}

type heldVersion struct {
	serial uint32
	// removed counts the labels that it removes, by zone.
	removed map[string]int
}

const (
	maxHeldVersions = 10_000
	// restFactor is how many times the duration of its transfer a bad version is left alone.
	restFactor = 20
)

// A receiver is the xfr.Copy of one round of asking the primaries.
type receiver struct {
	*Relay
	// stopped is why the last version that came was not taken, if the transfer is not to blame.
	stopped error
}

func (r *Relay) askPrimaries(ctx context.Context) xfr.Outcome {
	r.fetching.Lock()
	defer r.fetching.Unlock()
	if r.store.Pending() != nil {
		return xfr.Outcome{Current: true}
	}
	into := receiver{Relay: r}
	outcome := r.primaries.Refresh(ctx, &into)
	if outcome.Behind {
		// A restored primary counts up to our serial again, with other changes than those that we have.
		r.store.SetInDoubt(true)
	}
	if !outcome.Current && into.stopped != nil {
		// This text may end with a command, which nothing must follow.
		outcome.Err = fmt.Errorf("zone %s: %w", dnsname.Describe(r.apex), into.stopped)
	}
	return outcome
}

// Serial implements xfr.Copy.
func (r *receiver) Serial(apex string) (serial uint32, has bool) {
	if v := r.Current(); v != nil && apex == r.apex {
		return v.PrimarySerial, true
	}
	return 0, false
}

// InDoubt implements xfr.Copy.
func (r *receiver) InDoubt() bool { return r.store.InDoubt() }

// Take implements xfr.Copy. It leaves a version that passes the guards as the pending draft.
func (r *receiver) Take(ctx context.Context, offer xfr.Offer, from *uint32) error {
	r.enclosed = slices.ContainsFunc(r.outer, func(outer *Relay) bool { return outer.apex == offer.Apex })
	if r.enclosed {
		return xfr.Reject(errors.New("it only delegates the zone"))
	}
	if offer.Apex != r.apex {
		return xfr.Reject(fmt.Errorf("it has no such zone, only %s; add that one to the zones of this directive", dnsname.Describe(offer.Apex)))
	}
	began := time.Now()
	accepted, unreadable := r.acceptFile().serials()
	if offer.Serial == r.held.serial && began.Before(r.held.retry) && len(accepted) == 0 {
		r.stopped = r.held.cause
		return xfr.Reject(r.stopped)
	}
	err := r.transfer(ctx, offer, from, accepted)
	switch {
	case err == nil:
		r.held = heldBack{}
	case errors.As(err, new(xfr.Rejection)):
		r.stopped = fmt.Errorf("the zone of primary %s is held back, because %w", offer.Address, err)
		if unreadable != nil {
			r.stopped = fmt.Errorf("%w. And %w", unreadable, r.stopped)
		}
		r.held.serial, r.held.cause, r.held.retry = offer.Serial, r.stopped, time.Now().Add(restFactor*time.Since(began))
	case errors.As(err, new(zonestore.WriteError)):
		r.stopped = err
		return xfr.Reject(err)
	}
	return err
}

func (r *Relay) transfer(ctx context.Context, offer xfr.Offer, from *uint32, accepted []uint32) error {
	draft, err := r.store.NewDraft()
	if err != nil {
		return err
	}
	proposed := false
	defer func() {
		if !proposed {
			draft.Discard()
		}
	}()
	soa, err := offer.Fetch(ctx, from, unsignedSink{draft})
	if err != nil {
		return err
	}
	if err := draft.Finish(soa); err != nil {
		return err
	}
	if v := r.Current(); v != nil && soa.Serial() == v.PrimarySerial {
		return r.confirm(draft)
	}
	if err := r.store.View(func(v zonestore.View) error { return r.check(v, draft, accepted) }); err != nil {
		return err
	}
	draft.Propose()
	proposed = true
	return nil
}

// confirm takes a whole zone that has the primary's serial of the current version.
func (r *Relay) confirm(draft *zonestore.Draft) error {
	if draft.Differs() {
		return xfr.Reject(fmt.Errorf("it has serial %d again, with other records. Give it a higher serial", draft.SOA.Serial()))
	}
	r.store.SetInDoubt(false)
	r.notified.Send() // this ends the round, and a later primary may have a newer version
	return nil
}

// An unsignedSink stops a transfer at the first sign that the zone is signed.
type unsignedSink struct{ draft *zonestore.Draft }

func showsSigned(r xfr.Record) bool {
	return r.Type == dns.TypeRRSIG && (len(r.Data) < 2 || withhold.ShowsSigned(binary.BigEndian.Uint16(r.Data)))
}

func (s unsignedSink) Whole(r xfr.Record) error {
	if showsSigned(r) {
		return xfr.Reject(errors.New("it is signed, and a signed zone cannot be filtered. Give the relay the zone before it is signed"))
	}
	return s.draft.Whole(r)
}

func (s unsignedSink) Changed(r xfr.Record, added bool) error {
	if showsSigned(r) {
		return xfr.ErrNeedsAXFR // a later step may take the signatures away again
	}
	return s.draft.Changed(r, added)
}

// check gives every cause at once, because one line in the accept file overrides them all.
func (r *Relay) check(v zonestore.View, draft *zonestore.Draft, accepted []uint32) error {
	if !slices.ContainsFunc(v.With(draft).At(r.apex), isNS) {
		return xfr.Reject(errors.New("it has no NS record at its apex"))
	}
	this := heldVersion{draft.SOA.Serial(), map[string]int{}}
	var causes []string
	if v.Version != nil && !xfr.IsNewer(this.serial, v.PrimarySerial) && !r.held.covers(accepted, this.serial, func(heldVersion) bool { return true }) {
		causes = append(causes, fmt.Sprintf("its serial went back from %d to %d", v.PrimarySerial, this.serial))
	}
	for _, z := range r.within {
		// An inner zone with records of its own has only its glue here.
		if z.Relay == nil || z.Relay != r && z.Relay.hasOwnRecords() {
			continue
		}
		removed, before := len(labelChanges(v, draft, z.Name).Removed), 0
		this.removed[z.Name] = removed
		if !withhold.RemovesTooMany(removed, 0, 0) {
			continue // so few are always allowed, and the labels need not be counted
		}
		for range labelsOf(registered(v, z.Name), z.Name) {
			before++
		}
		// It removes little more than an accepted version if it could have followed that one.
		couldFollow := func(earlier heldVersion) bool {
			return !withhold.RemovesTooMany(removed-earlier.removed[z.Name], before-earlier.removed[z.Name], r.settings.MaxRemoved)
		}
		if !couldFollow(heldVersion{}) && !r.held.covers(accepted, this.serial, couldFollow) {
			causes = append(causes, fmt.Sprintf("serial %d removes %d of the %d labels of %s, and max_removed is %g%%",
				this.serial, removed, before, dnsname.Describe(z.Name), r.settings.MaxRemoved))
		}
	}
	if len(causes) > 0 {
		return r.holdBack(this, strings.Join(causes, ", and "))
	}
	return nil
}

// holdBack rejects a version that the operator may have intended.
func (r *Relay) holdBack(version heldVersion, cause string) error {
	versions := append(slices.DeleteFunc(r.held.versions, func(held heldVersion) bool { return held.serial == version.serial }), version)
	r.held.versions = versions[max(0, len(versions)-maxHeldVersions):]
	return xfr.Reject(fmt.Errorf("%s. If that is intended, run: %s", cause, r.acceptFile().command(version.serial)))
}

// covers reports whether a serial is accepted, or comes after an accepted one and could follow it.
// For an accepted serial that we never saw, the last one before it stands in.
func (h *heldBack) covers(accepted []uint32, serial uint32, couldFollow func(heldVersion) bool) bool {
	return slices.ContainsFunc(accepted, func(accepted uint32) bool {
		if !xfr.IsNewer(serial, accepted) {
			return serial == accepted
		}
		for _, version := range slices.Backward(h.versions) {
			if !xfr.IsNewer(version.serial, accepted) {
				return couldFollow(version)
			}
		}
		return false
	})
}
