package traffic

import (
	"bytes"
	"cmp"
	"container/list"
	"net/netip"
	"slices"
	"time"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/ip6defrag"
	"github.com/gopacket/gopacket/layers"
)

const (
	// fragmentLifetime is how long Linux waits for the rest of an IPv4 packet.
	fragmentLifetime  = 30 * time.Second
	maxFragmentOctets = 8 << 20
	// fragmentOverhead is at least the memory of a fragment, apart from its data.
	fragmentOverhead = 1024
)

// A fragment is what an IP header says about a part of a packet.
type fragment struct {
	id uint32
	// offset is in units of eight octets.
	offset uint16
	more   bool
}

type reassemblyKey struct {
	source, destination netip.Addr
	layer               gopacket.LayerType
	id                  uint32
}

// A reassembly is the fragments of one packet.
type reassembly struct {
	key     reassemblyKey
	started time.Time
	octets  int
	// parts serves IPv4 too, which cuts packets by the same rules. Each packet has its
	// own, because gopacket's defragmenters have no limit on their memory.
	parts *ip6defrag.IPv6Defragmenter
	// first is nil until the first fragment has come. position is its place in the file.
	first    *packet
	position int
}

// fragments puts IP packets together, in bounded memory.
type fragments struct {
	// queue holds each *reassembly, the oldest first.
	queue  list.List
	byKey  map[reassemblyKey]*list.Element
	octets int
}

// add takes a fragment. If that completes its packet, add puts the whole in p and returns true.
func (all *fragments) add(p *packet, f *fragment, position int) (complete bool) {
	element := all.find(p, f)
	r, data := element.Value.(*reassembly), slices.Clone(p.data)
	r.octets += len(data) + fragmentOverhead
	all.octets += len(data) + fragmentOverhead
	if f.offset == 0 && r.first == nil {
		first := *p
		first.data, first.whyShort = data, cmp.Or(p.whyShort, causeMissingFragment)
		r.first, r.position = &first, position
	}
	if p.missing > 0 {
		return false
	}
	whole := r.parts.DefragIPv6(&noHeader, &layers.IPv6Fragment{BaseLayer: layers.BaseLayer{Payload: data}, FragmentOffset: f.offset, MoreFragments: f.more})
	if whole == nil {
		return false
	}
	all.remove(element)
	p.data = whole.Payload
	return true
}

var noHeader layers.IPv6

func (all *fragments) find(p *packet, f *fragment) *list.Element {
	key := reassemblyKey{p.source, p.destination, p.layer, f.id}
	if element := all.byKey[key]; element != nil {
		// Another first fragment shows that the sender has used the ID again.
		if first := element.Value.(*reassembly).first; f.offset > 0 || first == nil || bytes.Equal(first.data, p.data) {
			return element
		}
	}
	if all.byKey == nil {
		all.byKey = map[reassemblyKey]*list.Element{}
	}
	all.byKey[key] = all.queue.PushBack(&reassembly{key: key, started: p.time, parts: ip6defrag.NewIPv6Defragmenter()})
	return all.byKey[key]
}

// hasExpired reports whether the oldest packet should be given up.
func (all *fragments) hasExpired(now time.Time) bool {
	oldest := all.queue.Front()
	return oldest != nil && (all.octets > maxFragmentOctets || now.Sub(oldest.Value.(*reassembly).started).Abs() > fragmentLifetime)
}

func (all *fragments) dropOldest() *reassembly { return all.remove(all.queue.Front()) }

func (all *fragments) remove(element *list.Element) *reassembly {
	r := all.queue.Remove(element).(*reassembly)
	all.octets -= r.octets
	if all.byKey[r.key] == element {
		delete(all.byKey, r.key)
	}
	return r
}
