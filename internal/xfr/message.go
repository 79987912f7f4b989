package xfr

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"

	"github.com/miekg/dns"
)

// Sizes in the wire format (RFC 1035, sections 2.3.4 and 4.1).
const (
	headerSize = 12
	maxName    = 255
	// fixedSize is that of a record's type, class, TTL and length of data.
	fixedSize = 10
)

var errMalformed = errors.New("it sent a malformed message")

// A message is a reply in wire form, whose sections have been found.
type message struct {
	wire  []byte
	rcode int
	// answers, authorities and additionals are where those sections start.
	answers, authorities, additionals int
	// tsig is the signature or nil, and tsigStart is where it starts.
	tsig      *dns.TSIG
	tsigStart int
}

// parseReply fails unless wire is a whole reply to the query, which is in wire form too.
func parseReply(wire, query []byte) (*message, error) {
	if len(wire) < headerSize {
		return nil, errMalformed
	}
	const responseBit, opcodeBits, truncatedBit, rcodeBits = 0x80, 0x78, 0x02, 0x0F
	if !bytes.Equal(wire[:2], query[:2]) || wire[2]&(responseBit|opcodeBits) != responseBit|query[2]&opcodeBits {
		return nil, errors.New("it sent a message that is not an answer to our query")
	}
	if wire[2]&truncatedBit != 0 {
		return nil, errors.New("it sent a message that is marked as truncated")
	}
	m := &message{wire: wire, rcode: int(wire[3] & rcodeBits), answers: headerSize}
	count := func(section int) int { return int(binary.BigEndian.Uint16(wire[4+2*section:])) }
	// Only the first message of a transfer needs to repeat the question (RFC 5936, section 2.2.1).
	if count(0) > 0 {
		asked, _, _ := question(query)
		got, end, err := question(wire)
		if err != nil {
			return nil, err
		}
		if count(0) > 1 || !bytes.Equal(got, asked) {
			return nil, errors.New("it answered another question than ours")
		}
		m.answers = end
	}
	m.authorities = skipRecords(wire, m.answers, count(1))
	m.additionals = skipRecords(wire, m.authorities, count(2))
	m.tsigStart = skipRecords(wire, m.additionals, count(3)-1)
	if skipRecords(wire, m.tsigStart, min(count(3), 1)) > len(wire) {
		return nil, errMalformed
	}
	if count(3) > 0 {
		last, _, _ := dns.UnpackRR(wire, m.tsigStart) // one that cannot be read is no signature
		m.tsig, _ = last.(*dns.TSIG)
	}
	return m, nil
}

// question returns a message's first question, with its name in lower case.
func question(wire []byte) (question []byte, end int, err error) {
	const typeAndClass = 4
	name, end, err := appendName(nil, wire, headerSize)
	if err != nil || end+typeAndClass > len(wire) {
		return nil, 0, errMalformed
	}
	lowerCase(name)
	return append(name, wire[end:end+typeAndClass]...), end + typeAndClass, nil
}

// skipRecords returns the offset after some records. It lies beyond the message if that is cut short.
func skipRecords(wire []byte, at, count int) int {
	for range count {
		for at < len(wire) && wire[at] != 0 && !isPointer(wire[at]) {
			at += 1 + int(wire[at])
		}
		if at < len(wire) && isPointer(wire[at]) {
			at++
		}
		at += 1 + fixedSize
		if at > len(wire) {
			break
		}
		at += int(binary.BigEndian.Uint16(wire[at-2:]))
	}
	return at
}

func isPointer(length byte) bool { return length >= 0xC0 }

// eachRecord visits the records from the start of the answers up to an offset. Each is valid only during its visit.
func (m *message) eachRecord(end int, visit func(Record) error) error {
	var owner, data []byte
	for at := m.answers; at < end; {
		var err error
		owner, at, err = appendName(owner[:0], m.wire, at)
		if err != nil {
			return err
		}
		fixed := m.wire[at : at+fixedSize]
		r := Record{Owner: owner, Type: binary.BigEndian.Uint16(fixed), Class: binary.BigEndian.Uint16(fixed[2:]), TTL: binary.BigEndian.Uint32(fixed[4:])}
		start := at + fixedSize
		at = start + int(binary.BigEndian.Uint16(fixed[8:]))
		data, err = appendData(data[:0], r.Type, m.wire[:at], start)
		if err != nil {
			name, _, _ := dns.UnpackDomainName(owner, 0)
			return fmt.Errorf("it sent a malformed %s record for %s", dns.Type(r.Type), name)
		}
		r.Data = data
		if err := visit(r); err != nil {
			return err
		}
	}
	return nil
}

// appendData appends a record's data, which ends where wire does, and expands the names in it.
func appendData(dst []byte, rrtype uint16, wire []byte, start int) (_ []byte, err error) {
	before, names := namesIn(rrtype, wire[start:])
	at := start + before
	if at > len(wire) {
		return nil, errMalformed
	}
	dst = append(dst, wire[start:at]...)
	for range names {
		dst, at, err = appendName(dst, wire, at)
		if err != nil {
			return nil, err
		}
	}
	dst = append(dst, wire[at:]...)
	rest := len(wire) - at
	if len(dst) > dns.MaxMsgSize || rrtype == dns.TypeSOA && rest != soaNumbers || rrtype == dns.TypeNS && rest != 0 {
		return nil, errMalformed
	}
	return dst, nil
}

// appendName appends the name at an offset, expanded, and returns the offset after it.
func appendName(dst, wire []byte, at int) (_ []byte, end int, err error) {
	const maxLabel, offsetBits = 63, 0x3FFF
	limit := len(dst) + maxName
	// Each pointer must lead further back than the last, so there can be no loop.
	for earliest := at; at < len(wire) && len(dst) < limit; {
		switch size := int(wire[at]); {
		case size == 0:
			return append(dst, 0), cmp.Or(end, at+1), nil
		case size <= maxLabel && at+size < len(wire):
			dst = append(dst, wire[at:at+1+size]...)
			at += 1 + size
		case isPointer(wire[at]) && at+1 < len(wire):
			if end == 0 {
				end = at + 2
			}
			at = int(binary.BigEndian.Uint16(wire[at:]) & offsetBits)
			if at >= earliest {
				return nil, 0, errMalformed
			}
			earliest = at
		default:
			return nil, 0, errMalformed
		}
	}
	return nil, 0, errMalformed
}
