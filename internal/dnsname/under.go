package dnsname

// LabelUnder returns the label directly under zone that a canonical name lies at or beneath.
func LabelUnder(zone, name string) (label string, found bool) {
	if name == zone || !IsSubDomain(zone, name) {
		return "", false
	}
	_, label = CutLast(TrimZone(name, zone))
	return label, true
}
