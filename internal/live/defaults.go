package live

import (
	"slices"
	"strings"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/config"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/judge"
)

// warnOfPolicyAsZone catches "idnpolicy tamil". That is no error, since a zone can have the name.
func warnOfPolicyAsZone(log Logger, s *config.Settings) {
	for _, zone := range s.Zones {
		if name := dnsname.TrimDot(zone); judge.IsBuiltIn(name) && !s.NamesPolicy() {
			log.Warningf(`Zone %s: this is read as the name of a zone. If you meant the policy, write "policy %[1]s" between { and }`, name)
		}
	}
}

// warnOfWrongDefault tells of a zone outside India's ccTLDs whose names are mostly
// in a script that the default policies do not cover.
func warnOfWrongDefault(log Logger, s *config.Settings, zone *judge.Zone) {
	if s.NamesPolicy() || judge.UnderCCTLD(zone.Name) {
		return
	}
	idns, invalid := 0, 0
	for label := range zone.Registry.Labels() {
		if dnsname.HasACEPrefix(label) {
			if idns++; zone.InvalidLabel(label) != nil {
				invalid++
			}
		}
	}
	if 2*invalid <= idns {
		return
	}
	// This is a second pass, so that no policy is compiled unless there is a warning.
	accepted := judge.Accepted{}
	for label := range zone.Registry.Labels() {
		if zone.InvalidLabel(label) != nil {
			accepted.Add(judge.AcceptedBy(label))
		}
	}
	const problem = "Zone %s: %d of its %d registered IDNs are invalid under telugu and dogri, which apply because no policy is named. "
	policies := accepted.Policies()
	if len(policies) == 0 {
		log.Warningf(problem+"No built-in policy accepts them; load a ruleset with lgr", dnsname.Describe(zone.Name), invalid, idns)
		return
	}
	best := policies[0]
	if invalid < idns {
		policies = slices.Concat(policies, []string{"telugu", "dogri"}) // the valid names still need them
	}
	log.Warningf(problem+`The policy %s would accept %d of them; write "policy %s"`,
		dnsname.Describe(zone.Name), invalid, idns, best, accepted[best], strings.Join(policies, " "))
}
