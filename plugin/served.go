package plugin

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/coredns/coredns/plugin"
	"github.com/coredns/coredns/plugin/transfer"
	"github.com/miekg/dns"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/lists"
)

// A servedZone reads the registered labels from the plugin that serves them.
type servedZone struct {
	zone     *zone
	backends []transfer.Transferer
	// soa is the record itself of the last good load. The backends make a new one
	// for each version of a zone, even one that keeps its serial.
	soa *dns.SOA
}

// connect makes the served zones the registry, unless lists are, and tries the
// first load.
func (l *loader) connect(handlers []plugin.Handler, view string) {
	l.view = view
	if len(l.registered.paths) > 0 {
		return
	}
	var backends []transfer.Transferer
	for _, h := range handlers {
		if backend, ok := h.(transfer.Transferer); ok {
			backends = append(backends, backend)
		}
	}
	has := func(name string) bool {
		return slices.ContainsFunc(handlers, func(h plugin.Handler) bool { return h.Name() == name })
	}
	// auto disowns a zone until its file turns up. One that the operator named is
	// worth waiting for; of the two ccTLDs that the root implies, one may never come.
	mayTurnUp := !l.implied && has("auto")
	// A transfer makes dynupdate create its database, which a first start that goes
	// on to fail must not leave behind.
	tooEarly := has("dynupdate") && len(runningBlocks()) == 0

	for _, z := range l.zones {
		s := &servedZone{zone: z, backends: backends}
		j := &job{zones: []*zone{z}, served: true, stale: true, changed: s.changed}
		j.load = func(ctx context.Context) error { return s.load(ctx, l) }
		l.registryJobs = append(l.registryJobs, j)

		firstLoad := func() {
			if l.run(context.Background(), j); j.stale {
				s.waitOrGiveUp(mayTurnUp)
			}
		}
		if tooEarly {
			l.postponed = append(l.postponed, firstLoad)
		} else {
			firstLoad()
		}
	}
}

func (s *servedZone) waitOrGiveUp(mayTurnUp bool) {
	if _, err := s.currentSOA(); mayTurnUp || !errors.Is(err, transfer.ErrNotAuthoritative) {
		log.Infof("Zone %s: waiting for its data; until then, variants are not blocked", dnsname.Describe(s.zone.name))
		return
	}
	s.zone.awaited.Store(false)
	s.warnOfNoSource("nothing says which labels are registered")
}

func (s *servedZone) warnOfNoSource(why string) {
	log.Warningf("Zone %s: variants are not blocked, because %s. "+
		"Serve the zone in this block with file, auto, secondary or dynupdate, or list the names with registered",
		dnsname.Describe(s.zone.name), why)
}

// transfer starts one from the backend that answers for the zone: the first in
// the chain that has it, or a zone that encloses it.
func (s *servedZone) transfer(serial uint32) (<-chan []dns.RR, error) {
	for _, backend := range s.backends {
		for origin := s.zone.name; ; origin = dnsname.Parent(origin) {
			if records, err := backend.Transfer(origin, serial); !errors.Is(err, transfer.ErrNotAuthoritative) {
				return records, err
			}
			if origin == dnsname.Root {
				break
			}
		}
	}
	return nil, transfer.ErrNotAuthoritative
}

// each calls visit with the records of a transfer, which it must not change, and
// returns the SOA. The channel is always drained, or its sender would never end.
func (s *servedZone) each(serial uint32, visit func(dns.RR) error) (*dns.SOA, error) {
	records, err := s.transfer(serial)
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

// currentSOA is cheap while the serial stands: the backend then sends nothing else.
func (s *servedZone) currentSOA() (*dns.SOA, error) {
	var serial uint32
	if s.soa != nil {
		serial = s.soa.Serial
	}
	return s.each(serial, func(dns.RR) error { return nil })
}

func (s *servedZone) changed() bool {
	soa, err := s.currentSOA()
	return err != nil || soa != s.soa
}

func (s *servedZone) load(ctx context.Context, l *loader) error {
	return l.buildRegistries(ctx, []*zone{s.zone}, false, func(add func(lists.Entry) error) error {
		previous, cut := "", ""
		soa, err := s.each(0, func(rr dns.RR) error {
			owner := rr.Header().Name
			if rr.Header().Rrtype == dns.TypeNS && len(owner) > len(cut) && dnsname.IsSubDomain(strings.ToLower(owner), s.zone.name) {
				cut = owner
			}
			if owner == previous || !lists.Registers(rr) {
				return nil
			}
			previous = owner
			if err := ctx.Err(); err != nil {
				return err
			}
			return add(lists.Entry{Name: dnsname.OnTheWire(owner)})
		})
		switch {
		case err == nil:
			if len(cut) > len(soa.Hdr.Name) {
				s.warnOfNoSource("the served zone only delegates it")
			}
			s.soa = soa
			return nil
		case s.soa == nil && soa == nil:
			return errNotYet
		default:
			return fmt.Errorf("the served zone %s: %w", dnsname.Describe(s.zone.name), err)
		}
	})
}
