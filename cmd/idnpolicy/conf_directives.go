package main

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/config"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
)

// readDirectives returns the directives of a Corefile, so that no two have the same zone.
func readDirectives(c *console, corefile string) ([]*directive, error) {
	blocks, err := config.ReadCorefile(corefile)
	if err != nil {
		return nil, fmt.Errorf("--conf: %w", err)
	}
	var directives []*directive
	for _, block := range blocks {
		for _, settings := range block.Directives {
			directives = append(directives, &directive{Settings: settings, block: block})
		}
	}
	owners := ownersOfZones(c, corefile, directives)
	for _, d := range directives {
		d.Zones = slices.DeleteFunc(d.Zones, func(zone string) bool { return owners[zone] != d })
	}
	directives = slices.DeleteFunc(directives, func(d *directive) bool { return len(d.Zones) == 0 })
	warnOfWrongDirectory(c, corefile, directives)
	return directives, nil
}

// ownersOfZones gives each zone to the block whose key is closest to it, and of equals to the first.
func ownersOfZones(c *console, corefile string, directives []*directive) map[string]*directive {
	owners := map[string]*directive{}
	for _, d := range directives {
		for _, zone := range d.Zones {
			earlier := owners[zone]
			if earlier == nil {
				owners[zone] = d
				continue
			}
			chosen := "the block with the closest zone name"
			switch closer := d.block.Closeness(zone) - earlier.block.Closeness(zone); {
			case closer > 0:
				owners[zone] = d
			case closer == 0:
				chosen = "the first"
			}
			c.warnf("%s: several server blocks have the zone %s; the settings of %s are used", corefile, dnsname.Describe(zone), chosen)
		}
	}
	return owners
}

// warnOfWrongDirectory speaks up if a file is missing here and lies beside the
// Corefile. A missing ledger or pause file is no error, but it changes verdicts.
func warnOfWrongDirectory(c *console, corefile string, directives []*directive) {
	home := filepath.Dir(corefile)
	for _, d := range directives {
		paths := slices.Concat([]string{d.Ledger, d.PauseFile, d.PrimaryKey}, d.Rulesets, d.VariantRulesets, d.AllowFiles, d.Registered)
		for _, file := range d.block.ZoneFiles {
			paths = append(paths, file.Path)
		}
		for _, path := range paths {
			if path != "" && !filepath.IsAbs(path) && !canStat(path) && canStat(filepath.Join(home, path)) {
				c.warnf("%s: %s is not in the working directory, but it is in %s. Relative paths start in the working directory, "+
					"as they do for the server. Run the command in %[3]s", corefile, path, home)
				return
			}
		}
	}
}

func canStat(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}
