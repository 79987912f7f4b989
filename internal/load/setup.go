package load

import (
	"slices"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/config"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/judge"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/lists"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/textfile"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/watch"
)

// Warn tells the operator of something that is no error.
type Warn func(format string, args ...any)

// A Setup is the settings of a command, with the files of their rules read.
type Setup struct {
	// Directives has one element, unless a Corefile has more.
	Directives []*Directive
	// Zones holds those of all directives. It is empty if none was named.
	Zones    []string
	Corefile string
	// Reader reads the files that the command line gives.
	Reader lists.Reader
	Warnf  Warn
}

// A Directive is one set of settings, for some of the zones.
type Directive struct {
	*config.Settings
	rules judge.Rules
	block config.ServerBlock
	// seniority is read when it is first needed, since export zone learns its zone late.
	seniority *Seniority
}

// NewSetup reads the policies, the allow lists and the pause files. The name of
// the Corefile is empty if the directives come from flags.
func NewSetup(directives []*Directive, corefile string, open textfile.Opener, warnf Warn) (*Setup, error) {
	s := &Setup{Directives: directives, Corefile: corefile, Warnf: warnf}
	for _, d := range directives {
		s.Zones = append(s.Zones, d.Zones...)
	}
	s.Reader = lists.Reader{Open: open, Note: func(place textfile.Place, note string) { warnf("%s: %s", place, note) }}
	for _, d := range directives {
		if err := s.loadRules(d); err != nil {
			return nil, err
		}
	}
	s.Reader.Origin, s.Reader.Column = judge.Origin(s.Zones), directives[0].Column
	return s, nil
}

func (s *Setup) loadRules(d *Directive) (err error) {
	d.rules = BaseRules(d.Settings)
	d.rules.ConfiguredZones = s.Zones
	d.rules.Policies, d.rules.VariantPolicies, err = Policies(d.Settings, s.Reader.Open)
	if err != nil {
		return d.At(err, "lgr", "variant_lgr")
	}
	allow, outside, err := Allowlist(d.Settings, s.Reader)
	if err != nil {
		return d.At(err, "allow_file")
	}
	s.report(outside, "allowed names that lie outside the zones, skipped")
	d.rules.Allow = allow
	d.rules.Paused, err = watch.Exists(d.PauseFile)
	return d.At(err, "pause_file")
}

// DefaultZone names the zone of a setup that has none.
func (s *Setup) DefaultZone(name string) {
	if len(s.Zones) == 0 && name != dnsname.Root {
		s.Zones = []string{name}
		s.Directives[0].Zones = s.Zones
	}
}

// DirectiveOf returns the directive that has a zone.
func (s *Setup) DirectiveOf(zone string) *Directive {
	i := slices.IndexFunc(s.Directives, func(d *Directive) bool { return slices.Contains(d.Zones, zone) })
	return s.Directives[max(i, 0)] // with no named zones, there is only one
}

// InputFiles returns the files that the settings name.
func (s *Setup) InputFiles() (allowFiles, others []string) {
	others = []string{s.Corefile}
	for _, d := range s.Directives {
		allowFiles, others = append(allowFiles, d.AllowFiles...), append(others, d.inputFiles()...)
	}
	return allowFiles, others
}

// inputFiles leaves out the allow files.
func (d *Directive) inputFiles() []string {
	paths := slices.Concat([]string{d.Ledger, d.PauseFile, d.PrimaryKey}, d.Rulesets, d.VariantRulesets, d.Registered, d.Seniority)
	for _, file := range d.block.ZoneFiles {
		paths = append(paths, file.Path)
	}
	return paths
}

func (s *Setup) report(findings *judge.Findings, kind string) {
	if findings.Count > 0 {
		s.Warnf("%s: %s", kind, findings)
	}
}
