package zonefile

import (
	"strconv"

	"github.com/miekg/dns"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/textfile"
)

// A Record is one record of a zone file. The reader uses the same Record again
// for the next one: its strings may be kept, but not the Record itself.
type Record struct {
	// Owner is the canonical form of the octets that a server would load. So an
	// owner in raw UTF-8 does not become an A-label.
	Owner string
	// Type is 0 for a type whose name miekg/dns does not know.
	Type uint16
	// Host is the canonical name of the server in an NS record.
	Host string
	// Covered is the type that an RRSIG record signs.
	Covered uint16
	textfile.Place

	// The rest is spelled as in the file, but owner is absolute.
	owner, class, typeName string
	ttl                    ttl
	data                   []string
	// origin is set if data may still hold relative names.
	origin string
	// serial is that of an SOA record.
	serial uint32
}

// WrittenOwner is the owner as the file spells it, made absolute.
func (r *Record) WrittenOwner() string { return r.owner }

// HasPlainOwner reports whether the owner is valid, in lower case, and has no escape.
func (r *Record) HasPlainOwner() bool { return isPlainName(r.owner) }

// A ttl is a number of seconds, if the file has given one.
type ttl struct {
	seconds uint32
	known   bool
}

// AppendText appends the record as a line of a zone file, with its owner, TTL and
// class spelled out. If its data may hold relative names that we cannot find, an
// $ORIGIN line goes first. So the text means the same wherever it stands.
func (r Record) AppendText(dst []byte) []byte {
	if r.origin != "" {
		dst = append(append(append(dst, "$ORIGIN "...), r.origin...), '\n')
	}
	if r.owner != "" && r.owner[0] == '$' {
		dst = append(dst, '\\')
	}
	dst = append(append(dst, r.owner...), '\t')
	if r.ttl.known {
		dst = append(strconv.AppendUint(dst, uint64(r.ttl.seconds), 10), '\t')
	}
	dst = append(append(append(dst, r.class...), '\t'), r.typeName...)
	dst = append(dst, '\t')
	for i, field := range r.data {
		if i > 0 {
			dst = append(dst, ' ')
		}
		dst = append(dst, field...)
	}
	return append(dst, '\n')
}

// Registers reports whether a record of this type makes its owner a registered name.
// NSEC3 owners are hashes, and an RRSIG may sit at one.
func Registers(rrtype uint16) bool { return rrtype != dns.TypeNSEC3 && rrtype != dns.TypeRRSIG }
