package withhold

import (
	"fmt"
	"maps"
	"slices"

	"github.com/miekg/dns"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/zonefile"
)

// Withheld is a label that is left out, with all that lies beneath it.
type Withheld struct {
	// Name is the label's canonical name, and Zone the zone that judged it.
	Name, Zone string
	Violation  *idnpolicy.Error
}

// A Selection says which records of a zone go out. It is immutable.
type Selection struct {
	// Withheld is in the order of the names.
	Withheld []Withheld
	// Candidates counts the labels that would be withheld but for Signed and OverLimit.
	Candidates int
	// Signed means that nothing is withheld, and OverLimit that nothing new is.
	Signed, OverLimit bool
	// Spared is the names that stay only because a zone needs them.
	Spared []string
	// Wildcards is the owners that would answer for withheld names.
	Wildcards []string
	// DropsDigest is set if the zone's ZONEMD is left out.
	DropsDigest bool

	apex  string
	names map[string]struct{}
}

// Names returns the canonical names of the withheld labels, or none for a nil selection.
func (s *Selection) Names() []string {
	if s == nil {
		return nil
	}
	return slices.Sorted(maps.Keys(s.names))
}

// Withholds reports whether a canonical name is at or beneath a withheld label.
func (s *Selection) Withholds(name string) bool {
	for ; len(s.names) > 0 && len(name) > len(s.apex); name = dnsname.Parent(name) {
		if _, found := s.names[name]; found {
			return true
		}
	}
	return false
}

// Keeps reports whether a record goes out.
func (s *Selection) Keeps(r *zonefile.Record) bool {
	if r.Type == dns.TypeZONEMD && r.Owner == s.apex {
		return !s.DropsDigest
	}
	return !s.Withholds(r.Owner)
}

// Warnings returns what an operator should know, apart from Signed and OverLimit.
func (s *Selection) Warnings() []string {
	var warnings []string
	for _, name := range s.Spared {
		warnings = append(warnings, fmt.Sprintf("%s is not withheld, because it holds a configured zone or one of the zone's own name servers; add it to the allow list", dnsname.Describe(name)))
	}
	for _, name := range s.Wildcards {
		warnings = append(warnings, fmt.Sprintf("the wildcard %s will answer for withheld names, so they will not get NXDOMAIN", dnsname.Describe(name)))
	}
	if s.DropsDigest {
		warnings = append(warnings, "the ZONEMD record is left out, because it does not match the filtered zone; let the signer make a new one")
	}
	return warnings
}
