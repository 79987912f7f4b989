package traffic

import (
	"net/netip"
	"strings"
)

// parseDnsdist reads a line of dnsdist's LogAction, in its text form. The time is optional:
//
//	[1798053056.877876476] Packet from 192.0.2.1:50759 for a.example. AAAA with id 27821
func parseDnsdist(line string) (Query, bool) {
	_, after, found := strings.Cut(line, "Packet from ")
	if !found {
		return Query{}, false
	}
	const client, name, qtype, size = 0, 2, 3, 7
	fields := strings.Fields(after)
	if len(fields) != size || fields[1] != "for" || fields[4] != "with" {
		return Query{}, false
	}
	q, ok := parseLoggedQuestion(fields[name], fields[qtype])
	if address, err := netip.ParseAddrPort(fields[client]); err == nil {
		q.Client = address.Addr().WithZone("").Unmap()
	}
	q.Time = leadingTime(line)
	return q, ok
}

// isDnsdistResponse tells a line of LogResponseAction.
func isDnsdistResponse(line string) bool {
	return strings.Contains(line, "Answer to ") && strings.Contains(line, ") with id ")
}
