package config

import (
	"fmt"
	"slices"
	"strings"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/judge"
)

// directiveZones works out a directive's zones. It does not use CoreDNS's own
// helper, which neither converts Unicode nor says when it drops an argument.
func directiveZones(args, blockZones, taken []string) (zones []string, implied bool, err error) {
	served, err := checkBlockZones(blockZones)
	if err != nil {
		return nil, false, err
	}
	fromBlock := len(args) == 0
	if fromBlock {
		args = served
	}
	for _, arg := range args {
		if !fromBlock && isKeyword(arg, served) {
			return nil, false, fmt.Errorf("%q stands where a zone belongs; put settings between { and }, one on each line (for a zone of that name, write %s.)", arg, arg)
		}
		names, err := zonesWithin(arg, served)
		if err != nil {
			return nil, false, err
		}
		for _, name := range names {
			repeated := slices.Contains(zones, name)
			if slices.Contains(taken, name) || repeated && !fromBlock {
				return nil, false, fmt.Errorf("zone %s is given twice in this server block; keep one", dnsname.Describe(name))
			}
			if !repeated {
				zones = append(zones, name)
			}
		}
	}
	return zones, slices.Contains(args, dnsname.Root), nil
}

// zonesWithin returns the zones that arg stands for. For the root, these are
// those of the two ccTLDs that reach this block.
func zonesWithin(arg string, served []string) ([]string, error) {
	names, err := judge.ParseZone(arg)
	if err != nil {
		return nil, err
	}
	first := names[0]
	names = slices.DeleteFunc(names, func(name string) bool { return judge.Governing(served, name) < 0 })
	if len(names) == 0 {
		return nil, fmt.Errorf("zone %s is outside this server block, so no query for it comes here; add %s to the block's zones",
			dnsname.Describe(first), dnsname.TrimDot(first))
	}
	return names, nil
}

// isKeyword catches "idnpolicy dogri", which would guard only a zone called dogri.
func isKeyword(word string, served []string) bool {
	_, isSetting := table[word]
	// Zones of these names could be written without a dot before they became settings.
	isSetting = isSetting && !slices.Contains([]string{"seniority", "seniority_columns", "relay", "max_removed", "dnstap_socket"}, word)
	// So could those of the later policies. Such a word is still a zone if its queries reach the block.
	lower := strings.ToLower(word)
	isPolicy := slices.Contains([]string{"telugu", "dogri", "devanagari"}, lower) || judge.IsBuiltIn(word) && judge.Governing(served, lower+".") < 0
	return isSetting || isPolicy || checkChoice("action", word, actionSyntax) == nil
}

// checkBlockZones returns the zones whose queries reach a block.
func checkBlockZones(zones []string) ([]string, error) {
	for _, zone := range zones {
		if !dnsname.IsASCII(zone) {
			ascii, _ := dnsname.Parse(zone)
			return nil, fmt.Errorf("the server block's zone %s is in Unicode, so CoreDNS would send no query to this block; write it as %s",
				dnsname.TrimDot(zone), dnsname.TrimDot(ascii))
		}
	}
	if len(zones) == 0 {
		return []string{dnsname.Root}, nil
	}
	return zones, nil
}
