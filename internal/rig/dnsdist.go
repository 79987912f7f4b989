//go:build unix

package rig

// Dnsdist returns dnsdist, for StartConfig. It serves no zone of its own.
func Dnsdist() Software {
	return Software{
		Name: "dnsdist", ConfigFile: "dnsdist.conf",
		command: []string{"dnsdist", "--supervised", "--disable-syslog", "-C", "dnsdist.conf"},
		// Without this line, dnsdist asks the Internet for its security status.
		confine: func(_ *Daemon, config string) string { return "setSecurityPollSuffix(\"\")\n" + config },
	}
}
