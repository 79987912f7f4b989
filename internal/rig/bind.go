//go:build unix

package rig

import (
	"strings"
)

// BIND returns BIND 9. "rndc -c rndc.conf" controls it.
func BIND() Software {
	return Software{"BIND", "named.conf", []string{"named", "-g", "-4", "-n", "1", "-c", "named.conf"}, bindZone, confineBIND}
}

// confineBIND adds to the options of config, which must say "recursion no" and "notify
// explicit": without them, named asks the root servers and notifies the zone's NS names.
func confineBIND(d *Daemon, config string) string {
	d.t.Helper()
	for _, needed := range []string{"options {", "recursion no;", "notify explicit;"} {
		if !strings.Contains(config, needed) {
			d.t.Fatalf("named.conf lacks %q", needed)
		}
	}
	_, port := FreeAddress(d.t)
	key := Key{Name: "control", Secret: "Y29udHJvbCBvZiBhIHRlc3Qgc2VydmVy"}.ForBIND()
	d.Write("rndc.conf", key+"options { default-key control; default-server 127.0.0.1; default-port "+port+"; };\n")
	return key + "controls { inet 127.0.0.1 port " + port + " allow { 127.0.0.1; } keys { control; }; };\n" +
		strings.Replace(config, "options {", `options {
	directory "`+d.Dir+`";
	pid-file none;
	session-keyfile none;
	dnssec-validation no;
	query-source address 127.0.0.1;
	notify-source 127.0.0.1;
	transfer-source 127.0.0.1;
	notify-delay 0;
	max-ixfr-ratio unlimited;`, 1)
}

func bindZone(port string, z Zone) string {
	config := "options {\nlisten-on port " + port + " { 127.0.0.1; };\nrecursion no;\nnotify explicit;\nixfr-from-differences yes;\n};\n"
	allowed, key := "127.0.0.1", ""
	if z.Key != nil {
		config += z.Key.ForBIND()
		allowed, key = "key "+z.Key.Name, " key "+z.Key.Name
	}
	zone := "type primary;\n"
	if z.Primary != nil {
		zone = "type secondary;\nprimaries { 127.0.0.1 port " + z.Primary.Port + key + "; };\nallow-notify { 127.0.0.1; };\n"
	}
	zone += "file \"" + zoneFileName + "\";\nallow-transfer { " + allowed + "; };\nalso-notify { " + joinFor(z.Notify, "127.0.0.1 port %s"+key+"; ") + "};\n"
	if z.Dynamic {
		zone += "allow-update { 127.0.0.1; };\n"
	}
	if z.Sign {
		config += "dnssec-policy nsec3 { keys { csk lifetime unlimited algorithm ecdsa256; }; nsec3param iterations 0 optout no salt-length 0; };\n"
		zone += "dnssec-policy nsec3;\ninline-signing yes;\n"
	}
	return config + "zone \"" + Bharat + "\" {\n" + zone + "};\n"
}
