package traffic

import (
	"net/netip"
	"strconv"
	"strings"
	"time"

	"github.com/miekg/dns"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
)

// parseQuestion reads a type, and a name in zone-file spelling. A server escapes
// all that is not ASCII, and cannot have been asked a name that does not fit.
func parseQuestion(name, qtype string) (q Query, ok bool) {
	if q.Type, ok = parseType(qtype); !ok {
		return q, false
	}
	if q.Name = name; name != dnsname.Root {
		q.Name = dnsname.OnTheWire(name)
	}
	_, fits := dns.IsDomainName(q.Name)
	return q, fits && name != "" && dnsname.IsASCII(name)
}

// parseType reads a mnemonic, or a number in the form of RFC 3597.
func parseType(text string) (uint16, bool) {
	text = strings.ToUpper(text)
	if qtype, ok := dns.StringToType[text]; ok {
		return qtype, true
	}
	digits, generic := strings.CutPrefix(text, "TYPE")
	qtype, err := strconv.ParseUint(digits, 10, 16)
	return uint16(qtype), generic && err == nil
}

// parseLoggedQuestion is parseQuestion for a server's log. A server may know types
// that miekg/dns does not, such as A6 and WKS. They are judged like any other.
func parseLoggedQuestion(name, qtype string) (Query, bool) {
	if _, known := parseType(qtype); !known && qtype != "" {
		qtype = "TYPE0"
	}
	return parseQuestion(name, qtype)
}

// parseClient returns the zero address if text is none. The query still counts.
func parseClient(text string) netip.Addr {
	address, _ := netip.ParseAddr(text)
	return address.WithZone("").Unmap()
}

// leadingTime reads the time that a name server, syslog, journalctl or a container's
// runtime put at the start of a line. It is zero if there is none, or no year.
// A time with no zone is taken as it is written, as if in UTC.
func leadingTime(line string) time.Time {
	first, rest, _ := strings.Cut(line, " ")
	if epoch, ok := strings.CutPrefix(first, "["); ok {
		digits, _, _ := strings.Cut(strings.TrimSuffix(epoch, "]"), ".")
		if seconds, err := strconv.ParseUint(digits, 10, 32); err == nil && len(digits) == len("1000000000") {
			return time.Unix(int64(seconds), 0).UTC()
		}
	}
	if first == "" || first[0] < '0' || first[0] > '9' {
		return time.Time{}
	}
	layouts := []string{time.RFC3339, "2006-01-02T15:04:05", "2006-01-02T15:04:05Z0700"}
	if !strings.Contains(first, "T") {
		second, _, _ := strings.Cut(rest, " ")
		first, layouts = first+" "+second, []string{"02-Jan-2006 15:04:05", time.DateTime}
	}
	for _, layout := range layouts {
		if t, err := time.Parse(layout, first); err == nil {
			return t.UTC()
		}
	}
	return time.Time{}
}
