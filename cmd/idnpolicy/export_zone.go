package main

import (
	"errors"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/export"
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
	zone, err := export.FilterZone(setup, cmd.File, export.Options{DateLists: cmd.Registered, MaxWithheld: cmd.MaxWithheld})
	if err != nil {
		return err
	}
	defer zone.Close()
	for _, withheld := range zone.Withheld {
		c.warnf("withheld %s: %v", dnsname.Describe(withheld.Name), withheld.Violation)
	}
	for _, warning := range zone.Warnings() {
		c.warnf("%s", warning)
	}
	for _, dependent := range zone.Dependents {
		c.warnf("dependent %s", dependent)
	}
	return zone.Write(c.out)
}
