package main

import (
	"slices"
	"strings"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/judge"
)

// A server stands in for the plugin: it knows the zones and what is registered.
type server struct {
	// open is set if no zones were named.
	open  bool
	names []string
	zones []*judge.Zone
	// unknown holds the zones for which nothing said which names are registered.
	unknown map[string]bool
}

// newServer takes the registered names from --registered and from files. With
// --conf, a zone that has none there takes them from its source in the Corefile.
func (s *setup) newServer(files ...[]string) (*server, error) {
	g := s.newGathering()
	g.shareBareLabels = true
	zones, err := g.gather(files...)
	if err != nil {
		return nil, err
	}
	srv := &server{open: len(s.zones) == 0, zones: zones, unknown: map[string]bool{}}
	for _, zone := range zones {
		srv.names = append(srv.names, zone.Name)
		srv.unknown[zone.Name] = !g.knowsNamesOf(zone)
	}
	return srv, nil
}

// knowsNamesOf reports whether anything said which names are registered in a zone.
// If not, no variant was looked for there.
func (s *server) knowsNamesOf(zone *judge.Zone) bool {
	return !s.unknown[s.names[judge.Governing(s.names, zone.Name)]]
}

// A ruling is a verdict, and the zone that gave it. The zone is nil for a name
// that the server does not judge.
type ruling struct {
	judge.Verdict
	zone *judge.Zone
}

// rule judges a canonical name. A bare label is tried under each named zone.
func (s *server) rule(name string) ruling {
	if dnsname.Parent(name) != dnsname.Root {
		return s.ruleFullName(name)
	}
	if s.open {
		return ruleIn(s.zones[slices.Index(s.names, dnsname.Root)], name)
	}
	var rulings []ruling
	for _, zone := range s.zones {
		rulings = append(rulings, ruleIn(zone, dnsname.Join(dnsname.TrimDot(name), zone.Name)))
	}
	return slices.MaxFunc(rulings, func(a, b ruling) int { return a.weight() - b.weight() })
}

// weight prefers a zone whose script the label is in, and there the worst news.
func (r ruling) weight() int {
	const beyondAnyPosition = 1000
	switch {
	case r.Outcome == judge.Blocked:
		return beyondAnyPosition + 1
	case r.Violation == nil:
		return beyondAnyPosition
	case r.Violation.Rule == idnpolicy.RuleRepertoire:
		return 2 * r.Violation.Position
	case r.Violation.Position == 0:
		return beyondAnyPosition - 1
	default:
		return 2*r.Violation.Position + 1
	}
}

func (s *server) ruleFullName(name string) ruling {
	i := judge.Governing(s.names, name)
	if i < 0 || s.names[i] == name {
		if strings.Contains(name, "xn--") {
			return ruling{Verdict: judge.Verdict{Outcome: judge.Valid}}
		}
		return ruling{Verdict: judge.Verdict{Outcome: judge.ASCII}}
	}
	if s.names[i] != dnsname.Root {
		return ruleIn(s.zones[i], name)
	}
	// No list has names under this last label, so only bare labels are registered there.
	zone := *s.zones[i]
	labels, _ := dnsname.CutLast(name)
	zone.Name = name[len(labels):]
	return ruleIn(&zone, name)
}

func ruleIn(zone *judge.Zone, name string) ruling { return ruling{zone.Judge(name), zone} }
