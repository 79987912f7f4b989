package xfr

import (
	"context"
	"errors"
	"strings"

	"github.com/miekg/dns"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
)

// IsNewer compares serials by RFC 1982. Of two that are half the circle apart, neither is newer.
func IsNewer(serial, than uint32) bool { return int32(serial-than) > 0 }

// A Version is one state of the zone that a primary has.
type Version struct {
	Apex   string
	Serial uint32
}

// Version asks which zone holds the name, and for its serial. A referral or an
// alias gives no SOA, and then the parent is asked for.
func (c Client) Version(ctx context.Context, zone string) (v Version, err error) {
	for name := zone; ; name = dnsname.Parent(name) {
		var reply *dns.Msg
		err := c.exchange(ctx, new(dns.Msg).SetQuestion(name, dns.TypeSOA), answerTimeout, func(m *dns.Msg) (bool, error) {
			reply = m
			return true, nil
		})
		if err != nil {
			return v, err
		}
		for _, rr := range append(reply.Answer, reply.Ns...) {
			owner := strings.ToLower(rr.Header().Name)
			if soa, ok := rr.(*dns.SOA); ok && dnsname.IsSubDomain(owner, zone) {
				return Version{owner, soa.Serial}, nil
			}
		}
		if name == dnsname.Root {
			return v, errors.New("it has no SOA for the zone")
		}
	}
}

// A Sink takes the records of a transfer, which is of one form or the other.
type Sink interface {
	// Whole takes a record of the whole zone.
	Whole(dns.RR) error
	// Changed takes a record that was added or deleted.
	Changed(rr dns.RR, added bool) error
}

// ErrNeedsAXFR calls for an AXFR in place of an IXFR.
var ErrNeedsAXFR = errors.New("its changes do not fit the zone that we have")

// Transfer fetches a zone, by IXFR if there is a serial to start from, and returns
// the serial that it ends at. An IXFR may be answered with the whole zone (RFC 1995).
func (c Client) Transfer(ctx context.Context, apex string, from *uint32, sink Sink) (uint32, error) {
	query := new(dns.Msg).SetAxfr(apex)
	if from != nil {
		query = new(dns.Msg).SetIxfr(apex, *from, dnsname.Root, dnsname.Root)
	}
	reader := transferReader{apex: apex, from: from, sink: sink}
	err := c.exchange(ctx, query, silenceTimeout, func(m *dns.Msg) (bool, error) {
		for _, rr := range m.Answer {
			if err := reader.read(rr); err != nil {
				return false, err
			}
		}
		// A lone SOA that is no newer says that there are no changes, though we saw a newer serial.
		if reader.state == atStart || reader.state == afterFirstSOA && from != nil && !IsNewer(reader.first.Serial, *from) {
			return false, ErrNeedsAXFR
		}
		return reader.state == atEnd, nil
	})
	if err != nil {
		return 0, err
	}
	return reader.first.Serial, nil
}

type transferState int

const (
	atStart transferState = iota
	afterFirstSOA
	inWholeZone
	inDeletions
	inAdditions
	atEnd
)

// A transferReader follows the SOAs that give a transfer its form.
type transferReader struct {
	apex  string
	from  *uint32
	sink  Sink
	state transferState
	first *dns.SOA
	// reached is the serial that the changes so far lead to.
	reached uint32
}

func (r *transferReader) read(rr dns.RR) error {
	soa, isSOA := rr.(*dns.SOA)
	if isSOA && strings.EqualFold(soa.Hdr.Name, r.apex) {
		return r.readSOA(soa)
	}
	switch r.state {
	case atStart:
		return errors.New("the transfer does not start with the zone's SOA")
	case atEnd:
		return errors.New("the transfer goes on after its closing SOA")
	case inDeletions, inAdditions:
		return r.sink.Changed(rr, r.state == inAdditions)
	}
	r.state = inWholeZone
	return r.sink.Whole(rr)
}

func (r *transferReader) readSOA(soa *dns.SOA) error {
	switch {
	case r.state == atStart:
		r.first, r.state = soa, afterFirstSOA
	case r.state == afterFirstSOA && r.from != nil && soa.Serial == *r.from:
		r.state = inDeletions
	case r.state == afterFirstSOA && soa.Serial != r.first.Serial:
		return ErrNeedsAXFR
	case r.state == afterFirstSOA, r.state == inWholeZone && soa.Serial == r.first.Serial:
		r.state = atEnd
		return r.sink.Whole(soa)
	case r.state == inDeletions:
		r.reached, r.state = soa.Serial, inAdditions
	case r.state == inAdditions && soa.Serial != r.reached:
		return ErrNeedsAXFR
	case r.state == inAdditions && soa.Serial == r.first.Serial:
		r.state = atEnd
	case r.state == inAdditions:
		r.state = inDeletions
	default:
		return errors.New("the transfer does not end with the SOA that it started with")
	}
	return nil
}
