package zonefile

import (
	"errors"
	"fmt"
	"net/netip"
	"strconv"
	"strings"

	"github.com/miekg/dns"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/textfile"
)

// A shape is as much as we check of a type's data: one letter for each field.
//
//	N  a name       #  a number      T  a time, such as 3600 or 1h
//	4  IPv4         6  IPv6          .  anything
//
// A last + allows more fields. The types here are the bulk of a registry's zone,
// and one that does not fit its shape means that the file is damaged.
func shapeOf(rrtype uint16) string {
	switch rrtype {
	case dns.TypeNS, dns.TypeCNAME, dns.TypeDNAME, dns.TypePTR:
		return "N"
	case dns.TypeSOA:
		return "NN#TTTT"
	case dns.TypeA:
		return "4"
	case dns.TypeAAAA:
		return "6"
	case dns.TypeMX:
		return "#N"
	case dns.TypeTXT:
		return ".+"
	case dns.TypeDS, dns.TypeCDS, dns.TypeZONEMD:
		return "#...+"
	case dns.TypeDNSKEY, dns.TypeCDNSKEY:
		return "....+"
	case dns.TypeRRSIG:
		return "..#T..#N.+"
	case dns.TypeNSEC:
		return "N+"
	case dns.TypeNSEC3:
		return ".##..+"
	case dns.TypeNSEC3PARAM:
		return ".##."
	}
	return ""
}

var errDoesNotFit = errors.New("the data does not fit the type")

// readData checks the data of r, takes what we need from it, and makes its names
// absolute. It reports whether the data was understood. A line that is padded may
// have empty data, such as a TXT from an empty field of a database.
func (r *Record) readData(origin zoneName, padded bool) (understood bool, err error) {
	if len(r.data) == 0 && r.Type != dns.TypeAPL && (!padded || !r.parseFully()) {
		return false, fmt.Errorf("the %s record has no data; the file may be incomplete", r.typeName)
	}
	shape, shapeErr := shapeOf(r.Type), errDoesNotFit
	if shape != "" && len(r.data) > 0 && r.data[0] != `\#` {
		if shapeErr = r.readShape(shape, origin); shapeErr == nil {
			return true, nil
		}
	}
	// Rare types and odd spellings are left to miekg/dns, which is slower.
	r.origin = origin.written
	switch {
	case r.parseFully():
		return true, nil
	case shape == "":
		return false, nil
	case errors.Is(shapeErr, errDoesNotFit):
		return false, fmt.Errorf("the %s record has bad data, %s; the file may be incomplete or damaged", r.typeName, textfile.Quote(strings.Join(r.data, " ")))
	}
	return false, shapeErr
}

func (r *Record) readShape(shape string, origin zoneName) error {
	shape, open := strings.CutSuffix(shape, "+")
	if len(r.data) < len(shape) || len(r.data) > len(shape) && !open {
		return errDoesNotFit
	}
	for i, kind := range []byte(shape) {
		if kind != 'N' {
			if !fits(kind, r.data[i]) {
				return errDoesNotFit
			}
			continue
		}
		name, err := origin.complete(r.data[i])
		if err != nil {
			return err
		}
		if r.data[i] = name.written; r.Type == dns.TypeNS {
			r.Host = name.canonical
		}
	}
	switch r.Type {
	case dns.TypeRRSIG:
		r.Covered, _ = parseType(r.data[0])
	case dns.TypeSOA:
		serial, _ := strconv.ParseUint(r.data[2], 10, 32)
		r.serial = uint32(serial)
	}
	return nil
}

func fits(kind byte, field string) bool {
	switch kind {
	case '#':
		_, err := strconv.ParseUint(field, 10, 32)
		return err == nil
	case 'T':
		_, ok := parseTTL(field)
		return ok
	case '4', '6':
		address, err := netip.ParseAddr(field)
		return err == nil && address.Is4() == (kind == '4')
	}
	return true
}

// parseFully reports whether miekg/dns can read the record.
func (r *Record) parseFully() bool {
	// The second line end keeps the parser from taking a record that stops early.
	parser := dns.NewZoneParser(strings.NewReader(". 0 IN "+r.typeName+" "+strings.Join(r.data, " ")+"\n\n"), r.origin, "")
	rr, ok := parser.Next()
	switch rr := rr.(type) {
	case *dns.NS:
		r.Host = newZoneName(rr.Ns).canonical
	case *dns.RRSIG:
		r.Covered = rr.TypeCovered
	case *dns.SOA:
		r.serial = rr.Serial
	}
	return ok
}
