package source

import (
	"errors"

	"github.com/miekg/dns"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
)

// A Backend is a plugin that answers queries, as far as a Served source cares.
type Backend struct {
	Name string
	// Transfer is that of CoreDNS's transfer.Transferer, but says ErrNoZone for a
	// zone that the plugin does not have. It is nil if the plugin cannot list its names.
	Transfer func(origin string, serial uint32) (<-chan []dns.RR, error)
	// FallsThrough is set if the next backend answers for names that this one lacks.
	FallsThrough bool
}

// Has reports whether the backend claims the zone, or one that holds it.
func (b Backend) Has(zone string) bool {
	_, err := b.walk(zone, 0, func(dns.RR) error { return nil })
	return !errors.Is(err, ErrNoZone)
}

// walk calls visit with the records of the closest zone that holds the given one,
// and returns its SOA. The channel is always drained, or its sender would never end.
func (b Backend) walk(zone string, serial uint32, visit func(dns.RR) error) (*dns.SOA, error) {
	if b.Transfer == nil {
		return nil, ErrNoZone
	}
	records, err := b.Transfer(zone, serial)
	for errors.Is(err, ErrNoZone) && zone != dnsname.Root {
		zone = dnsname.Parent(zone)
		records, err = b.Transfer(zone, serial)
	}
	if err != nil {
		return nil, err
	}
	var soa *dns.SOA
	for batch := range records {
		for _, rr := range batch {
			if soa == nil {
				soa, _ = rr.(*dns.SOA)
			}
			if err == nil {
				err = visit(rr)
			}
		}
	}
	if err == nil && soa == nil {
		err = errors.New("it has no SOA")
	}
	return soa, err
}
