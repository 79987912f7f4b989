package lists

import (
	"fmt"
	"slices"
	"strings"

	"github.com/miekg/dns"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
)

// isZoneFile looks at the first line that is no comment.
func isZoneFile(sample []Line) bool {
	var records []string
	for _, line := range sample {
		if !isBlankOrComment(line.Text, ';') && !isBlankOrComment(line.Text, '#') {
			records = append(records, line.Text)
		}
	}
	if slices.ContainsFunc(sample, func(line Line) bool { return isAboutTransfer(line.Text) }) {
		return true
	}
	if len(records) == 0 {
		return false
	}
	fields := strings.Fields(strings.ToUpper(records[0]))
	if slices.Contains(directives, fields[0]) {
		return true
	}
	// The type follows the owner, and at most a TTL and a class. Data follows it.
	for i := 1; i < min(len(fields)-1, 4); i++ {
		if _, isType := dns.StringToType[fields[i]]; isType && (isSOA(fields[i:]) || slices.Contains(fields[:i], "IN")) {
			return true
		}
		if fields[i-1] == "IN" && strings.HasSuffix(fields[0], ".") && couldBeType(fields[i:], true) {
			return true
		}
	}
	// "name NS host" might also be a header, whose next line is no record, or a row
	// of a table, whose full name has no last dot.
	if likenessOf(fields[0]) == idnName && !strings.HasSuffix(fields[0], ".") {
		return false
	}
	parser := dns.NewZoneParser(strings.NewReader(strings.Join(records[:min(len(records), 2)], "\n")+"\n"), ".", "")
	parser.SetDefaultTTL(0)
	_, isRecord := parser.Next()
	parser.Next()
	return isRecord && len(fields) > 2 && parser.Err() == nil
}

func isSOA(fields []string) bool {
	const leastFields = 4 // the type, two names, and the serial or a parenthesis
	return fields[0] == "SOA" && (len(fields) >= leastFields && strings.Contains(fields[1]+fields[2], ".") || slices.Contains(fields, "("))
}

// endsTwice reports whether name has its last label twice at its end, and more
// before. A full name without its last dot becomes that.
func endsTwice(name string) bool {
	rest, last := dnsname.CutLast(name)
	rest, repeats := strings.CutSuffix(rest, name[len(rest):])
	return repeats && last != "" && strings.HasSuffix(rest, ".")
}

// zoneEntries turns the records of a zone file into entries.
type zoneEntries struct {
	note func(Place, string)
	add  func(Entry) error
	// last is the entry of the last owner, which was written as owner.
	last  Entry
	owner string

	notedDoubled, notedUnencoded bool
}

func (z *zoneEntries) addRecord(r *Record) error {
	if r.Owner == dnsname.Root || !typeRegisters(r.Type) {
		return nil
	}
	z.last.Again = r.owner == z.owner
	if !z.last.Again {
		if err := z.startOwner(r); err != nil {
			return r.errorf("%w", err)
		}
	} else if r.Type != dns.TypeNS && r.Type != dns.TypeSOA {
		return nil
	}
	z.last.Apex, z.last.Host, z.last.Place = r.Type == dns.TypeSOA, r.Host, r.Place
	return z.add(z.last)
}

func (z *zoneEntries) startOwner(r *Record) error {
	z.owner, z.last = r.owner, Entry{Name: r.Owner}
	if !isPlainName(r.owner) {
		entry, err := parseName(r.owner, damaged) // any octet may be in an owner
		if err != nil {
			return err
		}
		if entry.Name != r.Owner {
			z.last = Entry{Name: entry.Name, Unencoded: r.Owner}
		}
	}
	if z.last.Unencoded != "" && !z.notedUnencoded {
		z.notedUnencoded = true
		z.note(r.Place, fmt.Sprintf("the owner %s is not an A-label, so a server that loads this file will not find the name; write it as %s",
			quote(r.owner), z.last.Name))
	}
	if !z.notedDoubled && endsTwice(z.last.Name) {
		z.notedDoubled = true
		z.note(r.Place, dnsname.Describe(z.last.Name)+" ends in its zone twice; is a last dot missing?")
	}
	return nil
}
