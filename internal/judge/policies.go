package judge

import (
	"fmt"
	"slices"
	"strings"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy"
	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy/lgr"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/lists"
)

// LoadPolicies returns the built-in policies followed by the rulesets in files.
func LoadPolicies(builtIn []*idnpolicy.Policy, files []string, open lists.Opener) ([]*idnpolicy.Policy, error) {
	policies := slices.Clone(builtIn)
	for _, path := range files {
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

// BuiltIn returns the policy that an operator named.
func BuiltIn(name string) (*idnpolicy.Policy, error) {
	switch strings.ToLower(name) {
	case "telugu":
		return idnpolicy.Telugu(), nil
	case "dogri":
		return idnpolicy.Dogri(), nil
	}
	return nil, fmt.Errorf("unknown policy %q; use telugu or dogri, or load a ruleset with lgr", name)
}
