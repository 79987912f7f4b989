// Package load turns settings into zones that can judge. The plugin and every verb
// of the command call it, so the same settings give the same zone.
//
// A server loads each part again when its files change, and so calls BaseRules,
// Policies, Allowlist and NewNames itself. A Setup does all of it once.
package load

import (
	"slices"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/config"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/judge"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/lists"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/textfile"
)

// BaseRules returns the rules that need no file. Policies and Allowlist
// give the rest.
func BaseRules(s *config.Settings) judge.Rules {
	return judge.Rules{
		Policies: s.BuiltIn, AllVariants: s.AllVariants, CheckASCII: s.CheckASCII, AllLabels: s.AllLabels,
		ConfiguredZones: s.Zones, Actions: s.Actions,
	}
}

// Policies returns the policies that make labels valid, and those that only block.
func Policies(s *config.Settings, open textfile.Opener) (policies, variantPolicies []*idnpolicy.Policy, err error) {
	rulesets, err := judge.LoadRulesets(s.Rulesets, open)
	if err != nil {
		return nil, nil, err
	}
	variantPolicies, err = judge.LoadRulesets(s.VariantRulesets, open)
	return slices.Concat(s.BuiltIn, rulesets), variantPolicies, err
}

// Allowlist returns the exemptions, and those that lie outside the zones.
func Allowlist(s *config.Settings, reader lists.Reader) (*judge.Allowlist, *judge.Findings, error) {
	var outside judge.Findings
	reader.Origin, reader.MayBeEmpty = judge.Origin(s.Zones), true
	allow, err := judge.LoadAllowlist(s.Allowed, s.AllowFiles, s.Zones, reader, outside.AddEntry)
	return allow, &outside, err
}
