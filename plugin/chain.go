package plugin

import (
	"errors"
	"reflect"
	"slices"

	"github.com/coredns/coredns/plugin"
	"github.com/coredns/coredns/plugin/pkg/fall"
	"github.com/coredns/coredns/plugin/transfer"
	"github.com/miekg/dns"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/source"
)

// A chain is the plugins of a server block, in the order in which a query meets them.
type chain []plugin.Handler

func (c chain) has(name string) bool {
	return slices.ContainsFunc(c, func(h plugin.Handler) bool { return h.Name() == name })
}

// backends returns the plugins that may answer a query for a name in zone.
func (c chain) backends(zone string) []source.Backend {
	var found []source.Backend
	for _, h := range c {
		transferer, canTransfer := h.(transfer.Transferer)
		if !canTransfer && !slices.Contains(backends, h.Name()) || !hasOrigin(h, zone) {
			continue
		}
		backend := source.Backend{Name: h.Name(), FallsThrough: fallsThrough(h, zone)}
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

// hasOrigin is false for auto if the zone is outside its origins. It then answers
// no query for the zone, though it would transfer any file in its directory.
func hasOrigin(h plugin.Handler, zone string) bool {
	auto, ok := h.(interface{ Origins() []string })
	return !ok || overlaps(auto.Origins(), zone)
}

// fallsThrough looks for the field in which CoreDNS's plugins keep fallthrough.
// No interface tells it, and naming their types would link them all in.
func fallsThrough(h plugin.Handler, zone string) bool {
	value := reflect.Indirect(reflect.ValueOf(h))
	if value.Kind() != reflect.Struct {
		return false
	}
	field := value.FieldByName("Fall")
	if !field.IsValid() {
		return false
	}
	setting, _ := reflect.TypeAssert[fall.F](field)
	return overlaps(setting.Zones, zone)
}

// overlaps reports whether any of the zones holds zone, or lies in it.
func overlaps(zones []string, zone string) bool {
	return slices.ContainsFunc(zones, func(other string) bool {
		return dnsname.IsSubDomain(other, zone) || dnsname.IsSubDomain(zone, other)
	})
}
