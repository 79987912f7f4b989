package zonestore

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"slices"
	"strings"

	"github.com/miekg/dns"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/xfr"
)

// A Record is a resource record of class IN, as the primary sent it.
type Record struct {
	// Owner is spelled as miekg/dns spells it, with the primary's letter case.
	Owner string
	Type  uint16
	TTL   uint32
	// Data is in wire form, with no compressed name.
	Data string
}

// soaNumbers is the size of the serial and the four timers that end an SOA.
const soaNumbers = 20

// Serial returns the serial of an SOA record.
func (r Record) Serial() uint32 {
	return binary.BigEndian.Uint32([]byte(r.Data[len(r.Data)-soaNumbers:]))
}

func (r Record) withSerial(serial uint32) Record {
	data := []byte(r.Data)
	binary.BigEndian.PutUint32(data[len(data)-soaNumbers:], serial)
	r.Data = string(data)
	return r
}

// duplicates reports whether two records of one name differ at most in their TTL
// and in the letter case of names, so that a zone cannot hold both.
func (r Record) duplicates(other Record) bool {
	identity := func(r Record) []byte { return xfr.Record{Type: r.Type, Data: []byte(r.Data)}.AppendIdentity(nil) }
	return r.Type == other.Type && strings.EqualFold(r.Data, other.Data) && bytes.Equal(identity(r), identity(other))
}

// encodeSet encodes the records of a name in a fixed order, so that equal sets have equal bytes.
func encodeSet(name string, records []Record) []byte {
	slices.SortFunc(records, func(a, b Record) int { return cmp.Or(cmp.Compare(a.Type, b.Type), strings.Compare(a.Data, b.Data)) })
	return encode(name, records)
}

// recordHeader is the size of a type, a TTL and the lengths of an owner and of data.
const recordHeader = 10

// encode leaves out each owner that is the same as the one before, or as name for the first.
func encode(name string, records []Record) []byte {
	size := 0
	for _, r := range records {
		size += recordHeader + len(r.Data)
	}
	value := make([]byte, 0, size)
	for _, r := range records {
		owner := ""
		if r.Owner != name {
			owner, name = r.Owner, r.Owner
		}
		value = binary.BigEndian.AppendUint16(value, r.Type)
		value = binary.BigEndian.AppendUint32(value, r.TTL)
		value = binary.BigEndian.AppendUint16(value, uint16(len(owner)))
		value = binary.BigEndian.AppendUint16(value, uint16(len(r.Data)))
		value = append(append(value, owner...), r.Data...)
	}
	return value
}

// decode appends the records of value, which share no memory with it.
func decode(records []Record, name string, value []byte) []Record {
	text := string(value)
	for at := 0; at < len(value); {
		header, owner := value[at:], at+recordHeader
		data := owner + int(binary.BigEndian.Uint16(header[6:]))
		at = data + int(binary.BigEndian.Uint16(header[8:]))
		name = cmp.Or(text[owner:data], name)
		records = append(records, Record{name, binary.BigEndian.Uint16(header), binary.BigEndian.Uint32(header[2:]), text[data:at]})
	}
	return records
}

// keyOf gives the labels of a canonical name beneath apex from right to left, with a
// zero before the first and after each. So a name's key starts the keys of all the names
// beneath it, and keys sort nearly as names do in a transfer (RFC 4034, section 6.1).
func keyOf(apex, name string) []byte {
	labels := dnsname.TrimZone(name, apex)
	key := make([]byte, 1, 1+len(labels))
	for labels != "" {
		start, _ := dns.PrevLabel(labels, 1)
		key = append(append(key, labels[start:len(labels)-1]...), 0)
		labels = labels[:start]
	}
	return key
}

// nameOf undoes keyOf.
func nameOf(apex string, key []byte) string {
	var name strings.Builder
	name.Grow(len(key) + len(apex))
	for len(key) > 1 {
		start := bytes.LastIndexByte(key[:len(key)-1], 0) + 1
		name.Write(key[start : len(key)-1])
		name.WriteByte('.')
		key = key[:start]
	}
	name.WriteString(apex)
	return name.String()
}
