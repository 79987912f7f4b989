package export

import (
	"errors"
	"io"
	"slices"
	"time"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/ledger"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/load"
)

// Ledger writes a new ledger that knows the names of some lists by their dates.
func Ledger(w io.Writer, setup *load.Setup, files []string) (labels, juniors int, err error) {
	names, err := setup.Read(load.Request{Files: files, OnlyFiles: true, NeedsDates: true})
	if err != nil {
		return 0, 0, err
	}
	zones := slices.DeleteFunc(slices.Clone(names.Zones), func(zone *load.Zone) bool { return zone.Registry.Len() == 0 })
	switch {
	case slices.ContainsFunc(zones, func(zone *load.Zone) bool { return zone.Name == dnsname.Root }):
		return 0, 0, errors.New("the list has labels with no zone; give --zone, the zone under which they are registered")
	case !names.HasDates():
		return 0, 0, errors.New(`no name in the zones has a readable date; the list needs a column headed "Created", "Creation date" or "crDate"`)
	}
	var dated []ledger.DatedZone
	for _, zone := range zones {
		d := ledger.DatedZone{Name: zone.Name, Registry: zone.Registry, Since: zone.Dates.Dates()}
		d.Juniors = zone.Dates.Rank(zone.Registry).Juniors(zone.Registry.Contains)
		setup.ReportUndated(zone, d.Since)
		dated, juniors = append(dated, d), juniors+len(d.Juniors)
	}
	return names.Labels(), juniors, ledger.Export(w, dated, time.Now())
}
