package load

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/config"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
)

// ReadDirectives returns the directives of a Corefile, so that no two have the same zone.
func ReadDirectives(corefile string, warnf Warn) ([]*Directive, error) {
	blocks, err := config.ReadCorefile(corefile)
	if err != nil {
		return nil, fmt.Errorf("--conf: %w", err)
	}
	var directives []*Directive
	for _, block := range blocks {
		for _, settings := range block.Directives {
			directives = append(directives, &Directive{Settings: settings, block: block})
		}
	}
	owners := ownersOfZones(corefile, directives, warnf)
	for _, d := range directives {
		d.Zones = slices.DeleteFunc(d.Zones, func(zone string) bool { return owners[zone] != d })
	}
	directives = slices.DeleteFunc(directives, func(d *Directive) bool { return len(d.Zones) == 0 })
	warnOfWrongDirectory(corefile, directives, warnf)
	return directives, nil
}

// ownersOfZones gives each zone to the block whose key is closest to it, and of equals to the first.
func ownersOfZones(corefile string, directives []*Directive, warnf Warn) map[string]*Directive {
	owners := map[string]*Directive{}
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
			warnf("%s: several server blocks have the zone %s; the settings of %s are used", corefile, dnsname.Describe(zone), chosen)
		}
	}
	return owners
}

// warnOfWrongDirectory speaks up if a file is missing here and lies beside the
// Corefile. A missing ledger or pause file is no error, but it changes verdicts.
func warnOfWrongDirectory(corefile string, directives []*Directive, warnf Warn) {
	home := filepath.Dir(corefile)
	for _, d := range directives {
		for _, path := range append(d.inputFiles(), d.AllowFiles...) {
			if path != "" && !filepath.IsAbs(path) && !canStat(path) && canStat(filepath.Join(home, path)) {
				warnf("%s: %s is not in the working directory, but it is in %s. Relative paths start in the working directory, "+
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
