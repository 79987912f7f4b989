package traffic

import "strings"

// parseBIND reads a line of BIND's query log. All that stands before "client" is
// optional, as are the @0x..., the name in brackets and the view:
//
//	21-Dec-2026 10:00:00.123 queries: info: client @0x7f1c 192.0.2.1#5353 (a.example): view outer: query: a.example IN A +E(0) (192.0.2.53)
func parseBIND(line string) (Query, bool) {
	const mark = ": query: "
	before, after, found := strings.Cut(line, mark)
	if !found || strings.Contains(after, mark) { // two lines have run together
		return Query{}, false
	}
	const name, qtype, flags = 0, 2, 3
	fields := strings.Fields(after)
	_, client, found := strings.Cut(before, "client ")
	if !found || len(fields) <= flags {
		return Query{}, false
	}
	q, ok := parseLoggedQuestion(fields[name], fields[qtype])
	client, _, _ = strings.Cut(client, "#")
	q.Client = parseClient(client[strings.LastIndexByte(client, ' ')+1:])
	q.Time = leadingTime(line)
	return q, ok
}
