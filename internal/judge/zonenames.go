package judge

import (
	"fmt"
	"slices"
	"strings"

	"github.com/miekg/dns"
	"golang.org/x/net/idna"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/lists"
)

// The ccTLDs భారత్ and भारत. The root stands for these two alone, and not for all
// fifteen, so that an upgrade starts to enforce nowhere new.
const (
	TeluguTLD = "xn--fpcrj9c3d."
	DogriTLD  = "xn--h2brj9c."
)

// zoneProfile refuses what no zone is called, but allows underscores.
var zoneProfile = idna.New(idna.ValidateForRegistration(), idna.StrictDomainName(false), idna.CheckHyphens(false))

// ParseZone returns the canonical zones that an operator's word stands for: one,
// or both ccTLDs for the root. A typo here would leave a zone unguarded in
// silence, so it is strict.
func ParseZone(text string) ([]string, error) {
	if text == dnsname.Root {
		return []string{TeluguTLD, DogriTLD}, nil
	}
	entry, err := lists.ParseName(text)
	if err != nil {
		return nil, err
	}
	if strings.ContainsFunc(text, dnsname.Invisible) {
		return nil, fmt.Errorf("%s has an invisible character; remove it, or give the zone in ASCII", dnsname.Visible(text))
	}
	_, fits := dns.IsDomainName(entry.Name)
	_, err = zoneProfile.ToUnicode(dnsname.TrimDot(entry.Name))
	if err != nil || !fits || strings.ContainsAny(entry.Name, `\*`) || slices.Contains(dns.SplitDomainName(entry.Name), "xn--") {
		return nil, fmt.Errorf("%s is not a well-formed zone name; write it like भारत or xn--h2brj9c", dnsname.Visible(text))
	}
	return []string{entry.Name}, nil
}

// Governing returns the index of the longest of zones that name is within, or -1.
func Governing(zones []string, name string) int {
	best := -1
	for i, zone := range zones {
		if dnsname.IsSubDomain(zone, name) && (best < 0 || len(zone) > len(zones[best])) {
			best = i
		}
	}
	return best
}

// Judging returns the index of the zone that judges a query, or -1 if none does:
// for an apex, a transfer, any opcode but QUERY, or a name outside the zones.
func Judging(zones []string, name string, opcode int, qtype uint16) int {
	i := Governing(zones, name)
	if i < 0 || len(name) == len(zones[i]) || opcode != dns.OpcodeQuery || qtype == dns.TypeAXFR || qtype == dns.TypeIXFR {
		return -1
	}
	return i
}

// Origin returns the origin for zone files that have no $ORIGIN: the zone, if
// there is only one that they can be about.
func Origin(zones []string) string {
	if len(zones) == 1 {
		return zones[0]
	}
	return ""
}
