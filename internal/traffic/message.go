package traffic

import (
	"encoding/binary"
	"net/netip"
	"time"

	"github.com/miekg/dns"
)

const (
	headerSize = 12
	// questionEnd is the most octets that a header and one question take.
	questionEnd = headerSize + 255 + 4
)

func be16(b []byte) int { return int(binary.BigEndian.Uint16(b)) }

func isResponse(header []byte) bool { return header[2]&0x80 != 0 }

func opcode(header []byte) int { return int(header[2] >> 3 & 0xF) }

// isDNSHeader tells DNS from other protocols, since the port may be any. The
// limits on a query's records are those above which miekg/dns answers FORMERR,
// before any plugin sees it.
func isDNSHeader(message []byte) bool {
	if len(message) < headerSize {
		return false
	}
	questions := be16(message[4:])
	switch {
	case isResponse(message):
		return questions <= 1
	case opcode(message) == dns.OpcodeQuery || opcode(message) == dns.OpcodeNotify:
		return questions == 1 && be16(message[6:]) <= 1 && be16(message[8:]) <= 1 && be16(message[10:]) <= 2
	default:
		return questions == 1 && opcode(message) == dns.OpcodeUpdate
	}
}

// An origin says who sent a message, and when.
type origin struct {
	client netip.Addr
	time   time.Time
}

// readMessage records the query in a DNS message. Only the start of the message
// is needed. If that cannot be read, it is skipped for the given cause.
func readMessage(message []byte, from origin, cause string, out *recorder) {
	if !isDNSHeader(message) {
		if len(message) >= headerSize {
			cause = causeNotDNS
		}
		out.skip(cause)
		return
	}
	if isResponse(message) {
		out.others[responses]++
		return
	}
	name, end, err := dns.UnpackDomainName(message, headerSize)
	if err != nil || end+2 > len(message) {
		out.skip(cause)
		return
	}
	out.query(Query{Name: name, Type: binary.BigEndian.Uint16(message[end:]), Opcode: opcode(message), Client: from.client.Unmap(), Time: from.time})
}
