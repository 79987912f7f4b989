package main

import (
	"errors"
	"slices"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/export"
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
	if len(cmd.Seniority) > 0 {
		return errors.New("export ledger takes its dates from the lists that you name; with --seniority, no ledger needs to be made")
	}
	setup, err := cmd.load(c)
	if err != nil {
		return err
	}
	labels, juniors, err := export.Ledger(c.out, setup, slices.Concat(cmd.Files, cmd.Registered))
	if err == nil {
		c.warnf("the ledger has %s, with %s", plural(labels, "label"), plural(juniors, "junior"))
	}
	return err
}
