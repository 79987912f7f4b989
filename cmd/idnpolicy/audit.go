package main

import (
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/audit"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/load"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/report"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/textfile"
)

type auditCommand struct {
	Files []string `arg:"" optional:"" name:"file" sep:"none" help:"Lists, exports or zone files; - is standard input. With --conf, the default is the names that the Corefile gives."`

	settingFlags
	WriteAllowFile string `placeholder:"FILE" help:"Add the invalid names to this file, for allow_file. What is already in the file stays."`
	HTML           string `name:"html" placeholder:"FILE" help:"Also write the results as one HTML page."`
	JSON           bool   `name:"json" help:"Print one JSON object on each line."`
}

// Help implements kong.HelpProvider.
func (auditCommand) Help() string {
	return `It reports registered names that break the policy, and pairs of names that look alike. With --seniority, dates or a ledger, it says which name of a pair came later. In a zone file or a transfer, it also finds the names that have name servers under a denied name.

The exit status is 1 if it finds any of these.

Examples:

	idnpolicy audit names.csv
	idnpolicy audit --seniority registry.csv bharat.zone
	idnpolicy audit --conf Corefile --html audit.html
	idnpolicy audit --zone भारत --zone सरकार.भारत bharat.zone
	idnpolicy audit --write-allow-file allow.txt bharat.zone`
}

// Run prints the findings.
func (cmd auditCommand) Run(c *console) error {
	files := slices.Concat(cmd.Registered, cmd.Files)
	if len(files)+len(cmd.Seniority) == 0 && cmd.Conf == "" {
		return errors.New("audit needs the registered names; give a file, - for standard input, --seniority or --conf")
	}
	setup, err := cmd.load(c)
	if err != nil {
		return err
	}
	if err := cmd.checkOutputs(setup, files); err != nil {
		return err
	}
	a, err := audit.New(setup, files)
	if err != nil {
		return err
	}
	if len(a.UnknownZones) > 0 {
		c.warnf("no registered names were found for %s, so nothing was audited there", dnsname.DescribeAll(a.UnknownZones))
	}
	if err := writePage(cmd.HTML, func(w io.Writer) error {
		return report.WriteAudit(w, a.Page(newRun(a.Files, a.Judging(), a.UnknownZones)))
	}); err != nil {
		return err
	}
	if cmd.WriteAllowFile != "" {
		added, err := audit.AddToAllowFile(cmd.WriteAllowFile, a.Invalid.All())
		if err != nil {
			return fmt.Errorf("--write-allow-file: %w", err)
		}
		c.warnf("added %s to %s", plural(added, "name"), cmd.WriteAllowFile)
	}

	var totals summaryRecord
	if cmd.JSON {
		totals = printAuditJSON(c, a)
	} else {
		totals = printAuditText(c, a)
	}
	c.findings = totals.Invalid+totals.Collisions+totals.Dependents > 0
	return nil
}

// checkOutputs lets --write-allow-file name an allow file, but no other input.
func (cmd auditCommand) checkOutputs(s *load.Setup, files []string) error {
	allowFiles, inputs := s.InputFiles()
	inputs = append(inputs, files...)
	if err := checkOutput("--write-allow-file", cmd.WriteAllowFile, inputs); err != nil {
		return err
	}
	if textfile.Same(cmd.HTML, cmd.WriteAllowFile) {
		return fmt.Errorf("--html and --write-allow-file both name %s; give each its own file", cmd.HTML)
	}
	return checkPagePath(cmd.HTML, slices.Concat(inputs, allowFiles))
}
