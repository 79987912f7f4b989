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

// A recordReader turns the records of a transfer into the names of one zone.
type recordReader struct {
	zone string
	into Receiver
	// owner is the last owner as the record spelled it, and name its canonical form.
	owner, name string
	// cut is the longest name at or above the zone that has NS records.
	cut string
}

func (r *recordReader) add(ctx context.Context, rr dns.RR) error {
	if !zonefile.Registers(rr) {
		return nil
	}
	isNew := rr.Header().Name != r.owner
	if isNew {
		r.owner, r.name = rr.Header().Name, dnsname.OnTheWire(rr.Header().Name)
	}
	entry := lists.Entry{Name: r.name, Again: !isNew}
	if ns, ok := rr.(*dns.NS); ok {
		entry.Host = strings.ToLower(ns.Ns)
		if len(r.name) > len(r.cut) && dnsname.IsSubDomain(r.name, r.zone) {
			r.cut = r.name
		}
	} else if !isNew {
		return nil
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	return r.into.Add(entry)
}

// warnings tells of a zone that is cut off from the transferred one, whose apex is given.
func (r *recordReader) warnings(apex, holder string) []string {
	if len(r.cut) <= len(apex) {
		return nil
	}
	return []string{onlyDelegated(r.zone, holder)}
}

func onlyDelegated(zone, holder string) string {
	return fmt.Sprintf("Zone %s: variants are not blocked, because %s only delegates it. "+
		"Serve the zone itself, or give a list of its names with \"registered\"", dnsname.Describe(zone), holder)
}
