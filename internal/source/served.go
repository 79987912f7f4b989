package source

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/miekg/dns"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/wakeup"
)

// Served is the Source that reads a zone from the plugins that answer for it.
type Served struct {
	zone     string
	backends []Backend
	expected bool
	notified wakeup.Signal
	// soas holds, for each backend, the SOA record itself of the last good load.
	// The backends make a new one for each version of a zone, even one that keeps its serial.
	soas []*dns.SOA
}

// NewServed takes the backends in the order in which a query reaches them. If the
// zone is expected, one that no backend has yet is ErrNotYet, and not ErrNoZone.
func NewServed(zone string, backends []Backend, expected bool) *Served {
	return &Served{zone: zone, backends: backends, expected: expected, notified: wakeup.New()}
}

// Zones implements Source.
func (s *Served) Zones() []string { return []string{s.zone} }

// Notify says that a backend may have a new version of the zone.
func (s *Served) Notify() { s.notified.Send() }

// Notified implements Notified.
func (s *Served) Notified() <-chan struct{} { return s.notified }

// Fetch implements Source.
func (s *Served) Fetch(ctx context.Context, all bool, into Receiver) (Update, error) {
	began := time.Now()
	update, err := Update{}, error(nil)
	if all || s.changed() {
		update, err = s.readAll(ctx, into)
	}
	// However many notifications come, following them takes at most a tenth of one core.
	update.Rest = 10 * time.Since(began)
	return update, err
}

// changed is cheap while a serial stands: the backend then sends nothing but the SOA.
func (s *Served) changed() bool {
	if s.soas == nil {
		return true
	}
	for i, backend := range s.backends {
		var serial uint32
		if s.soas[i] != nil {
			serial = s.soas[i].Serial
		}
		soa, _ := backend.walk(s.zone, serial, func(dns.RR) error { return nil })
		if soa != s.soas[i] {
			return true
		}
		if soa != nil && !backend.FallsThrough {
			break
		}
	}
	return false
}

func (s *Served) readAll(ctx context.Context, into Receiver) (Update, error) {
	update, soas := Update{Whole: true}, make([]*dns.SOA, len(s.backends))
	into.Begin()
	for i, backend := range s.backends {
		if backend.Transfer == nil {
			update.Warnings = append(update.Warnings, fmt.Sprintf("Zone %s: %s may answer for names that do not count as registered, "+
				`so one of them could be denied as a variant. Give a list of all names with "registered", or use "primary"`,
				dnsname.Describe(s.zone), backend.Name))
			continue
		}
		reader := nameReader{zone: s.zone, into: into}
		soa, err := backend.walk(s.zone, 0, reader.visitor(ctx))
		switch {
		case errors.Is(err, ErrNoZone):
			continue
		case err != nil && soa == nil && s.soas == nil:
			return Update{}, ErrNotYet
		case err != nil:
			return Update{}, fmt.Errorf("the zone %s that %s serves: %w", dnsname.Describe(s.zone), backend.Name, err)
		}
		soas[i] = soa
		if update.Serial == nil {
			update.Serial = new(soa.Serial)
			if update.Delegated = len(reader.cut) > len(soa.Hdr.Name); update.Delegated {
				update.Warnings = append(update.Warnings, onlyDelegated(s.zone, "the served zone"))
			}
		}
		if !backend.FallsThrough {
			break
		}
	}
	switch {
	case update.Serial != nil:
		s.soas = soas
		return update, nil
	case s.soas != nil:
		return Update{}, fmt.Errorf("no plugin of the block serves the zone %s any more", dnsname.Describe(s.zone))
	case s.expected:
		return Update{}, ErrNotYet
	}
	return Update{}, ErrNoZone
}
