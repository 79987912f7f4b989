package traffic

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/lists"
)

// parseNameAndType reads a line of dnsperf's input, or such a row of a table. The
// name may be in Unicode, and then stands for its A-labels.
func parseNameAndType(line string) (Query, bool) {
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
	if name != dnsname.Root {
		// As in a list, a stray character or the trace of a wrong encoding makes it no name.
		entry, err := lists.ParseName(name)
		if err != nil || !utf8.ValidString(name) {
			return Query{}, false
		}
		name = entry.Name
	}
	qtype, _, _ := strings.Cut(fields[1], "=") // as in IXFR=2026122101
	return parseQuestion(name, qtype)
}
