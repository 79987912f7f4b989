package main

import (
	"errors"
	"strings"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/explain"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/judge"
)

type limitFlag struct {
	Limit int `default:"1000" placeholder:"N" help:"List at most N variants of each label (default: ${default}). Under telugu and dogri, a label has at most 124."`
}

// Validate is called by kong.
func (f limitFlag) Validate() error {
	if f.Limit < 1 {
		return errors.New("--limit must be at least 1")
	}
	return nil
}

type variantsCommand struct {
	Labels []string `arg:"" optional:"" name:"label" sep:"none" help:"Labels or full names, in Unicode or ASCII. Default: read them from standard input, one on each line."`

	settingFlags
	limitFlag
	JSON bool `name:"json" help:"Print one JSON object on each line."`
}

// Help implements kong.HelpProvider.
func (variantsCommand) Help() string {
	return `Brackets mark each akshara (written syllable) that differs. Variants that are registered
or on the allow list are not shown. Variants in another script are shown if one of the
zone's policies accepts them.

Examples:

	idnpolicy variants అర్థం किताब.भारत
	idnpolicy variants --policy devanagari --limit 20 कांकां`
}

type variantsRecord struct {
	jsonLine
	Input     string   `json:"input"`
	Variants  []string `json:"variants"`
	Truncated bool     `json:"truncated"`
	Rule      string   `json:"rule,omitempty"`
	Message   string   `json:"message,omitempty"`
}

// Run answers each label.
func (cmd variantsCommand) Run(c *console) error {
	checker, err := cmd.newChecker(c)
	if err != nil {
		return err
	}
	return c.eachInput(cmd.Labels, func(input string) {
		r := checker.Check(input)
		record := variantsRecord{Input: input, Variants: []string{}}
		var variants []judge.Variant
		if r.Outcome == judge.Invalid {
			c.findings = true
			record.Rule, record.Message = string(r.Violation.Rule), r.Violation.Error()
		} else if r.Zone != nil {
			variants, record.Truncated = r.Zone.Variants(r.Label, cmd.Limit)
		}
		for _, variant := range variants {
			record.Variants = append(record.Variants, variant.Unicode)
		}

		switch {
		case cmd.JSON:
			printJSON(c, record)
		case r.Outcome == judge.Invalid || r.Zone == nil:
			c.printCheck(input, r, checker.Repair(input, r))
		default:
			if r.Outcome == judge.Blocked {
				c.warnf("%s is itself blocked by %s", dnsname.Describe(r.Name), dnsname.Describe(r.Violation.BlockedBy+"."))
			}
			c.printVariants(r.Label, variants, record.Truncated)
		}
	})
}

func (c *console) printVariants(label string, variants []judge.Variant, truncated bool) {
	c.printf("%s blocks %s", dnsname.Describe(label+"."), plural(len(variants), "variant"))
	if truncated {
		c.printf(", and may block more: the search stops at --limit")
	}
	c.printf("\n")
	width := 0
	for _, variant := range variants {
		width = max(width, len(variant.ASCII))
	}
	for _, variant := range variants {
		var marked strings.Builder
		for _, a := range explain.Compare(dnsname.UnicodeLabel(label), variant.Unicode) {
			if text := dnsname.Visible(a.Text); a.Marked {
				marked.WriteString(c.paint(red, "["+text+"]"))
			} else {
				marked.WriteString(text)
			}
		}
		c.printf("  %-*s  %s  %s\n", width, variant.ASCII, dnsname.Visible(variant.Unicode), marked.String())
	}
}
