package main

import (
	"errors"
	"slices"
	"time"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/judge"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/load"
)

type rpzCommand struct {
	Files []string `arg:"" optional:"" name:"file" sep:"none" help:"Lists, exports or zone files of the registered names; - is standard input. With --conf, the default is the Corefile's own source."`

	settingFlags
	limitFlag
	Serial uint32 `placeholder:"N" help:"The serial of the policy zone. Default: the time, in Unix seconds."`
}

// Help implements kong.HelpProvider.
func (rpzCommand) Help() string {
	return `Give --zone or --conf. The output has no $ORIGIN, so a resolver can load it under any name.
It lists only variants that are not registered. It cannot cover invalid labels, because
there are too many to list.

Example:

	idnpolicy export rpz --zone भारत bharat.zone > variants.rpz`
}

// Run writes the policy zone.
func (cmd rpzCommand) Run(c *console) error {
	if len(cmd.Zone) == 0 && cmd.Conf == "" {
		return errors.New("export rpz needs --zone, the zone under which the names are registered, or else --conf")
	}
	setup, err := cmd.load(c)
	if err != nil {
		return err
	}
	names, err := setup.Load(load.Request{Files: slices.Concat(cmd.Registered, cmd.Files)})
	if err != nil {
		return err
	}
	// An empty policy zone would replace a good one, and block nothing.
	if !names.Known() {
		return errors.New("export rpz has no registered names; give a file that lists them")
	}
	if cmd.Serial == 0 {
		cmd.Serial = uint32(time.Now().Unix())
	}
	c.printf("; Look-alike variants of registered names, as a response policy zone.\n$TTL 300\n")
	c.printf("@ IN SOA localhost. hostmaster.localhost. %d 3600 600 604800 300\n@ IN NS localhost.\n", cmd.Serial)

	truncated := 0
	for _, zone := range names.Judging() {
		for label := range zone.Registry.Labels() {
			if !cmd.printRules(c, zone, label) {
				truncated++
			}
		}
	}
	if truncated > 0 {
		c.warnf("the policy zone is incomplete: the variants of %s stop at --limit %d", plural(truncated, "label"), cmd.Limit)
	}
	return nil
}

// printRules writes the rules for what one label blocks, and whether that is all.
func (cmd rpzCommand) printRules(c *console, zone *judge.Zone, label string) (complete bool) {
	variants, truncated := zone.Variants(label, cmd.Limit)
	for _, variant := range variants {
		name := dnsname.Join(variant.ASCII, zone.Name)
		// A variant of several labels is written once, for the one that the server names.
		if v := zone.Judge(name).Violation; v != nil && v.BlockedBy == label {
			c.printf("%s CNAME .\n*.%[1]s CNAME .\n", dnsname.TrimDot(name))
		}
	}
	if truncated {
		c.printf("; truncated: %s may have more variants than these\n", dnsname.Join(label, zone.Name))
	}
	return !truncated
}
