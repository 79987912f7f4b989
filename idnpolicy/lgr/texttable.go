package lgr

import (
	"bytes"
	"regexp"
)

// textTableSample is how far into a file the first entry of a table is looked for.
const textTableSample = 64 << 10

// textTables are the forms that IDN tables had before RFC 7940. Many registries
// still publish them.
var textTables = []struct {
	name  string
	entry *regexp.Regexp
}{
	{"RFC 3743", regexp.MustCompile(`(?m)^[ \t]*(?:U\+)?[0-9A-Fa-f]{4,8}(?:\([0-9, ]*\))?[ \t]*;`)},
	{"RFC 4290", regexp.MustCompile(`(?m)^[ \t]*U\+[0-9A-Fa-f]{4,6}\b`)},
}

// refuseTextTable names the form of a table, of which the XML parser would only
// say that it is not well-formed.
func refuseTextTable(start []byte) error {
	if bytes.HasPrefix(bytes.TrimSpace(start), []byte("<")) {
		return nil
	}
	for _, table := range textTables {
		if at := table.entry.FindIndex(start); at != nil {
			return lineErrorf(bytes.Count(start[:at[0]], []byte("\n"))+1,
				"this is a text table in the form of %s, which is not supported; convert it to an XML ruleset (RFC 7940) first", table.name)
		}
	}
	return nil
}
