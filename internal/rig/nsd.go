//go:build unix

package rig

import (
	"fmt"
)

// NSD returns NSD. "nsd-control -c nsd.conf" controls it.
func NSD() Software {
	return Software{"NSD", "nsd.conf", []string{"nsd", "-d", "-c", "nsd.conf"}, nsdZone, confineNSD}
}

func confineNSD(d *Daemon, config string) string {
	return fmt.Sprintf(`server:
	username: ""
	chroot: ""
	database: ""
	pidfile: ""
	verbosity: 2
	zonesdir: %[1]s
	xfrdir: %[1]s
	xfrdfile: %[1]s/xfrd.state
	zonelistfile: %[1]s/zone.list
	xfrd-reload-timeout: 0
remote-control:
	control-enable: yes
	control-interface: %[1]s/nsd.sock
`, d.Dir) + config
}

func nsdZone(port string, z Zone) string {
	config, key := "server:\nip-address: 127.0.0.1@"+port+"\nrrl-ratelimit: 0\n", "NOKEY"
	if z.Key != nil {
		config += z.Key.ForNSD()
		key = z.Key.Name
	}
	config += "zone:\nname: " + Bharat + "\nzonefile: " + zoneFileName + "\nprovide-xfr: 127.0.0.1 " + key + "\nstore-ixfr: yes\n" +
		joinFor(z.Notify, "notify: 127.0.0.1@%s "+key+"\n")
	if z.Primary != nil {
		return config + "request-xfr: 127.0.0.1@" + z.Primary.Port + " " + key + "\nallow-notify: 127.0.0.1 " + key + "\nallow-notify: 127.0.0.1 NOKEY\n"
	}
	return config + "create-ixfr: yes\n"
}
