package xfr

import (
	"context"
	"errors"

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
func (c Client) Version(ctx context.Context, zone string) (Version, error) {
	for name := zone; ; name = dnsname.Parent(name) {
		var found Version
		err := c.exchange(ctx, "tcp", new(dns.Msg).SetQuestion(name, dns.TypeSOA), answerTimeout, func(m *message) (bool, error) {
			return true, m.eachRecord(m.additionals, func(r Record) error {
				if owner := dnsname.FromWire(r.Owner); found.Apex == "" && r.Type == dns.TypeSOA && dnsname.IsSubDomain(owner, zone) {
					found = Version{owner, r.Serial()}
				}
				return nil
			})
		})
		switch {
		case err != nil:
			return Version{}, err
		case found.Apex != "":
			return found, nil
		case name == dnsname.Root:
			return Version{}, errors.New("it has no SOA for the zone")
		}
	}
}

// A Sink takes the records of a transfer, by one method or the other. It gets neither the
// apex's SOA nor records outside the zone, and may get a record twice. A record is valid
// only during the call, and none can be trusted until the transfer has ended well.
type Sink interface {
	// Whole takes a record of the whole zone. A good transfer of that form has at least one.
	Whole(Record) error
	// Changed takes a record that was added or deleted.
	Changed(r Record, added bool) error
}

// ErrNeedsAXFR calls for an AXFR in place of an IXFR. A Sink may return it too.
var ErrNeedsAXFR = errors.New("its changes do not fit the zone that we have")

// Transfer fetches a zone, by IXFR if there is a serial to start from, and returns
// the SOA that it ends at. An IXFR may be answered with the whole zone (RFC 1995).
func (c Client) Transfer(ctx context.Context, apex string, from *uint32, sink Sink) (soa Record, err error) {
	query := new(dns.Msg).SetAxfr(apex)
	if from != nil {
		query = new(dns.Msg).SetIxfr(apex, *from, dnsname.Root, dnsname.Root)
	}
	reader := transferReader{from: from, sink: sink}
	reader.apex, err = wireName(apex)
	if err != nil {
		return Record{}, err
	}
	err = c.exchange(ctx, "tcp", query, silenceTimeout, func(m *message) (bool, error) {
		if err := m.eachRecord(m.authorities, reader.read); err != nil {
			return false, err
		}
		// A lone SOA that is no newer says that there are no changes, though we saw a newer serial.
		if reader.state == atStart || reader.state == afterFirstSOA && from != nil && !IsNewer(reader.first.Serial(), *from) {
			return false, ErrNeedsAXFR
		}
		return reader.state == atEnd, nil
	})
	if err != nil {
		return Record{}, err
	}
	return reader.first, nil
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
	apex  []byte
	from  *uint32
	sink  Sink
	state transferState
	first Record
	// reached is the serial that the changes so far lead to.
	reached uint32
	// hasNS is set once the whole zone has shown an NS record at its apex.
	hasNS bool
}

func (r *transferReader) read(record Record) error {
	within := isWithin(r.apex, record.Owner)
	atApex := within && len(record.Owner) == len(r.apex)
	switch {
	case atApex && record.Type == dns.TypeSOA:
		return r.readSOA(record)
	case r.state == atStart:
		return errors.New("the transfer does not start with the zone's SOA")
	case r.state == atEnd:
		return errors.New("the transfer goes on after its closing SOA")
	case !within:
		return nil
	case r.state == inDeletions, r.state == inAdditions:
		return r.sink.Changed(record, r.state == inAdditions)
	}
	r.state, r.hasNS = inWholeZone, r.hasNS || atApex && record.Type == dns.TypeNS
	return r.sink.Whole(record)
}

func (r *transferReader) readSOA(soa Record) error {
	switch serial := soa.Serial(); {
	case r.state == atStart:
		r.first, r.state = soa.Clone(), afterFirstSOA
	case r.state == afterFirstSOA && r.from != nil && serial == *r.from:
		r.state = inDeletions
	case r.state == afterFirstSOA && serial != r.first.Serial():
		return ErrNeedsAXFR
	case r.state == afterFirstSOA, r.state == inWholeZone && serial == r.first.Serial():
		if !r.hasNS {
			return errors.New("the zone has no NS record at its apex, so it cannot be whole")
		}
		r.state = atEnd
	case r.state == inDeletions:
		r.reached, r.state = serial, inAdditions
	case r.state == inAdditions && serial != r.reached:
		return ErrNeedsAXFR
	case r.state == inAdditions && serial == r.first.Serial():
		r.state = atEnd
	case r.state == inAdditions:
		r.state = inDeletions
	default:
		return errors.New("the transfer does not end with the SOA that it started with")
	}
	return nil
}
