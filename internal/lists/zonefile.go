package lists

import (
	"fmt"
	"strings"

	"github.com/miekg/dns"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/textfile"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/zonefile"
)

// endsTwice reports whether name has its last label twice at its end, and more
// before. A full name without its last dot becomes that.
func endsTwice(name string) bool {
	rest, last := dnsname.CutLast(name)
	rest, repeats := strings.CutSuffix(rest, name[len(rest):])
	return repeats && last != "" && strings.HasSuffix(rest, ".")
}

// zoneEntries turns the records of a zone file into entries.
type zoneEntries struct {
	note func(textfile.Place, string)
	add  func(Entry) error
	// last is the entry of the last owner, which was written as owner.
	last  Entry
	owner string

	notedDoubled, notedUnencoded bool
}

func (z *zoneEntries) addRecord(r *zonefile.Record) error {
	if r.Owner == dnsname.Root || !zonefile.Registers(r.Type) {
		return nil
	}
	z.last.Again = r.WrittenOwner() == z.owner
	if !z.last.Again {
		if err := z.startOwner(r); err != nil {
			return r.Errorf("%w", err)
		}
	} else if r.Type != dns.TypeNS && r.Type != dns.TypeSOA {
		return nil
	}
	z.last.Apex, z.last.Host, z.last.Place = r.Type == dns.TypeSOA, r.Host, r.Place
	return z.add(z.last)
}

func (z *zoneEntries) startOwner(r *zonefile.Record) error {
	z.owner, z.last = r.WrittenOwner(), Entry{Name: r.Owner}
	if !r.HasPlainOwner() {
		entry, err := parseName(r.WrittenOwner(), checkEncoding) // any octet may be in an owner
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
			textfile.Quote(r.WrittenOwner()), z.last.Name))
	}
	if !z.notedDoubled && endsTwice(z.last.Name) {
		z.notedDoubled = true
		z.note(r.Place, dnsname.Describe(z.last.Name)+" ends in its zone twice; is a last dot missing?")
	}
	return nil
}
