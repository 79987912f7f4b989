package dnsname

// FromWire returns the canonical form of a name in uncompressed wire form, which must be well formed.
func FromWire(wire []byte) string {
	if wire[0] == 0 {
		return Root
	}
	name := make([]byte, 0, 128)
	for ; wire[0] != 0; wire = wire[1+wire[0]:] {
		name = append(appendEscaped(name, string(wire[1:1+wire[0]])), '.')
	}
	return string(name)
}
