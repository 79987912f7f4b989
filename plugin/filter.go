package plugin

import (
	"context"
	"fmt"
	"iter"
	"slices"

	"github.com/miekg/dns"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/config"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/judge"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/lists"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/withhold"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/zonefile"
)

// sendFiltered sends a held transfer of apex, which has the zones in it, without
// the withheld labels.
func sendFiltered(ctx context.Context, apex string, zones []zone, held *heldTransfer) (int, error) {
	switch records, whole := held.form(); {
	case records <= 1: // a refusal, or the SOA that says that nothing has changed
		return dns.RcodeSuccess, held.send(func(dns.RR) bool { return false })
	case !whole:
		return dns.RcodeServerFailure, fmt.Errorf("cannot filter the transfer of %s, because the next plugin did not give the whole zone", dnsname.Describe(apex))
	}
	filtering := slices.DeleteFunc(slices.Clone(zones), func(z zone) bool { return z.settings.Transfers != config.TransfersFilter })
	limit, refreshed := filtering[0].settings.MaxWithheld, map[*directive]bool{}
	for _, z := range filtering {
		limit = min(limit, z.settings.MaxWithheld)
		if !refreshed[z.directive] {
			// The transfer was taken first, so the registry is now at least as new as it is.
			z.keeper.Refresh(ctx)
			refreshed[z.directive] = true
		}
	}

	filter := withhold.NewFilter(apex, zonesForTransfer(apex, zones, held))
	for record := range recordsOf(held) {
		filter.Survey(record)
	}
	selection := filter.Select(limit, filtering[0].Stats.Selection(apex).Names())
	logSelection(apex, selection, limit)
	for _, z := range filtering {
		z.Stats.SetSelection(apex, selection)
	}
	var converter recordConverter
	return dns.RcodeSuccess, held.send(func(rr dns.RR) bool { return len(selection.Withheld) > 0 && !selection.Keeps(converter.convert(rr)) })
}

// zonesForTransfer returns the zones as they judge this transfer. A zone whose
// directive does not filter is marked as paused, so that it withholds nothing.
func zonesForTransfer(apex string, zones []zone, held *heldTransfer) []*judge.Zone {
	var judging []*judge.Zone
	for _, z := range zones {
		current := *withhold.InRecords(z.Snapshot().Zone, apex, recordsOf(held))
		current.Paused = current.Paused || z.settings.Transfers != config.TransfersFilter
		judging = append(judging, &current)
	}
	return judging
}

func recordsOf(held *heldTransfer) iter.Seq[*zonefile.Record] {
	return func(yield func(*zonefile.Record) bool) {
		var converter recordConverter
		for rr := range held.records() {
			if !yield(converter.convert(rr)) {
				return
			}
		}
	}
}

// A recordConverter spells an owner only once for a run of its records.
type recordConverter struct {
	owner  string
	record zonefile.Record
}

func (c *recordConverter) convert(rr dns.RR) *zonefile.Record {
	if name := rr.Header().Name; name != c.owner {
		c.owner, c.record.Owner = name, dnsname.OnTheWire(name)
	}
	c.record = zonefile.Record{Owner: c.record.Owner, Type: rr.Header().Rrtype}
	switch rr := rr.(type) {
	case *dns.NS:
		c.record.Host = dnsname.OnTheWire(rr.Ns)
	case *dns.RRSIG:
		c.record.Covered = rr.TypeCovered
	}
	return &c.record
}

func logSelection(apex string, s *withhold.Selection, limit int) {
	name := dnsname.Describe(apex)
	switch {
	case s.Signed:
		log.Errorf("Zone %s: nothing is withheld from the transfer, because a signed zone cannot be filtered. Give this server the zone before it is signed", name)
	case s.OverLimit:
		log.Errorf("Zone %s: %d labels should be withheld, which is over the maximum of %d. "+
			"Only %d are withheld: those that the last transfer also withheld (none after a restart or a pause). "+
			"Check the policy with idnpolicy audit. If it is right, raise MAX in \"transfers filter MAX\"", name, s.Candidates, limit, len(s.Withheld))
	}
	for _, warning := range s.Warnings() {
		log.Warningf("Zone %s: %s", name, warning)
	}
	var withheld judge.Findings
	for _, w := range s.Withheld {
		withheld.AddInvalid(lists.Entry{Name: w.Name}, w.Violation)
	}
	log.Infof("Zone %s: labels withheld from the transfer: %s", name, &withheld)
}
