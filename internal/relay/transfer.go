package relay

import (
	"cmp"
	"fmt"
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
// send the records of each message. There must be a current version.
func (r *Relay) Transfer(to netip.Addr, from *uint32, send func([]dns.RR) error) error {
	out := batcher{send: send}
	var version *zonestore.Version
	var isNews, wasSent bool
	kind := "the whole zone"
	err := r.store.View(func(v zonestore.View) error {
		version, wasSent = v.Version, v.WasSent(to)
		isNews = from == nil || xfr.IsNewer(v.SOA.Serial(), *from)
		var changes *zonestore.Changes
		switch {
		case from == nil:
		case isNews:
			changes = v.ChangesSince(*from, to)
		case *from != v.SOA.Serial() || wasSent:
			return nil // the SOA alone says that there is nothing newer (RFC 1995, section 2)
		}
		if changes == nil {
			return cmp.Or(out.add(v.SOA), v.EachServed(out.add))
		}
		kind = fmt.Sprintf("the changes from serial %d", *from)
		return out.add(slices.Concat([]zonestore.Record{v.SOA, changes.From}, changes.Deleted, []zonestore.Record{v.SOA}, changes.Added)...)
	})
	if err != nil {
		return err
	}
	// A secondary drops a zone that is not newer than its own, so that must not count as sent. The mark
	// comes before the last message, after which the secondary may ask again at once. If it cannot be
	// written, the secondary only gets the whole zone next time.
	if isNews && !wasSent {
		_ = r.store.MarkSent(version.Number, to)
	}
	if err := out.end(version.SOA); err != nil || !isNews {
		return err
	}
	r.progress.fetched(to, version.Number)
	r.log.Infof("Zone %s: sent serial %d to %s, as %s", dnsname.Describe(r.apex), version.SOA.Serial(), to, kind)
	return nil
}

// A batcher sends records as messages fill.
type batcher struct {
	send    func([]dns.RR) error
	records []dns.RR
	size    int
}

func (b *batcher) add(records ...zonestore.Record) error {
	const header = 11
	for _, r := range records {
		size := len(r.Owner) + header + len(r.Data)
		if b.size > 0 && b.size+size > messageSize {
			if err := b.send(b.records); err != nil {
				return err
			}
			b.records, b.size = make([]dns.RR, 0, cap(b.records)), 0
		}
		b.records, b.size = append(b.records, toRR(r)), b.size+size
	}
	return nil
}

// end sends the last message.
func (b *batcher) end(soa zonestore.Record) error {
	if err := b.add(soa); err != nil {
		return err
	}
	return b.send(b.records)
}

// toRR leaves a record's data as it is, in the type that miekg/dns packs without looking.
// Only NS and SOA records, whose names are worth compressing, get their own types.
func toRR(r zonestore.Record) dns.RR {
	header := dns.RR_Header{Name: r.Owner, Rrtype: r.Type, Class: dns.ClassINET, Ttl: r.TTL, Rdlength: uint16(len(r.Data))}
	switch r.Type {
	case dns.TypeNS:
		if host, end, err := dns.UnpackDomainName([]byte(r.Data), 0); err == nil && end == len(r.Data) {
			return &dns.NS{Hdr: header, Ns: host}
		}
	case dns.TypeSOA:
		if soa, _, err := dns.UnpackRRWithHeader(header, []byte(r.Data), 0); err == nil {
			return soa
		}
	}
	return &dns.NULL{Hdr: header, Data: r.Data}
}
