package relay

import (
	"errors"
	"fmt"
	"iter"
	"net/netip"
	"slices"

	"github.com/miekg/dns"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/xfr"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/zonestore"
)

// messageSize is for records before compression. It can point only into a message's first 16 KiB.
const messageSize = 24 << 10

// SOA returns that of the current version, or nil if there is none yet.
func (s *State) SOA() dns.RR {
	if v := s.Current(); v != nil {
		return toRR(v.SOA)
	}
	return nil
}

// Transfer answers an AXFR, or an IXFR if there is a serial to start from. It gives
// send the records of each message.
func (r *Relay) Transfer(to netip.Addr, from *uint32, send func([]dns.RR) error) error {
	out := batcher{send: send}
	var sent *zonestore.Version
	var kind string
	err := r.store.View(func(v zonestore.View) error {
		if v.Version == nil {
			return errors.New("the relay has no version of the zone yet")
		}
		soa := []zonestore.Record{v.SOA}
		if from == nil || xfr.IsNewer(v.SOA.Serial(), *from) {
			// A secondary drops a transfer that is not newer than its zone, so that one must not count as sent.
			sent = v.Version
		}
		if from != nil {
			if xfr.IsNewer(*from, v.SOA.Serial()) || *from == v.SOA.Serial() && v.WasSent(to) {
				return out.add(slices.Values(soa))
			}
			if changes := v.ChangesSince(*from, to); changes != nil && sent != nil {
				kind = fmt.Sprintf("the changes from serial %d", *from)
				return out.add(slices.Values(slices.Concat(soa, []zonestore.Record{changes.From}, changes.Deleted, soa, changes.Added, soa)))
			}
		}
		kind = "the whole zone"
		return out.add(slices.Values(soa), v.Served(), slices.Values(soa))
	})
	if err != nil {
		return err
	}
	if sent == nil {
		return send(out.records)
	}
	// The secondary may ask again as soon as it has the last message. If the mark cannot
	// be written, it only gets the whole zone next time.
	_ = r.store.MarkSent(sent.Number, to)
	if err := send(out.records); err != nil {
		return err
	}
	r.progress.fetched(to, sent.Number)
	r.log.Infof("Zone %s: sent serial %d to %s, as %s", dnsname.Describe(r.apex), sent.SOA.Serial(), to, kind)
	return nil
}

// A batcher sends records as messages fill. The last message stays in records.
type batcher struct {
	send    func([]dns.RR) error
	records []dns.RR
	size    int
}

func (b *batcher) add(parts ...iter.Seq[zonestore.Record]) error {
	const header = 11
	for _, part := range parts {
		for r := range part {
			size := len(r.Owner) + header + len(r.Data)
			if b.size > 0 && b.size+size > messageSize {
				if err := b.send(b.records); err != nil {
					return err
				}
				b.records, b.size = make([]dns.RR, 0, cap(b.records)), 0
			}
			b.records, b.size = append(b.records, toRR(r)), b.size+size
		}
	}
	return nil
}

// toRR leaves a record's data as it is, in the type that miekg/dns packs without looking.
// Only NS and SOA records, whose names are worth compressing, get their own types.
func toRR(r zonestore.Record) dns.RR {
	header := dns.RR_Header{Name: r.Owner, Rrtype: r.Type, Class: dns.ClassINET, Ttl: r.TTL, Rdlength: uint16(len(r.Data))}
	if r.Type == dns.TypeNS || r.Type == dns.TypeSOA {
		if rr, _, err := dns.UnpackRRWithHeader(header, []byte(r.Data), 0); err == nil {
			return rr
		}
	}
	return &dns.NULL{Hdr: header, Data: r.Data}
}
