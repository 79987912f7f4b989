package traffic

import (
	"regexp"
	"strings"
)

// unboundPrefix matches the process, the thread and the level, in a file or in syslog.
var unboundPrefix = regexp.MustCompile(`\[\d+:[0-9a-f]+\] (?:info|query|reply|notice|warning|error|debug): `)

// parseUnbound reads a line of Unbound's log. A reply has more fields than a query:
//
//	[1798053056] unbound[19422:0] info: 192.0.2.1 a.example. AAAA IN
//	[1798053056] unbound[19422:0] info: 192.0.2.1 a.example. AAAA IN NOERROR 0.000000 1 50
func parseUnbound(line string) (entry, bool) {
	prefix := unboundPrefix.FindStringIndex(line)
	if prefix == nil {
		return entry{}, false
	}
	const client, name, qtype, querySize, replySize = 0, 1, 2, 4, 8
	fields := strings.Fields(line[prefix[1]:])
	switch {
	case unboundPrefix.MatchString(line[prefix[1]:]): // two lines have run together
		return entry{}, false
	case len(fields) == 0 || !parseClient(fields[client]).IsValid():
		return entry{other: serverMessages}, true
	case len(fields) >= replySize:
		return entry{other: responses}, true
	case len(fields) != querySize:
		return entry{}, false
	case strings.ContainsAny(fields[name], "?&"):
		return entry{cause: causeLostName}, true
	}
	q, ok := parseLoggedQuestion(fields[name], fields[qtype])
	q.Client, q.Time = parseClient(fields[client]), leadingTime(line)
	return entry{query: q}, ok
}
