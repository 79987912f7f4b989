package main

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/check"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/config"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/judge"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/load"
)

// settingFlags are the Corefile's settings, as flags. Those for policies, zones and lists may repeat.
type settingFlags struct {
	Conf             string   `placeholder:"COREFILE" help:"Take the zones, the settings and the registered names from this Corefile. If you give a flag for a setting too, the flag is used."`
	Zone             []string `placeholder:"ZONE" sep:"none" help:"A zone under which names are registered. Repeat the flag for several zones. Default: the last label of each name."`
	Policy           []string `placeholder:"POLICY" help:"One of telugu, dogri, devanagari, arabic, bengali, gujarati, gurmukhi, kannada, malayalam, oriya and tamil, or several with commas between them. Default: that of the script under each of India's fifteen IDN ccTLDs (dogri under भारत), and telugu with dogri elsewhere."`
	LGR              []string `name:"lgr" placeholder:"FILE" sep:"none" help:"An RFC 7940 ruleset to use as a policy. If you give --policy or --lgr, the default policy is not used."`
	VariantLGR       []string `name:"variant-lgr" placeholder:"FILE" sep:"none" help:"A ruleset that only blocks variants. It makes no label valid."`
	Variants         string   `placeholder:"blocked|all" help:"With 'all', variants that a ruleset reserves for the holder are blocked too. Default: blocked."`
	Registered       []string `placeholder:"FILE" sep:"none" help:"A list or a zone file of registered names."`
	Column           string   `placeholder:"NAME|NUMBER" help:"The column of a table that holds the names: give its heading, or its number (the first column is 1)."`
	AllowFile        []string `placeholder:"FILE" sep:"none" help:"A list of names that always pass."`
	ASCII            string   `name:"ascii" placeholder:"pass|check" help:"With 'check', plain ASCII labels must meet the policy too. Default: pass."`
	Labels           string   `placeholder:"registered|all" help:"With 'all', deeper labels (to the left of the registered label) are checked too. Default: registered."`
	Seniority        []string `placeholder:"FILE" sep:"none" help:"The registry's export of names, creation dates and holders: a table or an escrow deposit. It says which of two look-alikes came first."`
	SeniorityColumns []string `placeholder:"NAME,DATE[,HOLDER]" help:"The columns of the seniority table, by heading or by number."`
	Ledger           string   `placeholder:"FILE" help:"The ledger, a file that records when each name first appeared in the zone."`
	OnCollision      string   `placeholder:"pass|log|refuse|nxdomain" help:"The action for a junior, which is the later of two registered look-alikes. Default: pass."`
}

// apply gives s the value of each flag that was used.
func (f settingFlags) apply(s *config.Settings) error {
	for _, flag := range []struct {
		setting string
		args    []string
	}{
		{"policy", f.Policy}, {"lgr", f.LGR}, {"variant_lgr", f.VariantLGR}, {"allow_file", f.AllowFile},
		{"variants", given(f.Variants)}, {"column", given(f.Column)}, {"ascii", given(f.ASCII)}, {"labels", given(f.Labels)},
		{"seniority", f.Seniority}, {"seniority_columns", f.SeniorityColumns},
		{"ledger", given(f.Ledger)}, {"on_collision", given(f.OnCollision)},
	} {
		if len(flag.args) == 0 {
			continue
		}
		if err := config.Set(s, flag.setting, flag.args...); err != nil {
			return fmt.Errorf("--%s: %w", strings.ReplaceAll(flag.setting, "_", "-"), err)
		}
	}
	if len(s.SeniorityColumns) > 0 && len(s.Seniority) == 0 && f.Conf == "" {
		return errors.New("--seniority-columns has no use without --seniority; name the registry's export")
	}
	return nil
}

func given(value string) []string {
	if value == "" {
		return nil
	}
	return []string{value}
}

func (f settingFlags) load(c *console) (*load.Setup, error) {
	directives, err := f.directives(c)
	if err != nil {
		return nil, err
	}
	for _, d := range directives {
		if err := f.apply(d.Settings); err != nil {
			return nil, err
		}
	}
	return load.NewSetup(directives, f.Conf, c.open, c.warnf)
}

func (f settingFlags) newChecker(c *console) (*check.Checker, error) {
	setup, err := f.load(c)
	if err != nil {
		return nil, err
	}
	return check.New(setup, f.Registered)
}

func (f settingFlags) directives(c *console) ([]*load.Directive, error) {
	if f.Conf != "" && len(f.Zone) > 0 {
		return nil, errors.New("--conf and --zone both give the zones; keep one")
	}
	if f.Conf != "" {
		return load.ReadDirectives(f.Conf, c.warnf)
	}
	settings := config.Defaults()
	for _, text := range f.Zone {
		zones, err := judge.ParseZone(text)
		if err != nil {
			return nil, fmt.Errorf("--zone: %w", err)
		}
		for _, zone := range zones {
			if !slices.Contains(settings.Zones, zone) {
				settings.Zones = append(settings.Zones, zone)
			}
		}
	}
	return []*load.Directive{{Settings: settings}}, nil
}
