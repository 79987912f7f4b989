package ledger

import (
	"io"
	"time"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy"
)

// A DatedZone is a zone's registered labels, with their dates.
type DatedZone struct {
	Name     string
	Registry *idnpolicy.Registry
	// Since gives the date of a label in Unix seconds, or 0 if it has none.
	Since   func(label string) int64
	Juniors Juniors
}

// Export writes a ledger that knows the labels of the zones by their dates.
func Export(w io.Writer, zones []DatedZone, now time.Time) error {
	histories := map[string]*history{}
	for _, zone := range zones {
		h := newHistory(zone.Name)
		h.clock, h.seniors = h.clock.at(now), zone.Juniors
		h.table.startFilling(zone.Registry.Len())
		for label := range zone.Registry.Labels() {
			h.table.set([]byte(label), standing{since: zone.Since(label), registered: true, invalid: !isValid(zone.Registry, label)})
		}
		h.table.stopFilling()
		histories[zone.Name] = h
	}
	_, err := writeAll(w, histories)
	return err
}
