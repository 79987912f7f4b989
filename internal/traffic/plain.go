package traffic

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
)

// parseNameAndType reads a line of dnsperf's input, or such a row of a table. The
// name may be in Unicode, and then stands for its A-labels.
func parseNameAndType(line string) (Query, bool) {
	// A legacy code page leaves '?' for each letter that it lacks.
	if !utf8.ValidString(line) || strings.ContainsAny(line, "?\x00\uFFFD") {
		return Query{}, false
	}
	escaped := false
	fields := strings.FieldsFunc(line, func(r rune) bool {
		separates := !escaped && (unicode.IsSpace(r) || r == ',' || r == ';' || r == '"')
		escaped = !escaped && r == '\\'
		return separates
	})
	if len(fields) < 2 || len(fields) > 2 && fields[2][0] != '#' {
		return Query{}, false
	}
	name := fields[0]
	if !dnsname.IsASCII(name) {
		name, _ = dnsname.Parse(name) // empty if it is no name
	}
	qtype, _, _ := strings.Cut(fields[1], "=") // as in IXFR=2026122101
	return parseQuestion(name, qtype)
}
