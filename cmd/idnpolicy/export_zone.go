package main

import (
	"errors"
	"fmt"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/config"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/export"
)

type zoneCommand struct {
	File string `arg:"" help:"An unsigned zone file, which may be compressed; - is standard input."`

	settingFlags
	maxWithheldFlag
	MaxRemoved string `placeholder:"PERCENT" help:"Write nothing if the zone lacks more than this share of the labels that it had last time, such as 10%. It needs --ledger."`
}

type maxWithheldFlag struct {
	MaxWithheld *int `placeholder:"N" help:"Write nothing if more labels than this would be withheld. Default: 100, or the Corefile's maximum."`
}

// Validate is called by kong.
func (f maxWithheldFlag) Validate() error {
	if f.MaxWithheld != nil && *f.MaxWithheld < 0 {
		return errors.New("--max-withheld must be 0 or more")
	}
	return nil
}

// Help implements kong.HelpProvider.
func (zoneCommand) Help() string {
	return `The zone goes to standard output, and the withheld labels are listed on standard error. Invalid labels are withheld. With --on-collision refuse or nxdomain, juniors are withheld too. A junior is a name that looks like an older name. The registry's export (--seniority) says which name is older. A ledger (--ledger) can say so too, and the command brings it up to date. With neither, the dates in --registered are used.

With no --zone and no --conf, the zone is the owner of the SOA record.

For a signed zone, above the maximum, or on any error, it writes nothing and exits with 2.

Example:

	idnpolicy export zone --policy dogri,devanagari --seniority registry.csv --on-collision nxdomain bharat.zone > filtered.zone`
}

// Run writes the zone without the withheld labels.
func (cmd zoneCommand) Run(c *console) error {
	options := export.Options{DateLists: cmd.Registered, MaxWithheld: cmd.MaxWithheld}
	if cmd.MaxRemoved != "" {
		percent, err := config.ParsePercent(cmd.MaxRemoved)
		if err != nil {
			return fmt.Errorf("--max-removed: %w", err)
		}
		options.MaxRemoved = &percent
	}
	setup, err := cmd.load(c)
	if err != nil {
		return err
	}
	zone, err := export.FilterZone(setup, cmd.File, options)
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
