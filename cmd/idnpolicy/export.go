package main

import (
	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy/lgr"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/judge"
)

type exportCommands struct {
	Zone     zoneCommand     `cmd:"" help:"Write a zone without its invalid names and juniors (look-alikes of older names), for a signer."`
	Withheld withheldCommand `cmd:"" help:"List the names that would be withheld, for a registry that holds them itself."`
	Ledger   ledgerCommand   `cmd:"" help:"Make a ledger from a list with creation dates."`
	RPZ      rpzCommand      `cmd:"" name:"rpz" help:"Make a response policy zone that blocks the variants."`
	LGR      lgrCommand      `cmd:"" name:"lgr" help:"Make an RFC 7940 ruleset of a built-in policy."`
}

type lgrCommand struct {
	Policy string `arg:"" help:"The name of a built-in policy."`
}

// Help implements kong.HelpProvider.
func (lgrCommand) Help() string {
	return `Example:

	idnpolicy export lgr telugu > telugu.xml`
}

// Run writes the ruleset.
func (cmd lgrCommand) Run(c *console) error {
	policy, err := judge.BuiltIn(cmd.Policy)
	if err != nil {
		return err
	}
	return lgr.Export(c.out, policy)
}
