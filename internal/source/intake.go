package source

import (
	"context"
	"hash/maphash"

	"github.com/miekg/dns"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/xfr"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/zonefile"
)

// maxChangedLabels bounds the memory of an IXFR. A larger one is replaced by an AXFR.
const maxChangedLabels = 1_000_000

// An intake is the xfr.Sink that gathers one transfer for a mirror. Nothing
// of it counts until the transfer has ended well.
type intake struct {
	zones   []string
	tallier tallier
	// pass gives the records of a whole zone to the source that asked, as they come.
	pass  func(dns.RR) error
	begin func()

	// One of these is filled, by zone.
	sets   map[string]*tallySet
	deltas map[string]map[string]tally
}

func newIntake(ctx context.Context, seed maphash.Seed, zones []string, reader *recordReader) *intake {
	return &intake{
		zones: zones, tallier: tallier{seed: seed}, deltas: map[string]map[string]tally{},
		begin: reader.into.Begin, pass: func(rr dns.RR) error { return reader.add(ctx, rr) },
	}
}

func (in *intake) Whole(rr dns.RR) error {
	if in.sets == nil {
		in.begin()
		in.sets = map[string]*tallySet{}
		for _, zone := range in.zones {
			in.sets[zone] = newTallySet()
		}
	}
	if err := in.pass(rr); err != nil {
		return err
	}
	return in.eachLabel(rr, func(zone, label string, t tally) error {
		in.sets[zone].add(label, t)
		return in.sets[zone].hasRoom(0)
	})
}

func (in *intake) Changed(rr dns.RR, added bool) error {
	return in.eachLabel(rr, func(zone, label string, t tally) error {
		if !added {
			t = t.negated()
		}
		if in.deltas[zone] == nil {
			in.deltas[zone] = map[string]tally{}
		}
		in.deltas[zone][label] = in.deltas[zone][label].plus(t)
		if len(in.deltas[zone]) > maxChangedLabels {
			return xfr.ErrNeedsAXFR
		}
		return nil
	})
}

// eachLabel visits the label that a record registers in each zone.
func (in *intake) eachLabel(rr dns.RR, visit func(zone, label string, t tally) error) error {
	if !zonefile.Registers(rr) {
		return nil
	}
	owner, t := dnsname.OnTheWire(rr.Header().Name), in.tallier.of(rr)
	for _, zone := range in.zones {
		if label, found := dnsname.LabelUnder(zone, owner); found {
			if err := visit(zone, label, t); err != nil {
				return err
			}
		}
	}
	return nil
}
