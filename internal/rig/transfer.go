//go:build unix

package rig

import (
	"slices"
	"time"

	"github.com/miekg/dns"
)

// Registration returns an update of भारत that delegates a name, which may be in Unicode.
func Registration(name string) *dns.Msg {
	update := new(dns.Msg).SetUpdate(Bharat)
	update.Insert(delegation(name))
	return update
}

// Deletion returns the update that undoes Registration.
func Deletion(name string) *dns.Msg {
	update := new(dns.Msg).SetUpdate(Bharat)
	update.Remove(delegation(name))
	return update
}

func delegation(name string) []dns.RR {
	return []dns.RR{&dns.NS{Hdr: dns.RR_Header{Name: ASCII(name), Rrtype: dns.TypeNS, Class: dns.ClassINET, Ttl: 3600}, Ns: "ns.example."}}
}

// Update sends an update that a server must accept.
func Update(to Peer, update *dns.Msg) {
	to.t.Helper()
	if reply := to.Exchange("tcp", update); reply.Rcode != dns.RcodeSuccess {
		to.t.Fatalf("the update got %s:\n%v", dns.RcodeToString[reply.Rcode], update)
	}
}

// Transfer returns the records that a server gives for an AXFR or IXFR query. The key may be nil.
func Transfer(from Peer, query *dns.Msg, key *Key) ([]dns.RR, error) {
	transfer := dns.Transfer{ReadTimeout: time.Minute}
	if key != nil {
		transfer.TsigSecret = key.Sign(query)
	}
	envelopes, err := transfer.In(query, from.Address)
	if err != nil {
		return nil, err
	}
	var records []dns.RR
	for envelope := range envelopes {
		records, err = append(records, envelope.RR...), envelope.Error
	}
	return records, err
}

// AXFR returns all of भारत, with its SOA at both ends. The key may be nil.
func AXFR(from Peer, key *Key) []dns.RR {
	from.t.Helper()
	records, err := Transfer(from, new(dns.Msg).SetAxfr(Bharat), key)
	Must(from.t, err)
	return records
}

// HasOwner reports whether a record belongs to a name, which may be in Unicode.
func HasOwner(records []dns.RR, name string) bool {
	name = ASCII(name)
	return slices.ContainsFunc(records, func(rr dns.RR) bool { return dns.CanonicalName(rr.Header().Name) == name })
}
