package zonefile

import (
	"slices"
	"strings"

	"github.com/miekg/dns"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/textfile"
)

// Detect reports whether the first lines of a file are those of a zone file.
// isFullIDN tells the name with which a row of a table would start.
func Detect(sample []textfile.Line, isFullIDN func(string) bool) bool {
	var records []string
	for _, line := range sample {
		if !textfile.IsBlankOrComment(line.Text, ';') && !textfile.IsBlankOrComment(line.Text, '#') {
			records = append(records, line.Text)
		}
	}
	if slices.ContainsFunc(sample, func(line textfile.Line) bool { return isAboutTransfer(line.Text) }) {
		return true
	}
	if len(records) == 0 {
		return false
	}
	fields := strings.Fields(strings.ToUpper(records[0]))
	if slices.Contains(directives, fields[0]) {
		return true
	}
	// The type follows the owner, and at most a TTL and a class. Data follows it.
	for i := 1; i < min(len(fields)-1, 4); i++ {
		if _, isType := dns.StringToType[fields[i]]; isType && (isSOA(fields[i:]) || slices.Contains(fields[:i], "IN")) {
			return true
		}
		if fields[i-1] == "IN" && strings.HasSuffix(fields[0], ".") && couldBeType(fields[i:], true) {
			return true
		}
	}
	// "name NS host" might also be a header, whose next line is no record, or a row
	// of a table, whose full name has no last dot.
	if isFullIDN(fields[0]) && !strings.HasSuffix(fields[0], ".") {
		return false
	}
	parser := dns.NewZoneParser(strings.NewReader(strings.Join(records[:min(len(records), 2)], "\n")+"\n"), ".", "")
	parser.SetDefaultTTL(0)
	_, isRecord := parser.Next()
	parser.Next()
	return isRecord && len(fields) > 2 && parser.Err() == nil
}

func isSOA(fields []string) bool {
	const leastFields = 4 // the type, two names, and the serial or a parenthesis
	return fields[0] == "SOA" && (len(fields) >= leastFields && strings.Contains(fields[1]+fields[2], ".") || slices.Contains(fields, "("))
}
