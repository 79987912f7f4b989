package main

import (
	"fmt"
	"slices"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/judge"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/lists"
)

// settingFlags are the Corefile's settings, as flags. All but --ascii may repeat.
type settingFlags struct {
	Zone       []string `placeholder:"ZONE" sep:"none" help:"A zone under which names are registered. Default: each name's last label."`
	Policy     []string `placeholder:"telugu|dogri" help:"A built-in policy. Default: Telugu under భారత్, Dogri under भारत, both elsewhere."`
	LGR        []string `name:"lgr" placeholder:"FILE" sep:"none" help:"An RFC 7940 ruleset. Naming any policy or ruleset replaces the default."`
	Registered []string `placeholder:"FILE" sep:"none" help:"A list or a zone file of registered names."`
	AllowFile  []string `placeholder:"FILE" sep:"none" help:"A list of names that always pass."`
	ASCII      string   `name:"ascii" enum:"pass,check" default:"pass" placeholder:"pass|check" help:"Whether plain ASCII labels are judged too."`
}

// A setup is the flags, with their files read, apart from the registered names.
type setup struct {
	zones    []string
	settings judge.Rules
	reader   lists.Reader
	console  *console
}

func (f settingFlags) load(c *console) (*setup, error) {
	s := &setup{console: c, settings: judge.Rules{CheckASCII: f.ASCII == "check"}}
	for _, text := range f.Zone {
		zones, err := judge.ParseZone(text)
		if err != nil {
			return nil, fmt.Errorf("--zone: %w", err)
		}
		for _, zone := range zones {
			if !slices.Contains(s.zones, zone) {
				s.zones = append(s.zones, zone)
			}
		}
	}
	s.reader = lists.Reader{
		Open:   c.open,
		Origin: judge.Origin(s.zones),
		Note:   func(place lists.Place, note string) { c.warnf("%s: %s", place, note) },
	}

	var builtIn []*idnpolicy.Policy
	for _, name := range f.Policy {
		policy, err := judge.BuiltIn(name)
		if err != nil {
			return nil, fmt.Errorf("--policy: %w", err)
		}
		builtIn = append(builtIn, policy)
	}
	var err error
	if s.settings.Policies, err = judge.LoadPolicies(builtIn, f.LGR, c.open); err != nil {
		return nil, err
	}
	var outside judge.Findings
	s.settings.Allow, err = judge.LoadAllowlist(nil, f.AllowFile, s.zones, s.reader, outside.AddEntry)
	s.report(&outside, "allowed names that lie outside the zones, skipped")
	return s, err
}

func (s *setup) report(findings *judge.Findings, kind string) {
	if findings.Count > 0 {
		s.console.warnf("%s: %s", kind, findings)
	}
}

func (s *setup) newCollector() *judge.Collector { return judge.NewCollector(s.settings, s.zones) }

// collect reads registered names.
func (s *setup) collect(collector *judge.Collector, files ...[]string) error {
	var outside judge.Findings
	collector.Outside = outside.AddEntry
	add := func(e lists.Entry) error {
		if len(s.zones) == 0 && e.Apex && dnsname.Parent(e.Name) != dnsname.Root {
			s.console.warnf("%s: this is the zone %s; to judge the names under it, give --zone %s", e.Place, dnsname.Describe(e.Name), dnsname.TrimDot(e.Name))
		}
		return collector.Add(e)
	}
	for _, path := range slices.Concat(files...) {
		if err := s.reader.Read(path, add); err != nil {
			return err
		}
	}
	s.report(&outside, "names that lie outside the zones, skipped")
	return nil
}
