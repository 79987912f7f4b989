package plugin

import (
	"fmt"
	"slices"

	"github.com/coredns/coredns/plugin"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/judge"
)

// zones works out the directive's zones. It does not use CoreDNS's own helper,
// which neither converts Unicode nor says when it drops an argument.
func (p *parser) zones(args, taken []string) error {
	served, err := blockZones(p.c.ServerBlockKeys)
	if err != nil {
		return err
	}
	fromBlock := len(args) == 0
	if fromBlock {
		args = served
	}
	for _, arg := range args {
		if !fromBlock && isKeyword(arg) {
			return fmt.Errorf("%q stands where a zone belongs; settings go between { and }, one a line (for a zone of that name, write %s.)", arg, arg)
		}
		names, err := judge.ParseZone(arg)
		if err != nil {
			return err
		}
		first := names[0]
		// The root stands for those of the two ccTLDs that reach this block.
		names = slices.DeleteFunc(names, func(name string) bool { return judge.Governing(served, name) < 0 })
		if len(names) == 0 {
			return fmt.Errorf("zone %s is outside this server block, so no query for it comes here; add %s to the block's zones",
				dnsname.Describe(first), dnsname.TrimDot(first))
		}
		for _, name := range names {
			repeated := slices.Contains(p.zoneNames, name)
			if slices.Contains(taken, name) || repeated && !fromBlock {
				return fmt.Errorf("zone %s is given twice in this server block; keep one", dnsname.Describe(name))
			}
			if !repeated {
				p.zoneNames = append(p.zoneNames, name)
			}
		}
	}
	p.implied = slices.Contains(args, dnsname.Root)
	return nil
}

// isKeyword catches "idnpolicy dogri", which would guard only a zone called dogri.
func isKeyword(word string) bool {
	_, isSetting := settings[word]
	_, notPolicy := judge.BuiltIn(word)
	return isSetting || notPolicy == nil || parseAction(new(action), word) == nil
}

// blockZones returns the zones of a server block's keys.
func blockZones(keys []string) ([]string, error) {
	var zones []string
	for _, key := range keys {
		zones = append(zones, plugin.Host(key).NormalizeExact()...)
	}
	for _, zone := range zones {
		if !dnsname.IsASCII(zone) {
			ascii, _ := dnsname.Parse(zone)
			return nil, fmt.Errorf("the server block's zone %s is in Unicode, which CoreDNS matches with no query; write it as %s",
				dnsname.TrimDot(zone), dnsname.TrimDot(ascii))
		}
	}
	if len(zones) == 0 {
		return []string{dnsname.Root}, nil
	}
	return zones, nil
}
