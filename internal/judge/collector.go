package judge

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"slices"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/ledger"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/lists"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/textfile"
)

// maxFoundZones bounds the memory that a list of dotted junk can take.
const maxFoundZones = 2000

// A Collector sorts registered names into their zones and builds the registries.
type Collector struct {
	// Invalid is told, once, of each registered label that its zone would refuse.
	// The entry's Name is that of the label under the zone.
	Invalid func(*Zone, lists.Entry, *idnpolicy.Error)
	// Outside is told of each name that lies in none of the zones.
	Outside func(lists.Entry)
	// Undated is told of each label that first comes with no date. Dates are only
	// kept if it is set.
	Undated func(lists.Entry)

	rules    Rules
	open     bool
	zones    []*Zone
	builders map[string]*zoneBuilder
	files    []string
}

type zoneBuilder struct {
	*idnpolicy.Builder
	zone  *Zone
	dates ledger.Dates
	// dated counts the entries that had a date.
	dated int
	// unencoded holds the raw labels that Invalid has been told of.
	unencoded map[string]bool
}

// NewCollector collects for the named zones, each with the given rules. With
// no zones, each name goes under its TLD, and bare labels under the root.
func NewCollector(rules Rules, zones []string) *Collector {
	c := &Collector{
		Invalid:  func(*Zone, lists.Entry, *idnpolicy.Error) {},
		Outside:  func(lists.Entry) {},
		rules:    rules,
		open:     len(zones) == 0,
		builders: map[string]*zoneBuilder{},
	}
	for _, zone := range zones {
		c.builder(zone)
	}
	return c
}

func (c *Collector) builder(name string) *zoneBuilder {
	if c.builders[name] == nil {
		zone := c.rules.Under(name)
		c.zones = append(c.zones, zone)
		c.builders[name] = &zoneBuilder{Builder: idnpolicy.NewBuilder(zone.Policies...), zone: zone, unencoded: map[string]bool{}}
	}
	return c.builders[name]
}

// Add registers a bare label under every zone. For a full name it registers,
// under each zone above it, the label that the name lies at or beneath.
func (c *Collector) Add(e lists.Entry) error {
	if e.Again {
		return nil
	}
	if c.open {
		return c.addToOwnZone(e)
	}
	inside := false
	for _, zone := range c.zones {
		if !e.Bare && !dnsname.IsSubDomain(zone.Name, e.Name) {
			continue
		}
		inside = true
		if err := c.AddUnder(zone.Name, e); err != nil {
			return err
		}
	}
	if !inside {
		c.Outside(e)
	}
	return nil
}

// AddUnder is Add for one of the named zones. It passes over a name outside it.
func (c *Collector) AddUnder(zone string, e lists.Entry) error {
	switch {
	case e.Again:
	case e.Bare:
		return c.register(zone, e.Name, e)
	case e.Name != zone && dnsname.IsSubDomain(zone, e.Name):
		return c.register(zone, dnsname.TrimZone(e.Name, zone), e)
	}
	return nil
}

func (c *Collector) addToOwnZone(e lists.Entry) error {
	if e.Bare {
		return c.register(dnsname.Root, e.Name, e)
	}
	labels, _ := dnsname.CutLast(e.Name)
	if labels == "" {
		return nil // the apex of a zone file
	}
	if len(c.zones) > maxFoundZones {
		return fmt.Errorf("the names end in over %d different labels; give the zones with --zone", maxFoundZones)
	}
	return c.register(e.Name[len(labels):], labels, e)
}

// register adds the last of labels to a zone.
func (c *Collector) register(zone, labels string, e lists.Entry) error {
	b := c.builder(zone)
	_, label := dnsname.CutLast(labels)
	// A label with escapes goes in as it is: no policy accepts it either way.
	isNew, err := b.Add(label, c.reference(e.Place))
	if errors.Is(err, idnpolicy.ErrTooManyLabels) {
		return fmt.Errorf("%s is %w", dnsname.Describe(zone), err)
	}
	if isNew && err != nil {
		c.reportInvalid(b.zone, label, e)
	}
	if e.Unencoded != "" {
		// The A-label is registered, as was meant. But a server would load the raw octets.
		if raw, found := dnsname.LabelUnder(zone, e.Unencoded); found && raw != label && !b.unencoded[raw] {
			b.unencoded[raw] = true
			c.reportInvalid(b.zone, raw, e)
		}
	}
	switch {
	case c.Undated == nil:
	case ledger.IsDate(e.Created):
		b.dated++
		b.dates.Add(label, e.Created)
	case isNew:
		c.Undated(e)
	}
	return nil
}

func (c *Collector) reportInvalid(zone *Zone, label string, e lists.Entry) {
	if violation := zone.InvalidLabel(label); violation != nil {
		e.Name = dnsname.Join(label, zone.Name)
		c.Invalid(zone, e, violation)
	}
}

// Dates returns the creation dates of a zone's labels. See Undated.
func (c *Collector) Dates(zone *Zone) *ledger.Dates { return &c.builders[zone.Name].dates }

// HasDates reports whether any name came with a date. See Undated.
func (c *Collector) HasDates() bool {
	return slices.ContainsFunc(c.zones, func(zone *Zone) bool { return c.builders[zone.Name].dated > 0 })
}

// A reference packs a file's number above a line's, which 8 GiB cannot overflow.
const lineBits = 36

func (c *Collector) reference(p textfile.Place) int64 {
	if len(c.files) == 0 || c.files[len(c.files)-1] != p.File {
		c.files = append(c.files, p.File)
	}
	return int64(len(c.files)-1)<<lineBits | int64(p.Line)
}

// ShareBareLabels makes the bare labels of a collector with no zones count under
// every zone that it met, and under both ccTLDs. Call it last before Finish.
func (c *Collector) ShareBareLabels() error {
	c.builder(TeluguTLD)
	c.builder(DogriTLD)
	// Build empties the builder of the root, and the loop fills it again.
	for label := range c.builder(dnsname.Root).Build().Labels() {
		for _, b := range c.builders {
			if _, err := b.Add(label, 0); errors.Is(err, idnpolicy.ErrTooManyLabels) {
				return err
			}
		}
	}
	return nil
}

// Finish returns the zones with their registries, in the order they were named
// or met.
func (c *Collector) Finish() []*Zone {
	for _, b := range c.builders {
		b.zone.Registry = b.Build()
	}
	return slices.Clone(c.zones)
}

// Collisions yields the colliding pairs of a finished zone, until ctx ends.
func (c *Collector) Collisions(ctx context.Context, zone *Zone) iter.Seq[[2]lists.Entry] {
	return func(yield func([2]lists.Entry) bool) {
		for collision := range zone.Registry.Collisions(ctx) {
			var pair [2]lists.Entry
			for i, reference := range collision.References {
				pair[i].Name = dnsname.Join(collision.Labels[i], zone.Name)
				pair[i].Place = textfile.Place{File: c.files[reference>>lineBits], Line: int(reference & (1<<lineBits - 1))}
			}
			if !yield(pair) {
				return
			}
		}
	}
}
