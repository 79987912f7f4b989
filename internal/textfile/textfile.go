// Package textfile opens the files that operators give us. It unpacks them, converts
// them to UTF-8, splits them into lines, and names a place in them for messages.
package textfile

import (
	"fmt"
	"strings"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
)

// A Place is a line of a file. Line is 0 where there are no lines.
type Place struct {
	File string
	Line int
}

func (p Place) String() string {
	if p.Line == 0 {
		return dnsname.Visible(p.File)
	}
	return fmt.Sprintf("%s:%d", dnsname.Visible(p.File), p.Line)
}

// Errorf returns an error that starts with the place.
func (p Place) Errorf(format string, args ...any) error {
	return fmt.Errorf("%s: %w", p, fmt.Errorf(format, args...))
}

// Quote shows text from a file in a message, safely and briefly.
func Quote(text string) string {
	const most = 120
	if len(text) > most {
		text = strings.ToValidUTF8(text[:most], "") + "…"
	}
	return `"` + dnsname.Visible(text) + `"`
}
