package main

import (
	"errors"
	"slices"
	"time"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/ledger"
)

type ledgerCommand struct {
	Files []string `arg:"" name:"file" sep:"none" help:"Lists of the registered names, with a column of creation dates; - is standard input."`

	settingFlags
}

// Help implements kong.HelpProvider.
func (ledgerCommand) Help() string {
	return `The ledger goes to standard output. Give the same policies as the server has. Give the current zone file too: a name that has no date is then never a junior or a senior.

Example:

	idnpolicy export ledger --zone भारत registrations.csv bharat.zone > new.ledger`
}

// Run writes a new ledger.
func (cmd ledgerCommand) Run(c *console) error {
	if cmd.Ledger != "" {
		return errors.New("export ledger writes a new ledger to standard output; remove --ledger, and redirect the output to a new file")
	}
	setup, err := cmd.load(c)
	if err != nil {
		return err
	}
	g := setup.newGathering()
	g.wantDates = true
	if err := g.read(slices.Concat(cmd.Files, cmd.Registered)); err != nil {
		return err
	}
	zones, err := g.finish()
	if err != nil {
		return err
	}
	var dated []ledger.DatedZone
	labels, hasDates := 0, false
	for _, zone := range zones {
		if zone.Registry.Len() == 0 {
			continue
		}
		if zone.Name == dnsname.Root {
			return errors.New("the list has labels with no zone; give --zone, the zone under which they are registered")
		}
		dated = append(dated, ledger.DatedZone{Name: zone.Name, Registry: zone.Registry, Dates: g.dates(zone)})
		labels += zone.Registry.Len()
		hasDates = hasDates || g.collectors[setup.directiveOf(zone)].HasDates()
	}
	if !hasDates {
		return errors.New(`no name in the zones has a readable date; the list needs a column headed "Created", "Creation date" or "crDate"`)
	}
	for _, zone := range zones {
		reportUndated(setup, zone, g.dates(zone))
	}
	juniors, err := ledger.Export(c.out, dated, time.Now())
	if err == nil {
		c.warnf("the ledger has %s, with %s", plural(labels, "label"), plural(juniors, "junior"))
	}
	return err
}
