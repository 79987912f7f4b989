package ledger

import (
	"cmp"
	"context"
	"io"
	"maps"
	"slices"
	"time"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/labelset"
)

// Dates gives the order of appearance in one zone from its labels' creation
// dates. The zero value is empty.
type Dates struct {
	labels *labelset.Set // the reference is the date, in Unix seconds
}

// IsDate reports whether created can be the date of a registration. Databases
// write 1900, 1970 or 9999 for "unknown", and no name is older than 1985.
func IsDate(created time.Time) bool { return 1985 <= created.Year() && created.Year() < 2200 }

// Add notes when an A-label was created, unless that fails IsDate. Of several
// dates for a label, the earliest counts.
func (d *Dates) Add(label string, created time.Time) {
	if d.labels == nil {
		d.labels = labelset.New()
	}
	if !IsDate(created) || len(label) > labelset.MaxLength || d.labels.Full() {
		return
	}
	if entry, found := d.labels.Find([]byte(label)); found {
		d.labels.SetReference(entry, min(d.labels.Reference(entry), created.Unix()))
	} else {
		d.labels.Add([]byte(label), created.Unix())
	}
}

// Has reports whether an A-label has a date.
func (d *Dates) Has(label string) bool { return d.since(label) != undated }

func (d *Dates) since(label string) int64 {
	if d.labels != nil {
		if entry, found := d.labels.Find([]byte(label)); found {
			return d.labels.Reference(entry)
		}
	}
	return undated
}

// Juniors returns the juniors in r, as if each date had been one load.
func (d *Dates) Juniors(r *idnpolicy.Registry) Juniors {
	colliding := map[string]int64{}
	for collision := range r.Collisions(context.Background()) {
		for _, label := range collision.Labels {
			colliding[label] = d.since(label)
		}
	}
	byDate := func(a, b string) int { return cmp.Compare(colliding[a], colliding[b]) }
	juniors := Juniors{}
	for _, label := range slices.SortedFunc(maps.Keys(colliding), byDate) {
		senior := seniorOf(r, label, func(blocker string) (int64, bool) {
			since := d.since(blocker)
			return since, surelyBefore(since, colliding[label]) && juniors[blocker] == ""
		})
		if senior != "" {
			juniors[label] = senior
		}
	}
	return juniors
}

// surelyBefore allows for a date with no time of day, which reads as midnight
// UTC. Beside a time, it may be any time on that day in any time zone.
func surelyBefore(a, b int64) bool {
	const farthestEast, farthestWest = 14 * 60 * 60, 12 * 60 * 60
	switch aIsDay, bIsDay := a%day == 0, b%day == 0; {
	case aIsDay && !bIsDay:
		return a+day+farthestWest <= b
	case bIsDay && !aIsDay:
		return a < b-farthestEast
	}
	return a < b
}

// A DatedZone is a zone's registered labels, with their dates.
type DatedZone struct {
	Name     string
	Registry *idnpolicy.Registry
	Dates    *Dates
}

// Export writes a ledger that knows the labels of the zones by their dates, and
// returns the number of juniors in it.
func Export(w io.Writer, zones []DatedZone, now time.Time) (juniors int, err error) {
	histories := map[string]*history{}
	for _, zone := range zones {
		h := newHistory(zone.Name)
		h.clock, h.seniors = h.clock.at(now), zone.Dates.Juniors(zone.Registry)
		h.table.startFilling(zone.Registry.Len())
		for label := range zone.Registry.Labels() {
			h.table.set([]byte(label), standing{since: zone.Dates.since(label), registered: true, invalid: !isValid(zone.Registry, label)})
		}
		h.table.stopFilling()
		histories[zone.Name] = h
		juniors += len(h.seniors)
	}
	_, err = writeAll(w, histories)
	return juniors, err
}
