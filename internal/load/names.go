package load

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/miekg/dns"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/judge"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/lists"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/seniority"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/withhold"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/zonefile"
)

// maxFoundZones bounds the memory that a list of dotted junk can take.
const maxFoundZones = 2000

var errTooManyZones = fmt.Errorf("the names end in over %d different labels; give the zones with --zone", maxFoundZones)

// Options says what a load keeps beside the labels.
type Options struct {
	// Dates keeps the dates of the entries.
	Dates bool
	// Findings keeps the invalid names, and the NS records for finding dependents.
	Findings bool
	// Records keeps the records that matter to withholding, but that the labels do not show.
	Records bool
	// OtherZones are loaded elsewhere, so their names are skipped with no warning.
	OtherZones []string
}

// Names is the registered names of some zones. Add them all, and then call Finish.
type Names struct {
	// Zones is in the order in which they were named or met.
	Zones []*Zone
	// Files holds the files that had names.
	Files []string
	// Inside counts the entries that lie in a zone. Those Outside are skipped.
	Inside           int
	Outside, Undated judge.Findings
	Invalid          InvalidNames
	Dependents       *withhold.Dependents
	// Records holds the NS records at and above the zones, and the invalid owners
	// that are in raw UTF-8 or lie beneath a label.
	Records []zonefile.Record

	options Options
	// rules is set if no zones were named, and is for those that the names lie in.
	rules  *judge.Rules
	byName map[string]*Zone
	file   int
}

// A Zone is a zone, with what its load has found.
type Zone struct {
	*judge.Zone
	// Dates holds the dates of its labels, if the options ask for them.
	Dates seniority.List
	// Known is set if anything has said which names are registered in the zone.
	Known bool

	builder *idnpolicy.Builder
	// unencoded holds the labels in raw UTF-8 that have been found invalid.
	unencoded map[string]bool
	// apex and cut are the closest names at or above the zone with an SOA, and with NS records.
	apex, cut string
}

// NewNames starts on the named zones. With none, each name goes under its TLD, and
// bare labels go under the root.
func NewNames(rules judge.Rules, zones []string, options Options) *Names {
	n := &Names{options: options, byName: map[string]*Zone{}, Dependents: withhold.NewDependents(rules.ConfiguredZones)}
	if len(zones) == 0 {
		n.rules = &rules
	}
	n.addZones(rules, zones...)
	return n
}

func (n *Names) addZones(rules judge.Rules, names ...string) {
	for _, name := range names {
		if n.byName[name] == nil {
			zone := rules.Under(name)
			n.byName[name] = &Zone{Zone: zone, builder: idnpolicy.NewBuilder(zone.Policies...), unencoded: map[string]bool{}}
			n.Zones = append(n.Zones, n.byName[name])
		}
	}
}

// Add registers a bare label under every zone. For a full name it registers,
// under each zone above it, the label that the name lies at or beneath.
func (n *Names) Add(e lists.Entry) error {
	if n.rules == nil {
		return n.addUnder(n.Zones, e)
	}
	tld := dnsname.Root
	if !e.Bare {
		labels, _ := dnsname.CutLast(e.Name)
		tld = e.Name[len(labels):]
	}
	if len(n.Zones) > maxFoundZones {
		return errTooManyZones
	}
	n.addZones(*n.rules, tld)
	return n.addUnder([]*Zone{n.byName[tld]}, e)
}

func (n *Names) addUnder(zones []*Zone, e lists.Entry) error {
	if e.File != "" && (n.Files == nil || n.Files[n.file] != e.File) {
		if n.file = slices.Index(n.Files, e.File); n.file < 0 {
			n.file, n.Files = len(n.Files), append(n.Files, e.File)
		}
	}
	if n.options.Findings {
		n.Dependents.Add(e)
	}
	inside, above := false, false
	for _, zone := range zones {
		above = zone.noteCut(e) || above
		if n.options.Records {
			n.keepRecord(zone, e)
		}
		if e.Again || !e.Bare && !dnsname.IsSubDomain(zone.Name, e.Name) {
			continue
		}
		inside, zone.Known = true, true
		if err := n.register(zone, e); err != nil {
			return err
		}
	}
	switch {
	case inside:
		n.Inside++
	case judge.Governing(n.options.OtherZones, e.Name) >= 0:
	case !e.Again && e.File != "" && !above: // a transfer of a parent zone has other names too, and that is no mistake
		n.Outside.AddEntry(e)
	}
	return nil
}

func (n *Names) keepRecord(zone *Zone, e lists.Entry) {
	owner := cmp.Or(e.Unencoded, e.Name)
	switch {
	case e.Host != "" && dnsname.IsSubDomain(owner, zone.Name):
		n.Records = append(n.Records, zonefile.Record{Owner: owner, Type: dns.TypeNS, Host: e.Host})
	case e.Again || e.Unencoded == "" && (!zone.AllLabels || dnsname.Parent(owner) == zone.Name):
	case len(owner) > len(zone.Name) && dnsname.IsSubDomain(zone.Name, owner) && zone.Judge(owner).Outcome == judge.Invalid:
		n.Records = append(n.Records, zonefile.Record{Owner: owner})
	}
}

