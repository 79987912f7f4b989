package plugin

import (
	"errors"
	"slices"

	"github.com/coredns/coredns/plugin"
	"github.com/coredns/coredns/plugin/transfer"
	"github.com/miekg/dns"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/judge"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/source"
)

// A chain is the plugins of a server block, in the order in which a query meets them.
type chain []plugin.Handler

func (c chain) has(name string) bool {
	return slices.ContainsFunc(c, func(h plugin.Handler) bool { return h.Name() == name })
}

// forTransfers returns the plugin to pass a transfer to, in place of next. It leads
// round minimal, which would let only the last message of the transfer through.
func (c chain) forTransfers(next plugin.Handler) plugin.Handler {
	if i := slices.IndexFunc(c, func(h plugin.Handler) bool { return h.Name() == "transfer" }); i >= 0 && c.has("minimal") {
		return c[i]
	}
	return next
}

// backends returns the plugins that may answer a query for a name in zone.
func (c chain) backends(zone string) []source.Backend {
	var found []source.Backend
	for _, h := range c {
		transferer, canTransfer := h.(transfer.Transferer)
		origins := originsOf(h)
		if !canTransfer && !slices.Contains(backends, h.Name()) || !overlaps(origins, zone) {
			continue
		}
		backend := source.Backend{Name: h.Name(), FallsThrough: overlaps(fallthroughZones(h), zone) || judge.Governing(origins, zone) < 0}
		if canTransfer {
			backend.Transfer = transferOf(transferer)
		}
		found = append(found, backend)
	}
	return found
}

// mayServe is false only if it is certain that no plugin will ever transfer the zone.
func (c chain) mayServe(zone string) bool {
	return slices.ContainsFunc(c.backends(zone), func(b source.Backend) bool {
		// auto and a catalog find zones later, and dynupdate must not be asked yet.
		return b.Transfer != nil && (b.Name != "file" || b.Has(zone))
	})
}

func transferOf(t transfer.Transferer) func(string, uint32) (<-chan []dns.RR, error) {
	return func(origin string, serial uint32) (<-chan []dns.RR, error) {
		records, err := t.Transfer(origin, serial)
		if errors.Is(err, transfer.ErrNotAuthoritative) {
			return nil, source.ErrNoZone
		}
		return records, err
	}
}

// originsOf returns the zones outside which a plugin answers nothing. auto would
// transfer any file in its directory, even one for a zone outside its origins.
func originsOf(h plugin.Handler) []string {
	if auto, ok := h.(interface{ Origins() []string }); ok {
		return auto.Origins()
	}
	return []string{dnsname.Root}
}

// overlaps reports whether any of the zones holds zone, or lies in it.
func overlaps(zones []string, zone string) bool {
	return slices.ContainsFunc(zones, func(other string) bool {
		return dnsname.IsSubDomain(other, zone) || dnsname.IsSubDomain(zone, other)
	})
}
