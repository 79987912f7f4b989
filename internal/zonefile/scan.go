// Package zonefile reads zone files, and zone transfers that dig or kdig has saved.
package zonefile

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/miekg/dns"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/textfile"
)

// A zoneScanner reads the records of a zone file and of the files that it includes.
// It stands in for the parser of miekg/dns, which is several times slower, stops
// at any data that it does not know, and does not tell a record's line.
type zoneScanner struct {
	reader Reader
	visit  func(*Record) error
	record Record

	// What a record may leave out. As in BIND, these outlast an included file.
	defaultTTL, lastTTL ttl
	class               string

	transfer transfer
	// unicodeApex is set if the file starts with an SOA whose owner is in Unicode.
	unicodeApex, started bool
	// uncheckedTypes were not understood, first at uncheckedPlace.
	uncheckedTypes []string
	uncheckedPlace textfile.Place
}

// A Reader holds the choices for reading a zone file. Open and Note must be set.
type Reader struct {
	// Open opens the files that a zone file includes.
	Open textfile.Opener
	// Origin completes the relative names of a file that has no $ORIGIN.
	Origin string
	// Note is told what the reader had to guess.
	Note func(textfile.Place, string)
}

// Scan calls visit for each record, and returns an error of visit as it is. Of a
// saved transfer it leaves out the TSIG records and the closing SOA.
func (r Reader) Scan(lines *textfile.Lines, visit func(*Record) error) error {
	z := &zoneScanner{reader: r, visit: visit, class: "IN"}
	var top scope
	if r.Origin != "" {
		top.origin = newZoneName(dns.Fqdn(r.Origin))
	}
	if err := z.scanFile(lines, top); err != nil {
		return err
	}
	if err := z.transfer.finish(); err != nil {
		return err
	}
	if len(z.uncheckedTypes) > 0 {
		r.Note(z.uncheckedPlace, "the data in records of these types was not understood, and so not checked: "+
			strings.Join(z.uncheckedTypes, ", ")+"; their owners still count as registered")
	}
	return nil
}

func (z *zoneScanner) scanFile(lines *textfile.Lines, in scope) error {
	lines.AllowAnyOctets()
	scanner := fieldScanner{lines: lines, comment: z.transfer.readComment}
	for {
		ok, err := scanner.next()
		if !ok {
			if place, unended := lines.Unended(); err == nil && unended {
				z.reader.Note(place, "the last line has no line end; check that the file is complete")
			}
			return err
		}
		if scanner.quotesLines {
			z.reader.Note(scanner.Place, textfile.NoteQuotedLines)
		}
		if s := &scanner.statement; isDirective(s) {
			z.started = true
			err = z.readDirective(s, &in)
		} else {
			err = z.readRecord(s, &in)
		}
		if err != nil {
			return err
		}
	}
}

func (z *zoneScanner) readRecord(s *statement, in *scope) error {
	r := &z.record
	*r = Record{Place: s.Place}
	if z.showsUnicode(s) {
		restoreALabels(s.fields)
	}
	if err := z.parseRecord(s, in); err != nil {
		return s.Errorf("%w", z.transfer.explain(err))
	}
	inZone, err := z.transfer.isInZone(r)
	if !inZone {
		return err
	}
	z.class = r.class
	return z.visit(r)
}

// showsUnicode reports whether the file comes from kdig or dig, which can print
// A-labels in Unicode. Without their comments, only the zone's name shows it.
func (z *zoneScanner) showsUnicode(s *statement) bool {
	if !z.started {
		z.started = true
		z.unicodeApex = !dnsname.IsASCII(s.fields[0]) && dnsname.EndsInSeparator(s.fields[0]) && slices.Contains(s.fields, "SOA")
	}
	return z.transfer.byTool || z.unicodeApex
}

func (z *zoneScanner) parseRecord(s *statement, in *scope) error {
	r, fields := &z.record, s.fields
	if !s.indented {
		if err := in.setOwner(fields[0]); err != nil {
			return err
		}
		fields = fields[1:]
	} else if in.owner.written == "" {
		in.owner = newZoneName(dns.Fqdn(in.origin.written))
		z.reader.Note(s.Place, "the first record has no owner, so it is read as a record of "+dnsname.Describe(in.owner.canonical))
	}
	r.owner, r.Owner = in.owner.written, in.owner.canonical
	if err := r.readHeader(fields); err != nil || r.Type == dns.TypeTSIG {
		return err
	}
	understood, err := r.readData(in.origin, s.padded)
	if err != nil {
		return err
	}
	if !understood {
		z.noteUncheckedType(r)
	}
	z.inherit(r)
	return nil
}

// readHeader reads the TTL and the class, which may be in either order, and the type.
func (r *Record) readHeader(fields []string) error {
	for i, field := range fields {
		if r.class == "" && isClass(field) {
			r.class = field
			continue
		}
		rrtype, isType := parseType(field)
		if !isType && !r.ttl.known {
			if r.ttl, _ = parseTTL(field); r.ttl.known {
				continue
			}
		}
		if !isType && (isClass(field) || !couldBeType(fields[i:], r.class != "")) {
			return fmt.Errorf("this line is not a record of a zone file: %s is not a TTL, a class or a type", textfile.Quote(field))
		}
		r.Type, r.typeName, r.data = rrtype, field, fields[i+1:]
		return nil
	}
	return errors.New("this record has no type; the file may be incomplete")
}

// inherit fills in what a record left out (RFC 2308, section 4).
func (z *zoneScanner) inherit(r *Record) {
	if r.class == "" {
		r.class = z.class
	}
	switch {
	case r.ttl.known:
		z.lastTTL = r.ttl
	case z.defaultTTL.known:
		r.ttl = z.defaultTTL
	case z.lastTTL.known:
		r.ttl = z.lastTTL
	case r.Type == dns.TypeSOA && len(r.data) > 0 && r.data[0] != `\#`: // BIND then takes the SOA's last field
		z.defaultTTL, _ = parseTTL(r.data[len(r.data)-1])
		r.ttl = z.defaultTTL
	}
}

func (z *zoneScanner) noteUncheckedType(r *Record) {
	const mostNamed = 20
	if len(z.uncheckedTypes) == 0 {
		z.uncheckedPlace = r.Place
	}
	if name := strings.ToUpper(r.typeName); len(z.uncheckedTypes) < mostNamed && !slices.Contains(z.uncheckedTypes, name) {
		z.uncheckedTypes = append(z.uncheckedTypes, name)
	}
}
