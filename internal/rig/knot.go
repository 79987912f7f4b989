//go:build unix

package rig

import (
	"fmt"
	"strings"
)

// Knot returns Knot DNS. "knotc -c knot.conf" controls it.
func Knot() Software {
	return Software{"Knot", "knot.conf", []string{"knotd", "-c", "knot.conf"}, knotZone, confineKnot}
}

// A Module is one of Knot's, such as mod-rrl.
type Module struct {
	Name     string
	Settings []string
}

func confineKnot(d *Daemon, config string) string {
	return fmt.Sprintf(`server:
  rundir: %[1]s
  udp-workers: 1
  tcp-workers: 1
  background-workers: 1
database:
  storage: %[1]s
log:
  - target: stderr
    any: info
`, d.Dir) + config
}

func knotZone(port string, z Zone) string {
	config, key := "server:\n  listen: 127.0.0.1@"+port+"\n", ""
	if z.Key != nil {
		config += z.Key.ForKnot()
		key = "    key: " + z.Key.Name + "\n"
	}
	config += "acl:\n  - id: peers\n    address: 127.0.0.1\n    action: transfer\n" + key +
		"  - id: notifiers\n    address: 127.0.0.1\n    action: notify\n" + key +
		"  - id: unsigned\n    address: 127.0.0.1\n    action: notify\n" +
		"  - id: updaters\n    address: 127.0.0.1\n    action: update\n"
	config += joinFor(z.Notify, "remote:\n  - id: port%[1]s\n    address: 127.0.0.1@%[1]s\n"+key)
	zone := "zone:\n  - domain: " + Bharat + "\n    storage: .\n    file: " + zoneFileName + "\n    zonefile-sync: -1\n    acl: peers\n" +
		joinFor(z.Notify, "    notify: port%s\n")
	if z.Primary != nil {
		config += "remote:\n  - id: primary\n    address: 127.0.0.1@" + z.Primary.Port + "\n" + key
		zone += "    master: primary\n    acl: [notifiers, unsigned]\n"
	} else {
		zone += "    zonefile-load: difference\n"
	}
	if z.Dynamic {
		zone += "    acl: updaters\n"
	}
	if z.Sign {
		config += fmt.Sprintf("policy:\n  - id: nsec3\n    single-type-signing: on\n    nsec3: on\n    nsec3-iterations: 0\n    nsec3-opt-out: %t\n", z.OptOut)
		zone += "    dnssec-signing: on\n    dnssec-policy: nsec3\n"
	}
	template := "template:\n  - id: default\n"
	for _, module := range z.Modules {
		config += module.Name + ":\n  - id: on\n    " + strings.Join(module.Settings, "\n    ") + "\n"
		template += "    global-module: " + module.Name + "/on\n"
	}
	return config + template + zone
}
