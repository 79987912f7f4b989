package source

import (
	"net/netip"
	"slices"
	"sync"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
)

// An Upstream is a list of primaries, and the labels that they have given us. It
// outlives the sources that read it, so a reload of the Corefile needs no new
// transfer. It is safe for concurrent use.
type Upstream struct {
	addresses []netip.AddrPort

	mu sync.Mutex
	// wanted holds the zones of all its sources, so that one transfer can serve several.
	wanted  []string
	mirrors map[string]*mirror // by apex
	holders map[string]*mirror // by zone: the one that it was last found in
}

// NewUpstream takes the primaries in the order in which they are tried.
func NewUpstream(addresses []netip.AddrPort) *Upstream {
	return &Upstream{addresses: addresses, mirrors: map[string]*mirror{}, holders: map[string]*mirror{}}
}

func (u *Upstream) want(zone string) {
	u.mu.Lock()
	defer u.mu.Unlock()
	if !slices.Contains(u.wanted, zone) {
		u.wanted = append(u.wanted, zone)
	}
}

func (u *Upstream) wantedWithin(apex string) []string {
	u.mu.Lock()
	defer u.mu.Unlock()
	return slices.DeleteFunc(slices.Clone(u.wanted), func(zone string) bool { return !dnsname.IsSubDomain(apex, zone) })
}

func (u *Upstream) mirrorOf(apex string) *mirror {
	u.mu.Lock()
	defer u.mu.Unlock()
	if u.mirrors[apex] == nil {
		u.mirrors[apex] = newMirror(apex)
	}
	return u.mirrors[apex]
}

// holderOf returns the mirror that has a zone's labels, or nil.
func (u *Upstream) holderOf(zone string) *mirror {
	u.mu.Lock()
	defer u.mu.Unlock()
	return u.holders[zone]
}

func (u *Upstream) setHolder(zone string, m *mirror) {
	u.mu.Lock()
	defer u.mu.Unlock()
	u.holders[zone] = m
}
