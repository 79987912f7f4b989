// Package judge reaches the verdict on a domain name. The plugin and the command
// both go through it, so they cannot disagree.
package judge

import (
	"errors"
	"slices"
	"strings"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/seniority"
)

// maxLabel is the most octets in a label. Only a typed name can have more.
const maxLabel = 63

// An Outcome is a verdict in one word, as the command and the metadata give it.
type Outcome string

// The outcomes. Valid and ASCII pass.
const (
	Valid   Outcome = "valid"
	ASCII   Outcome = "ascii" // a plain ASCII label, which is not judged
	Invalid Outcome = "invalid"
	Blocked Outcome = "blocked"
)

// A Verdict is what a zone makes of a name.
type Verdict struct {
	Outcome Outcome
	// Label is the label that decided, as the name spells it.
	Label string
	// Violation is nil if the name passes.
	Violation *idnpolicy.Error
	// Allowed is set if the label passes because it is on the allow list.
	Allowed bool
	// Registered is set for a violation by a label that is registered.
	Registered bool
}

// A Zone is everything that decides the verdicts under one zone. Treat it as
// immutable: to change something, change a copy.
type Zone struct {
	// Name is canonical. The root stands for "no zone in particular".
	Name string
	Rules
	Registry *idnpolicy.Registry
	// Ranking has the juniors, under any action. Ranked sets it.
	seniority.Ranking
}

// Judge returns the verdict on a name from miekg/dns, in any case, that lies
// strictly beneath the zone. A name that passes costs no allocation.
func (z *Zone) Judge(name string) Verdict {
	deeper, label := dnsname.CutLast(dnsname.TrimZone(name, z.Name))
	verdict := z.judgeLabel(name[len(deeper):], label, true)
	for z.AllLabels && verdict.Violation == nil && deeper != "" {
		deeper, label = dnsname.CutLast(deeper)
		if deep := z.judgeLabel(name[len(deeper):], label, false); deep.Violation != nil {
			return deep
		}
	}
	return verdict
}

// InvalidLabel returns what makes a registered label invalid here, or nil if it is
// valid, allowed or not judged. A wildcard is nobody's site, and does not count.
func (z *Zone) InvalidLabel(label string) *idnpolicy.Error {
	if verdict := z.Judge(dnsname.Join(label, z.Name)); verdict.Outcome == Invalid && label != "*" {
		return verdict.Violation
	}
	return nil
}

// CountInvalid counts the registered labels for which InvalidLabel is not nil.
func (z *Zone) CountInvalid() (count int) {
	for label := range z.Registry.Labels() {
		if z.InvalidLabel(label) != nil {
			count++
		}
	}
	return count
}

// judgeLabel judges the label that starts name. direct means right under the zone.
func (z *Zone) judgeLabel(name, label string, direct bool) Verdict {
	octets := dnsname.Unescape(label)
	// miekg/dns escapes every octet above 0x7F, so only a shortened label has any.
	raw := len(octets) < len(label) && !dnsname.IsASCII(octets)
	judged := dnsname.HasACEPrefix(octets) || raw || direct && z.CheckASCII || len(octets) > maxLabel
	if !judged || octets == "" || octets[0] == '_' {
		return Verdict{Outcome: ASCII, Label: label}
	}
	if z.Allow.covers(name, len(label)) {
		return Verdict{Outcome: Valid, Label: label, Allowed: true}
	}

	var err error
	switch {
	case raw:
		_, err = idnpolicy.ToUnicode(octets)
	case direct:
		err = z.Registry.Check(octets)
	default:
		err = idnpolicy.Check(octets, z.Policies...)
	}
	violation, refused := errors.AsType[*idnpolicy.Error](err)
	if !refused || z.holdsAZone(name) {
		return Verdict{Outcome: Valid, Label: label}
	}
	if violation.Rule == idnpolicy.RuleVariant || violation.Rule == idnpolicy.RuleCollision {
		return Verdict{Outcome: Blocked, Label: label, Violation: violation, Registered: violation.Rule == idnpolicy.RuleCollision}
	}
	return Verdict{Outcome: Invalid, Label: label, Violation: violation, Registered: direct && z.Registry.Contains(label)}
}

// holdsAZone reports whether a configured zone lies at or beneath name. Resolvers
// take a denial of name for a denial of that zone too (RFC 8020).
func (z *Zone) holdsAZone(name string) bool {
	return slices.ContainsFunc(z.ConfiguredZones, func(zone string) bool {
		return dnsname.IsSubDomain(strings.ToLower(name), zone)
	})
}