// noteCut reports whether an entry is an SOA or NS record at or above the zone.
func (z *Zone) noteCut(e lists.Entry) bool {
	if !e.Apex && e.Host == "" || len(e.Name) > len(z.Name) || !dnsname.IsSubDomain(e.Name, z.Name) {
		return false
	}
	if e.Apex && len(e.Name) > len(z.apex) {
		z.apex = e.Name
	}
	if e.Host != "" && len(e.Name) > len(z.cut) {
		z.cut = e.Name
	}
	return true
}

// Apex returns that of the zone file which gave the zone, or else the zone's own name.
func (z *Zone) Apex() string { return cmp.Or(z.apex, z.Name) }

// Whole reports whether a zone file has given the zone's own records.
func (z *Zone) Whole() bool { return z.apex != "" && len(z.cut) <= len(z.apex) }

// OnlyGlue reports whether all that was read is a zone file which delegates the zone.
func (n *Names) OnlyGlue(zone *Zone) bool {
	return len(n.Files) == 1 && zone.apex != "" && !zone.Whole()
}

// A label's reference packs its file's number above its line, which 8 GiB cannot overflow.
const lineBits = 36

func (n *Names) register(zone *Zone, e lists.Entry) error {
	labels := e.Name
	if !e.Bare {
		labels = dnsname.TrimZone(e.Name, zone.Name)
	}
	if labels == "" {
		return nil
	}
	_, label := dnsname.CutLast(labels)
	var reference int64
	if e.File != "" {
		reference = int64(n.file+1)<<lineBits | int64(e.Line)
	}
	// A label with escapes goes in as it is: no policy accepts it either way.
	isNew, err := zone.builder.Add(label, reference)
	if errors.Is(err, idnpolicy.ErrTooManyLabels) {
		return fmt.Errorf("%s is %w", dnsname.Describe(zone.Name), err)
	}
	if isNew && err != nil {
		n.noteIfInvalid(zone, label, e)
	}
	if e.Unencoded != "" {
		// The A-label is registered, as was meant. But a server would load the raw octets.
		if raw, found := dnsname.LabelUnder(zone.Name, e.Unencoded); found && raw != label && !zone.unencoded[raw] {
			zone.unencoded[raw] = true
			n.noteIfInvalid(zone, raw, e)
		}
	}
	if !n.options.Dates {
		return nil
	}
	if created := seniority.Date(e.Created); created != 0 {
		zone.Dates.Add(label, seniority.Registration{Created: created})
	} else if isNew {
		n.Undated.AddEntry(e)
	}
	return nil
}

func (n *Names) noteIfInvalid(zone *Zone, label string, e lists.Entry) {
	if n.options.Findings && zone.InvalidLabel(label) != nil {
		n.Invalid.add(InvalidName{origin{zone, e.File, e.Bare}, label, e.Line})
	}
}

// shareBareLabels makes the bare labels count under every zone that was met, and
// under both ccTLDs. It is only for a load with no named zones.
func (n *Names) shareBareLabels() error {
	n.addZones(*n.rules, judge.TeluguTLD, judge.DogriTLD, dnsname.Root)
	// Build empties the builder of the root, and the loop fills it again.
	for label := range n.byName[dnsname.Root].builder.Build().Labels() {
		for _, zone := range n.Zones {
			if _, err := zone.builder.Add(label, 0); errors.Is(err, idnpolicy.ErrTooManyLabels) {
				return err
			}
		}
	}
	return nil
}

// Finish gives the zones their registries. They have no juniors yet.
func (n *Names) Finish() {
	for _, zone := range n.Zones {
		zone.Registry = zone.builder.Build()
	}
}

// HasDates reports whether any name came with a date.
func (n *Names) HasDates() bool {
	return slices.ContainsFunc(n.Zones, func(zone *Zone) bool { return zone.Dates.HasDates() })
}

// Labels counts the registered labels.
func (n *Names) Labels() (count int) {
	for _, zone := range n.Zones {
		count += zone.Registry.Len()
	}
	return count
}

// Known reports whether anything has said which names are registered, in any zone.
func (n *Names) Known() bool {
	return slices.ContainsFunc(n.Zones, func(zone *Zone) bool { return zone.Known })
}

// Judging returns the zones as package judge has them.
func (n *Names) Judging() []*judge.Zone {
	zones := make([]*judge.Zone, len(n.Zones))
	for i, zone := range n.Zones {
		zones[i] = zone.Zone
	}
	return zones
}
