package dnsname

import (
	"strings"
	"unicode/utf8"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy"
)

// Encoded returns a canonical name with an A-label in the place of each label in
// raw UTF-8. That is the name that was meant.
func Encoded(name string) string {
	if !strings.Contains(name, `\`) {
		return name
	}
	return mapLabels(name, func(label string) string {
		octets := Unescape(label)
		if IsASCII(octets) || !utf8.ValidString(octets) {
			return label
		}
		return string(appendEscaped(nil, wireLabel(strings.ReplaceAll(octets, `\`, `\\`))))
	})
}

// FromDisplay returns the A-labels of an absolute name that a program has decoded
// for display. Unlike Parse it does not normalize, which would give another name.
func FromDisplay(name string) string {
	return mapLabels(name, func(label string) string {
		if IsASCII(label) {
			return label
		}
		if ascii, _ := idnpolicy.ToASCII(Unescape(label)); ascii != "" {
			return string(appendEscaped(nil, ascii))
		}
		return label
	})
}

func mapLabels(name string, change func(label string) string) string {
	var changed strings.Builder
	for name != "" {
		var label string
		label, name = cutLabel(name)
		changed.WriteString(change(label) + ".")
	}
	return changed.String()
}
