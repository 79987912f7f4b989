package xfr

import (
	"bytes"
	"encoding/binary"

	"github.com/miekg/dns"
)

// A Record is a resource record as it was sent, but with no compressed name. It is
// not a dns.RR, because unpacking and packing one changes some types, such as ISDN
// and AMTRELAY, and allocates for each field.
type Record struct {
	// Owner is in wire form, with the letter case in which it was sent.
	Owner       []byte
	Type, Class uint16
	TTL         uint32
	Data        []byte
}

// Clone returns a record that shares no memory with r.
func (r Record) Clone() Record {
	r.Owner, r.Data = bytes.Clone(r.Owner), bytes.Clone(r.Data)
	return r
}

// soaNumbers is the size of the serial and the four timers that end an SOA.
const soaNumbers = 20

// Serial returns the serial of an SOA record.
func (r Record) Serial() uint32 { return binary.BigEndian.Uint32(r.Data[len(r.Data)-soaNumbers:]) }

// AppendIdentity appends bytes that are the same for two records exactly if a zone
// cannot hold both: they leave out the TTL, and the letter case of names.
func (r Record) AppendIdentity(dst []byte) []byte {
	start := len(dst)
	dst = append(dst, r.Owner...)
	lowerCase(dst[start:])
	dst = binary.BigEndian.AppendUint32(dst, uint32(r.Type)<<16|uint32(r.Class))
	start = len(dst)
	dst = append(dst, r.Data...)
	data := dst[start:]
	from, names := namesIn(r.Type, data)
	for to := from; names > 0 && to < len(data); to += 1 + int(data[to]) {
		if data[to] == 0 {
			lowerCase(data[from:to])
			names--
		}
	}
	return dst
}

// namesIn says where the names in a record's data start, and how many follow one
// another there. It knows the types whose names may come compressed (RFC 3597,
// section 4), and those whose names are compared in any case (section 7).
func namesIn(rrtype uint16, data []byte) (start, count int) {
	switch rrtype {
	case dns.TypeNS, dns.TypeMD, dns.TypeMF, dns.TypeCNAME, dns.TypeMB, dns.TypeMG, dns.TypeMR, dns.TypePTR, dns.TypeNXT, dns.TypeDNAME:
		return 0, 1
	case dns.TypeSOA, dns.TypeMINFO, dns.TypeRP:
		return 0, 2
	case dns.TypeMX, dns.TypeAFSDB, dns.TypeRT, dns.TypeKX:
		return 2, 1
	case dns.TypePX:
		return 2, 2
	case dns.TypeSRV:
		return 6, 1
	case dns.TypeSIG, dns.TypeRRSIG:
		return 18, 1
	case dns.TypeNAPTR:
		start = 4
		for texts := 3; texts > 0 && start < len(data); texts-- {
			start += 1 + int(data[start])
		}
		return start, 1
	}
	return 0, 0
}

// lowerCase changes a name in wire form. No label is long enough for its length to look like a letter.
func lowerCase(name []byte) {
	for i, c := range name {
		name[i] = lower(c)
	}
}

func lower(c byte) byte {
	if 'A' <= c && c <= 'Z' {
		return c + 'a' - 'A'
	}
	return c
}

// isWithin reports whether a name is at or beneath apex, which must be in lower case. Both are in wire form.
func isWithin(apex, name []byte) bool {
	for len(name) > len(apex) {
		name = name[1+name[0]:]
	}
	for i, c := range name {
		if lower(c) != apex[i] {
			return false
		}
	}
	return true
}

// wireName returns the wire form of a name, in lower case.
func wireName(name string) ([]byte, error) {
	wire := make([]byte, maxName+1)
	size, err := dns.PackDomainName(name, wire, 0, nil, false)
	if err != nil {
		return nil, err
	}
	lowerCase(wire[:size])
	return wire[:size], nil
}
