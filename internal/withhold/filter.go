// Package withhold decides which labels leave a zone on its way to the signer, and
// holds the guards on that. Transfers, the relay and the exports all ask it.
package withhold

import (
	"maps"
	"slices"
	"strings"

	"github.com/miekg/dns"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/judge"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/zonefile"
)

// A Filter works out what to withhold from one version of a zone, in a transfer
// or in a file. Give Survey every record, in any order, and then call Select.
type Filter struct {
	apex  string
	zones zoneSet
	// candidates holds the names whose verdict and action call for withholding, and
	// protected the names that must stay whatever their verdict.
	candidates, protected map[string]struct{}
	wildcards             map[string]struct{}
	signed, digest        bool
	lastOwner             string
}

// NewFilter starts on the zone whose SOA is at apex. Each name is judged by the
// longest of zones that it lies beneath.
func NewFilter(apex string, zones []*judge.Zone) *Filter {
	f := &Filter{
		apex: apex, zones: newZoneSet(zones),
		candidates: map[string]struct{}{}, protected: map[string]struct{}{}, wildcards: map[string]struct{}{},
	}
	f.Protect(apex)
	for _, name := range f.zones.names {
		f.Protect(name)
	}
	return f
}

// Protect keeps the labels that hold a canonical name from being withheld.
func (f *Filter) Protect(name string) {
	for ; name != dnsname.Root; name = dnsname.Parent(name) {
		f.protected[name] = struct{}{}
	}
}

// Survey takes note of a record's Owner, Type, Host and Covered.
func (f *Filter) Survey(r *zonefile.Record) {
	switch r.Type {
	case dns.TypeRRSIG:
		f.signed = f.signed || ShowsSigned(r.Covered)
		return
	case dns.TypeNSEC3:
		return // its owner is a hash
	case dns.TypeZONEMD:
		f.digest = f.digest || r.Owner == f.apex
	case dns.TypeNS:
		if r.Host != "" && (r.Owner == f.apex || slices.Contains(f.zones.names, r.Owner)) {
			f.Protect(r.Host)
		}
	}
	if r.Owner == f.lastOwner || !dnsname.IsSubDomain(f.apex, r.Owner) {
		return
	}
	f.lastOwner = r.Owner
	if strings.HasPrefix(r.Owner, "*.") {
		f.wildcards[r.Owner] = struct{}{}
	}
	if zone, verdict := f.zones.fault(r.Owner); zone != nil && zone.Action(verdict).Denies() {
		f.candidates[faultyName(zone, r.Owner)] = struct{}{}
	}
}

// Select decides. If there are more candidates than limit, it withholds only those
// that are among the previous names, which were withheld from an earlier version.
func (f *Filter) Select(limit int, previous []string) *Selection {
	withheldBefore := map[string]bool{}
	for _, name := range previous {
		withheldBefore[name] = true
	}
	s := &Selection{Signed: f.signed, apex: f.apex, names: map[string]struct{}{}}
	for name := range f.candidates {
		if _, protected := f.protected[name]; protected {
			s.Spared = append(s.Spared, name)
			delete(f.candidates, name)
		}
	}
	slices.Sort(s.Spared)
	s.Candidates = len(f.candidates)
	s.OverLimit = !s.Signed && s.Candidates > limit
	for name := range f.candidates {
		if !s.Signed && (!s.OverLimit || withheldBefore[name]) {
			s.names[name] = struct{}{}
		}
	}
	for _, name := range slices.Sorted(maps.Keys(s.names)) {
		zone, verdict := f.zones.fault(name)
		s.Withheld = append(s.Withheld, Withheld{Name: name, Zone: zone.Name, Violation: verdict.Violation})
		for above := name; above != dnsname.Root; {
			above = dnsname.Parent(above)
			wildcard := dnsname.Join("*", above)
			if _, found := f.wildcards[wildcard]; found && !slices.Contains(s.Wildcards, wildcard) {
				s.Wildcards = append(s.Wildcards, wildcard)
			}
		}
	}
	s.DropsDigest = f.digest && len(s.Withheld) > 0
	return s
}
