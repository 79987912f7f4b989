package xfr

import (
	"context"
	"errors"
	"fmt"
	"net/netip"
	"slices"
	"strings"

	"github.com/miekg/dns"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
)

// An Offer is the version that one primary has.
type Offer struct {
	Client
	Version
}

// A Copy is what keeps the result of transfers.
type Copy interface {
	// Serial returns the primary's serial for the copy of the zone at apex, if there is one.
	Serial(apex string) (serial uint32, has bool)
	// InDoubt reports whether the primaries may have another zone under the copy's serial.
	// The copy then gets an AXFR, even of that serial.
	InDoubt() bool
	// Take calls Fetch on the offer, with from, and keeps the result. After an error
	// it must be as it was. The offer is older than the copy only if every primary
	// has gone back to that serial, and from is then nil.
	Take(ctx context.Context, offer Offer, from *uint32) error
}

// Fetch is Transfer, and fails if the transfer ends at an older serial than the offered one.
func (o Offer) Fetch(ctx context.Context, from *uint32, sink Sink) (soa Record, err error) {
	soa, err = o.Transfer(ctx, o.Apex, from, sink)
	if err == nil && IsNewer(o.Serial, soa.Serial()) {
		return Record{}, errors.New("it sent an older serial than that of its SOA")
	}
	return soa, err
}

// A Rejection is the error of a Copy that does not want a version. An AXFR would bring the same, so none is tried.
type Rejection struct{ error }

// Reject makes err a Rejection.
func Reject(err error) error { return Rejection{err} }

func (r Rejection) Unwrap() error { return r.error }

// Primaries chooses among the primaries of one zone. It is not safe for concurrent use.
type Primaries struct {
	zone    string
	clients []Client
	// silent holds the primaries that did not answer last time. They are asked last.
	silent map[Client]bool
}

// NewPrimaries takes the addresses in the order in which they are tried. The key may be nil.
func NewPrimaries(zone string, addresses []netip.AddrPort, key *Key) *Primaries {
	p := &Primaries{zone: zone, silent: map[Client]bool{}}
	for _, address := range addresses {
		p.clients = append(p.clients, Client{Address: address, Key: key})
	}
	return p
}

// An Outcome is the result of asking the primaries once.
type Outcome struct {
	// Current is set if the copy has taken a transfer, or is as new as any primary that answered.
	Current bool
	// Apex is that of the zone that holds ours. It is set with Current.
	Apex string
	// Transferred is set if the copy has taken a transfer. That ends the round, so a later primary may have a still newer version.
	Transferred bool
	// Behind is set if the copy has taken nothing, and all the primaries that answered have older serials.
	Behind bool
	// Refused is set if every primary refuses the query for the SOA.
	Refused bool
	// Err joins all that went wrong, which can happen with Current too. It reads the same for as long as its causes last.
	Err error
}

// Refresh brings a copy up to date from the first primary that has a newer version
// and can send it: by IXFR if that works, and else by AXFR.
func (p *Primaries) Refresh(ctx context.Context, into Copy) Outcome {
	r := refresh{Primaries: p, into: into}
	r.Current = r.run(ctx)
	r.Behind = r.Behind && !r.Current
	r.Refused = r.refusals == len(p.clients)
	if len(r.failures) > 0 {
		slices.Sort(r.failures)
		r.Err = fmt.Errorf("zone %s: %s", dnsname.Describe(p.zone), strings.Join(r.failures, ". And "))
	}
	return r.Outcome
}

// A refresh is the state of one call of Refresh.
type refresh struct {
	*Primaries
	Outcome
	into     Copy
	refusals int
	failures []string
}

func (r *refresh) run(ctx context.Context) (current bool) {
	var behind []Offer
	missed := false
	for _, client := range r.inOrder() {
		offer, answered := r.ask(ctx, client)
		if !answered {
			continue
		}
		switch ours, has := r.into.Serial(offer.Apex); {
		case has && offer.Serial == ours && !r.into.InDoubt():
			current, r.Apex = true, offer.Apex
		case has && offer.Serial != ours && !IsNewer(offer.Serial, ours):
			behind = append(behind, offer)
		case r.take(ctx, offer):
			return true
		default:
			missed = true
		}
	}
	r.Behind = len(behind) > 0 && !current && !missed
	if len(behind) == len(r.clients) && !slices.ContainsFunc(behind, func(o Offer) bool { return o.Version != behind[0].Version }) {
		return slices.ContainsFunc(behind, func(o Offer) bool {
			// The offer may only look old because the copy is shared, and has moved on since.
			again, answered := r.ask(ctx, o.Client)
			return answered && r.take(ctx, again)
		})
	}
	if current && !missed {
		return true
	}
	for _, offer := range behind {
		r.fail(offer.Client, "its serial is older than ours, and not every primary has that serial")
	}
	return false
}

func (r *refresh) inOrder() []Client {
	var first, last []Client
	for _, client := range r.clients {
		if r.silent[client] {
			last = append(last, client)
		} else {
			first = append(first, client)
		}
	}
	return append(first, last...)
}

func (r *refresh) ask(ctx context.Context, client Client) (offer Offer, answered bool) {
	version, err := client.Version(ctx, r.zone)
	r.silent[client] = errors.Is(err, errSilent)
	if refusal, ok := errors.AsType[rcodeError](err); ok && refusal.rcode == dns.RcodeRefused {
		r.refusals++
	}
	if err != nil {
		r.fail(client, "the query for the SOA failed: "+err.Error())
	}
	return Offer{client, version}, err == nil
}

// take reports whether the copy now has the offered version.
func (r *refresh) take(ctx context.Context, offer Offer) bool {
	ours, has := r.into.Serial(offer.Apex)
	has = has && !r.into.InDoubt()
	if has && offer.Serial == ours {
		r.Apex = offer.Apex
		return true
	}
	err := ErrNeedsAXFR
	if has && IsNewer(offer.Serial, ours) {
		err = r.into.Take(ctx, offer, &ours)
	}
	if err != nil && !errors.As(err, new(Rejection)) {
		// A primary may well offer no IXFR. That is no failure.
		if !errors.Is(err, ErrNeedsAXFR) && !errors.As(err, new(rcodeError)) {
			r.fail(offer.Client, "the IXFR failed: "+err.Error())
		}
		err = r.into.Take(ctx, offer, nil)
	}
	r.silent[offer.Client] = errors.Is(err, errSilent)
	switch {
	case err == nil:
		r.Apex, r.Transferred = offer.Apex, true
	case errors.As(err, new(Rejection)):
		r.fail(offer.Client, err.Error())
	default:
		r.fail(offer.Client, "the AXFR failed: "+err.Error())
	}
	return err == nil
}

func (r *refresh) fail(client Client, cause string) {
	r.failures = append(r.failures, fmt.Sprintf("primary %s: %s", client.Address, cause))
}
