package source

import (
	"context"
	"fmt"
	"strings"

	"github.com/miekg/dns"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/lists"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/zonefile"
)

// A nameReader gives a Receiver the names in the records of a whole zone.
type nameReader struct {
	zone string
	into Receiver
	// last is the owner of the last record.
	last string
	// cut is the longest name at or above the zone that has NS records.
	cut string
}

// add takes a record's owner, and the host if it is an NS record. Both are canonical.
func (r *nameReader) add(ctx context.Context, owner, host string) error {
	again := owner == r.last
	if again && host == "" {
		return nil
	}
	r.last = owner
	if host != "" && len(owner) > len(r.cut) && dnsname.IsSubDomain(owner, r.zone) {
		r.cut = owner
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	return r.into.Add(lists.Entry{Name: owner, Host: host, Again: again})
}

// visitor returns add for the records of a backend.
func (r *nameReader) visitor(ctx context.Context) func(dns.RR) error {
	var spelling, owner string
	return func(rr dns.RR) error {
		if !zonefile.Registers(rr.Header().Rrtype) {
			return nil
		}
		if rr.Header().Name != spelling {
			spelling, owner = rr.Header().Name, dnsname.OnTheWire(rr.Header().Name)
		}
		host := ""
		if ns, ok := rr.(*dns.NS); ok {
			host = strings.ToLower(ns.Ns)
		}
		return r.add(ctx, owner, host)
	}
}

func onlyDelegated(zone, holder string) string {
	return fmt.Sprintf("Zone %s: variants are not blocked, because %s only delegates it. "+
		"Serve the zone itself, or give a list of its names with \"registered\"", dnsname.Describe(zone), holder)
}
