package config

import (
	"slices"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/judge"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/lists"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/textfile"
)

// BaseRules returns the rules that need no file. LoadPolicies and LoadAllowlist
// give the rest.
func BaseRules(s *Settings) judge.Rules {
	return judge.Rules{
		Policies: s.BuiltIn, AllVariants: s.AllVariants, CheckASCII: s.CheckASCII, AllLabels: s.AllLabels,
		ConfiguredZones: s.Zones, Actions: s.Actions,
	}
}

// LoadPolicies returns the policies that make labels valid, and those that only block.
func LoadPolicies(s *Settings, open textfile.Opener) (policies, variantPolicies []*idnpolicy.Policy, err error) {
	rulesets, err := judge.LoadRulesets(s.Rulesets, open)
	if err != nil {
		return nil, nil, err
	}
	variantPolicies, err = judge.LoadRulesets(s.VariantRulesets, open)
	return slices.Concat(s.BuiltIn, rulesets), variantPolicies, err
}

// LoadAllowlist returns the exemptions, and those that lie outside the zones.
func LoadAllowlist(s *Settings, reader lists.Reader) (*judge.Allowlist, *judge.Findings, error) {
	var outside judge.Findings
	reader.Origin = judge.Origin(s.Zones)
	allow, err := judge.LoadAllowlist(s.Allowed, s.AllowFiles, s.Zones, reader, outside.AddEntry)
	return allow, &outside, err
}
