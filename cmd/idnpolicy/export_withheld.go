package main

import (
	"errors"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/export"
)

type withheldCommand struct {
	File string `arg:"" optional:"" help:"A zone file or a list; - is standard input. Default: the names from --conf, and those in the seniority files."`

	settingFlags
	maxWithheldFlag
	JSON bool `name:"json" help:"Print one JSON object on each line."`
}

// Help implements kong.HelpProvider.
func (withheldCommand) Help() string {
	return `It prints the names that export zone would withhold, in ASCII, one on each line. It is for a registry that puts those names on serverHold itself.

For that, give no file. Then every name in the seniority files counts, even if it is on hold and has left the zone. With no zone file to show the zone's own name servers, no plain ASCII label is printed.

It writes no ledger. Above the maximum, or on any error, it prints nothing and exits with 2.

Example:

	idnpolicy export withheld --policy dogri,devanagari --seniority registry.csv --on-collision nxdomain`
}

type withheldRecord struct {
	jsonLine
	ASCII     string         `json:"ascii"`
	Unicode   string         `json:"unicode"`
	Rule      idnpolicy.Rule `json:"rule"`
	BlockedBy string         `json:"blocked_by,omitempty"`
}

// Run prints the names.
func (cmd withheldCommand) Run(c *console) error {
	if cmd.File == "" && cmd.Conf == "" && len(cmd.Seniority)+len(cmd.Registered) == 0 {
		return errors.New("export withheld needs the registered names; give a file, --seniority or --conf")
	}
	setup, err := cmd.load(c)
	if err != nil {
		return err
	}
	withheld, err := export.Withheld(setup, cmd.File, export.Options{DateLists: cmd.Registered, MaxWithheld: cmd.MaxWithheld})
	for _, w := range withheld {
		if cmd.JSON {
			printJSON(c, withheldRecord{ASCII: dnsname.ASCII(w.Name), Unicode: dnsname.Unicode(w.Name), Rule: w.Violation.Rule, BlockedBy: w.Violation.BlockedBy})
		} else {
			c.printf("%s\n", dnsname.ASCII(w.Name))
		}
	}
	return err
}
