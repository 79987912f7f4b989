package traffic

import (
	"bytes"
	"errors"
	"fmt"
	"strings"
)

const expected = `expected pcap, pcapng, dnstap, the query log of BIND, CoreDNS, dnsdist or Unbound, or lines such as "example.भारत A"`

// An other is a kind of packet, message or line that can be read, but is no client's query.
type other int

const (
	responses other = iota
	ownQueries
	serverMessages
	comments
	serverSegments
	emptySegments
	laterFragments
	arpPackets
	icmpPackets
	otherKinds
)

var otherNames = [otherKinds]string{
	responses:      "DNS responses",
	ownQueries:     "queries that the server itself sent",
	serverMessages: "other messages of the server",
	comments:       "comments and empty lines",
	serverSegments: "TCP packets from a server",
	emptySegments:  "TCP packets with no data",
	laterFragments: "IP packets whose first fragment is missing",
	arpPackets:     "ARP packets",
	icmpPackets:    "ICMP packets",
}

// noQueries returns an error that says what the file held instead.
func (r *recorder) noQueries() error {
	plural := "s"
	if r.position == 1 {
		plural = ""
	}
	parts := []string{fmt.Sprintf("has no DNS query: it is %s, with %d %s%s", r.format, r.position, r.unit, plural)}
	for kind, count := range r.others {
		if count > 0 {
			parts = append(parts, fmt.Sprintf("%s: %d", otherNames[kind], count))
		}
	}
	for _, skip := range r.Skips {
		parts = append(parts, skip.String())
	}
	if r.unknownLine != "" {
		parts = append(parts, "the first unknown line is "+r.unknownLine)
	}
	switch {
	case r.others[responses]+r.others[ownQueries]+r.others[serverSegments]+r.others[serverMessages] > 0:
		parts = append(parts, "record the queries from clients too")
	case r.unit == "line":
		parts = append(parts, expected)
	}
	return errors.New(strings.Join(parts, "; "))
}

const convertCapture = `; convert it to pcap first, as in "editcap -F pcap FILE NEW.pcap"`

// foreignFormats are the first octets of files that another program must convert.
var foreignFormats = []struct {
	starts []string
	advice string
}{
	// A C-DNS file is a CBOR array, of three items or of any number, that starts with this text (RFC 8618, section 7.3).
	{[]string{"\x83\x65C-DNS", "\x9F\x65C-DNS"}, `is a C-DNS file (RFC 8618); convert it to pcap first, with the program "inspector" of DNS-STATS`},
	{[]string{"PK\x03\x04"}, `is a ZIP archive; unpack it first, as in "unzip -p FILE | idnpolicy replay -"`},
	{[]string{"snoop\x00\x00\x00"}, "is a capture of Solaris snoop" + convertCapture},
	{[]string{"GMBU"}, "is a capture of Microsoft Network Monitor" + convertCapture},
	{[]string{"\x34\xCD\xB2\xA1", "\xA1\xB2\xCD\x34"}, "is a capture in a modified pcap format" + convertCapture},
	{[]string{"LPKSHHRH"}, `is a journal of systemd; print it first, as in "journalctl --file FILE -o short-iso | idnpolicy replay -"`},
}

func refuseForeignFormat(start []byte) error {
	for _, format := range foreignFormats {
		for _, mark := range format.starts {
			if bytes.HasPrefix(start, []byte(mark)) {
				return errors.New(format.advice)
			}
		}
	}
	return nil
}
