package judge

import (
	"fmt"
	"slices"
	"strings"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy"
	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy/lgr"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/textfile"
)

// LoadRulesets reads RFC 7940 files.
func LoadRulesets(paths []string, open textfile.Opener) ([]*idnpolicy.Policy, error) {
	var policies []*idnpolicy.Policy
	for _, path := range paths {
		file, err := open(path)
		if err != nil {
			return nil, err
		}
		policy, err := lgr.Load(file, path)
		_ = file.Close()
		if err != nil {
			return nil, err
		}
		policies = append(policies, policy)
	}
	return policies, nil
}

func defaultPolicies(zone string) []*idnpolicy.Policy {
	switch {
	case dnsname.IsSubDomain(TeluguTLD, zone):
		return []*idnpolicy.Policy{idnpolicy.Telugu()}
	case dnsname.IsSubDomain(DogriTLD, zone):
		return []*idnpolicy.Policy{idnpolicy.Dogri()}
	default:
		return []*idnpolicy.Policy{idnpolicy.Telugu(), idnpolicy.Dogri()}
	}
}

// BuiltInNames lists the names that BuiltIn knows.
func BuiltInNames() []string { return []string{"telugu", "dogri", "devanagari"} }

// BuiltIn returns the policy that an operator named.
func BuiltIn(name string) (*idnpolicy.Policy, error) {
	switch strings.ToLower(name) {
	case "telugu":
		return idnpolicy.Telugu(), nil
	case "dogri":
		return idnpolicy.Dogri(), nil
	case "devanagari":
		return idnpolicy.Devanagari(), nil
	}
	return nil, fmt.Errorf("unknown policy %q; use telugu, dogri or devanagari, or load a ruleset with lgr", name)
}

// DevanagariWouldAccept reports whether a label that the zone finds invalid is
// one that Dogri refuses, and that adding the Devanagari policy would let pass.
func DevanagariWouldAccept(z *Zone, label string) bool {
	hasDogri := slices.ContainsFunc(z.Policies, func(p *idnpolicy.Policy) bool { return p.Name() == idnpolicy.Dogri().Name() })
	return hasDogri && idnpolicy.Devanagari().Check(label) == nil
}
