package source

import (
	"bytes"
	"context"
	"hash/maphash"

	"github.com/miekg/dns"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/xfr"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/zonefile"
)

// maxChangedRecords bounds the memory of an IXFR. A larger one is replaced by an AXFR.
const maxChangedRecords = 1_000_000

// A labelSink is the xfr.Sink that tallies the records of one transfer by label.
type labelSink struct {
	ctx   context.Context
	seed  maphash.Seed
	apex  string
	zones []string
	// names gets the records of a whole zone as they come.
	names *nameReader

	// A whole zone fills sets, and changes fill deltas. Both are by zone.
	sets   map[string]*tallySet
	deltas map[string]map[string]tally
	// seen and changed hold the hashes of records, so that a duplicate can be ignored
	// (RFC 5936, section 2.2). changed says whether the last change added the record.
	seen    hashSet
	changed map[uint64]bool

	// owner is the last owner in wire form, and name its canonical form.
	owner, identity []byte
	name            string
}

// Whole implements xfr.Sink.
func (s *labelSink) Whole(r xfr.Record) error {
	if s.sets == nil {
		s.names.into.Begin()
		s.sets = map[string]*tallySet{}
		for _, zone := range s.zones {
			s.sets[zone] = newTallySet()
		}
	}
	if !zonefile.Registers(r.Type) {
		return nil
	}
	hash := s.hash(r)
	if !s.seen.add(hash) {
		return nil
	}
	name, host := s.nameOf(r), ""
	if r.Type == dns.TypeNS {
		host = dnsname.FromWire(r.Data)
	}
	for _, zone := range s.zones {
		if label, found := dnsname.LabelUnder(zone, name); found {
			s.sets[zone].add(label, tally{1, uint32(hash)})
			if err := s.sets[zone].hasRoom(0); err != nil {
				return err
			}
		} else if s.delegates(r, zone) {
			s.sets[zone].delegated = true
		}
	}
	return s.names.add(s.ctx, name, host)
}

// Changed implements xfr.Sink.
func (s *labelSink) Changed(r xfr.Record, added bool) error {
	if s.deltas == nil {
		s.deltas, s.changed = map[string]map[string]tally{}, map[uint64]bool{}
		for _, zone := range s.zones {
			s.deltas[zone] = map[string]tally{}
		}
	}
	if !zonefile.Registers(r.Type) {
		return nil
	}
	hash := s.hash(r)
	if last, known := s.changed[hash]; known && last == added {
		return nil
	}
	if s.changed[hash] = added; len(s.changed) > maxChangedRecords {
		return xfr.ErrNeedsAXFR
	}
	change := tally{1, uint32(hash)}
	if !added {
		change = change.negated()
	}
	for _, zone := range s.zones {
		if label, found := dnsname.LabelUnder(zone, s.nameOf(r)); found {
			s.deltas[zone][label] = s.deltas[zone][label].plus(change)
		} else if s.delegates(r, zone) {
			return xfr.ErrNeedsAXFR // only the whole zone shows whether the delegation stands
		}
	}
	return nil
}

// delegates reports whether a record cuts a zone off from the transferred one.
func (s *labelSink) delegates(r xfr.Record, zone string) bool {
	return r.Type == dns.TypeNS && s.nameOf(r) != s.apex && dnsname.IsSubDomain(s.nameOf(r), zone)
}

func (s *labelSink) hash(r xfr.Record) uint64 {
	s.identity = r.AppendIdentity(s.identity[:0])
	return maphash.Bytes(s.seed, s.identity)
}

// nameOf spells an owner once for all of its records that follow one another.
func (s *labelSink) nameOf(r xfr.Record) string {
	if !bytes.Equal(r.Owner, s.owner) {
		s.owner, s.name = append(s.owner[:0], r.Owner...), dnsname.FromWire(r.Owner)
	}
	return s.name
}
