package relay

import (
	"context"
	"net/netip"
	"slices"
	"sync"
	"time"

	"github.com/miekg/dns"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/wakeup"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/xfr"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/zonestore"
)

// Secondaries is who gets the zone.
type Secondaries struct {
	// Notified may transfer it, from any port, and are told of each version.
	Notified []netip.AddrPort
	// Anyone lets every address transfer it.
	Anyone bool
	// Source is the address that a NOTIFY comes from, unless it is the zero value.
	Source netip.Addr
	// Bound holds the addresses that the server listens on.
	Bound []netip.Addr
}

// SourceFor returns the address to send a NOTIFY from, or the zero value to leave it to the system.
// A secondary takes one only from the address that it transfers from, which the system may not choose.
func (s Secondaries) SourceFor(to netip.Addr) netip.Addr {
	usable := slices.DeleteFunc(slices.Clone(s.Bound), func(from netip.Addr) bool {
		return from.IsUnspecified() || from.Is4() != to.Is4() || from.IsLoopback() != to.IsLoopback() || from.IsLinkLocalUnicast()
	})
	if s.Source.IsValid() || len(usable) != 1 {
		return s.Source
	}
	return usable[0]
}

// Add adds a secondary to be notified, unless it is there already.
func (s *Secondaries) Add(to netip.AddrPort) {
	if to = netip.AddrPortFrom(to.Addr().Unmap().WithZone(""), to.Port()); !slices.Contains(s.Notified, to) {
		s.Notified = append(s.Notified, to)
	}
}

// Allows reports whether an address may transfer the zone.
func (r *Relay) Allows(client netip.Addr) bool {
	return r.secondaries.Anyone || slices.ContainsFunc(r.secondaries.Notified, func(to netip.AddrPort) bool { return to.Addr() == client })
}

// Unfetched returns for how long each secondary has lacked the current version, or 0.
func (r *Relay) Unfetched() map[netip.AddrPort]time.Duration {
	waits := map[netip.AddrPort]time.Duration{}
	for _, to := range r.secondaries.Notified {
		waits[to] = r.progress.unfetched(to.Addr(), r.Current())
	}
	return waits
}

// progress knows how far each secondary has come. A transfer shows only its address, not its port.
type progress struct {
	mu sync.Mutex
	of map[netip.Addr]*standing
}

type standing struct {
	// number is that of the last version that it fetched.
	number uint64
	// behindSince is when it was first seen to lack a later one, or zero.
	behindSince time.Time
}

// watch starts to follow an address. One that is new has what the store says was sent to it.
func (p *progress) watch(address netip.Addr, store *zonestore.Store) {
	first := &standing{}
	_ = store.View(func(v zonestore.View) error {
		if v.Version != nil && v.WasSent(address) {
			first.number = v.Number
		}
		return nil
	})
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.of[address] == nil {
		p.of[address] = first
	}
}

func (p *progress) fetched(address netip.Addr, number uint64) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if s := p.of[address]; s != nil {
		*s = standing{number: max(s.number, number)}
	}
}

// unfetched is 0 only if the address lacks nothing.
func (p *progress) unfetched(address netip.Addr, current *zonestore.Version) time.Duration {
	p.mu.Lock()
	defer p.mu.Unlock()
	s := p.of[address]
	if s == nil || current == nil || s.number >= current.Number {
		return 0
	}
	if s.behindSince.IsZero() {
		s.behindSince = time.Now()
	}
	return max(time.Since(s.behindSince), 1)
}

// The wait before a NOTIFY is repeated doubles from the first to the last of these.
const (
	firstNotifyWait = time.Second
	lastNotifyWait  = time.Minute
)

// notifyPatience is how long a secondary may be behind before a failed NOTIFY gets a warning.
const notifyPatience = 2 * time.Second

// keepNotifying tells one secondary of the current version, and of each new one, until it has fetched it.
func (r *Relay) keepNotifying(ctx context.Context, to netip.AddrPort, newVersion wakeup.Signal) {
	client := xfr.Client{Address: to, Source: r.secondaries.SourceFor(to.Addr())}
	// If another secondary has the same address, its transfer says nothing about this one.
	shared := slices.ContainsFunc(r.secondaries.Notified, func(other netip.AddrPort) bool { return other != to && other.Addr() == to.Addr() })
	warned := false
	for ctx.Err() == nil {
		v := r.Current()
		round, endRound := context.WithCancel(ctx)
		go func() {
			defer endRound()
			select {
			case <-newVersion:
			case <-round.Done():
			}
		}()
		answered := false
		for wait := firstNotifyWait; v != nil && round.Err() == nil; wait = min(2*wait, lastNotifyWait) {
			behind := r.progress.unfetched(to.Addr(), v)
			if behind == 0 && wait > firstNotifyWait && (answered || !shared) {
				break
			}
			try, endTry := context.WithTimeout(round, wait)
			err := client.Notify(try, toWire(v.SOA))
			if answered = answered || err == nil; err != nil && try.Err() == nil && !warned && behind > notifyPatience {
				r.log.Warningf("Zone %s: %s does not accept our NOTIFY, so changes reach it late: %s", dnsname.Describe(r.apex), to, err)
				warned = true
			}
			<-try.Done()
			endTry()
		}
		warned = warned && !answered
		<-round.Done()
	}
}

func toWire(r zonestore.Record) xfr.Record {
	owner := make([]byte, len(r.Owner)+1)
	size, _ := dns.PackDomainName(r.Owner, owner, 0, nil, false) // it was unpacked from the wire
	return xfr.Record{Owner: owner[:size], Type: r.Type, Class: dns.ClassINET, TTL: r.TTL, Data: []byte(r.Data)}
}
