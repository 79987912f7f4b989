package main

import (
	"errors"
	"fmt"
	"time"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/withhold"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/zonefile"
)

type zoneCommand struct {
	File string `arg:"" help:"An unsigned zone file, which may be gzipped; - is standard input."`

	settingFlags
	MaxWithheld *int `placeholder:"N" help:"Write nothing if more labels than this would be withheld. Default: 100, or the Corefile's maximum."`
}

// Help implements kong.HelpProvider.
func (zoneCommand) Help() string {
	return `The zone goes to standard output, and the withheld labels are listed on standard error. Invalid labels are withheld. With --on-collision refuse or nxdomain, juniors are withheld too. A junior is a name that looks like an older name. The ledger (--ledger) says which name is older, and the command brings it up to date. With no ledger, the dates in --registered are used.

With no --zone and no --conf, the zone is the owner of the SOA record.

For a signed zone, above the maximum, or on any error, it writes nothing and exits with 2.

Example:

	idnpolicy export zone --ledger bharat.ledger --on-collision nxdomain bharat.zone > filtered.zone`
}

// Run writes the zone without the withheld labels.
func (cmd zoneCommand) Run(c *console) error {
	if cmd.MaxWithheld != nil && *cmd.MaxWithheld < 0 {
		return errors.New("--max-withheld must be 0 or more")
	}
	setup, err := cmd.load(c)
	if err != nil {
		return err
	}
	file, err := readZoneToFilter(setup, cmd.File)
	if err != nil {
		return err
	}
	defer file.records.close()

	order := &seniority{setup: setup, lists: cmd.Registered, now: time.Now()}
	defer order.abandon()
	for _, i := range file.whole {
		if file.zones[i], err = order.withJuniors(file.zones[i]); err != nil {
			return err
		}
	}
	selection, err := cmd.selectRecords(setup, file)
	if err != nil {
		return err
	}
	dependents, err := file.dependents(selection)
	if err != nil {
		return err
	}
	// Not before now: a load under a wrong policy would release juniors for good.
	if err := order.record(); err != nil {
		return err
	}
	reportWithheld(c, file, selection, dependents)
	return file.records.each(func(r *zonefile.Record, text []byte) (err error) {
		if selection.Keeps(r) {
			_, err = c.out.Write(text)
		}
		return err
	})
}

func (cmd zoneCommand) selectRecords(s *setup, file *zoneToFilter) (*withhold.Selection, error) {
	filter := withhold.NewFilter(file.apex, file.zones)
	if err := file.records.each(func(r *zonefile.Record, _ []byte) error { filter.Survey(r); return nil }); err != nil {
		return nil, err
	}
	limit := s.directiveOf(file.outermost()).MaxWithheld
	if cmd.MaxWithheld != nil {
		limit = *cmd.MaxWithheld
	}
	selection := filter.Select(limit, nil)
	switch {
	case selection.Signed:
		return nil, fmt.Errorf("%s: the zone is signed, and removing names would break its signatures; filter the unsigned zone, then sign it", cmd.File)
	case selection.OverLimit:
		return nil, fmt.Errorf("%s: %s would be withheld, but the maximum is %d, so nothing was written. Check the policy with idnpolicy audit; if it is right, raise --max-withheld",
			cmd.File, plural(selection.Candidates, "label"), limit)
	}
	return selection, nil
}

func reportWithheld(c *console, file *zoneToFilter, selection *withhold.Selection, dependents []withhold.Dependent) {
	for _, i := range file.whole {
		if zone := file.zones[i]; zone.Paused {
			c.warnf("zone %s: the pause file exists, so nothing is withheld", dnsname.Describe(zone.Name))
		}
	}
	for _, withheld := range selection.Withheld {
		c.warnf("withheld %s: %v", dnsname.Describe(withheld.Name), withheld.Violation)
	}
	for _, warning := range selection.Warnings() {
		c.warnf("%s", warning)
	}
	for _, dependent := range dependents {
		c.warnf("dependent %s", dependent)
	}
}
