// Package export computes what the command writes for a signer or for a registry:
// a zone without its withheld labels, or the list of those labels.
package export

import (
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/miekg/dns"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/load"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/seniority"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/withhold"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/zonefile"
)

// A Zone is a zone file that has been judged.
type Zone struct {
	*withhold.Selection
	Dependents []withhold.Dependent

	apex    string
	records *spool
}

// FilterZone reads an unsigned zone, decides what to withhold, and brings the
// ledgers up to date. Close the zone afterwards.
func FilterZone(setup *load.Setup, path string, options Options) (*Zone, error) {
	records, err := newSpool()
	if err != nil {
		return nil, err
	}
	z := &Zone{records: records}
	if err := z.filter(setup, path, options); err != nil {
		z.Close()
		return nil, err
	}
	return z, nil
}

func (z *Zone) filter(setup *load.Setup, path string, options Options) error {
	names, err := z.read(setup, path)
	if err != nil {
		return err
	}
	// To the ledger, a zone that the file does not have whole would seem to have lost its names.
	whole := slices.DeleteFunc(slices.Clone(names.Zones), func(zone *load.Zone) bool { return !zone.Whole() })
	if len(whole) == 0 {
		return fmt.Errorf("%s: this is the zone %s, which holds none of the zones to judge; check --zone or --conf", path, dnsname.Describe(z.apex))
	}
	ledgers := setup.LockLedgers()
	defer ledgers.Abandon()
	for _, zone := range whole {
		if err := options.rank(setup, zone, ledgers); err != nil {
			return err
		}
		if err := options.checkRemoved(setup, zone); err != nil {
			return fmt.Errorf("%s: %w", path, err)
		}
	}

	filter := withhold.NewFilter(z.apex, names.Judging())
	if err := z.records.each(func(r *zonefile.Record, _ []byte) error { filter.Survey(r); return nil }); err != nil {
		return err
	}
	limit := options.maxWithheld(setup, whole)
	if z.Selection, err = selectFrom(filter, limit); err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	if z.Dependents, err = z.findDependents(); err != nil {
		return err
	}
	warnOfDefaultPolicy(setup, z.Withheld)
	// Not before now: a load under a wrong policy would release juniors for good.
	for _, zone := range whole {
		record(setup, zone, ledgers.Now, limit)
		warnOfIdleSettings(setup, zone, limit)
	}
	return ledgers.Save()
}

func record(setup *load.Setup, zone *load.Zone, now time.Time, limit int) {
	switch {
	case zone.Ledger == nil:
	case zone.Paused && withhold.OverLimit(zone.Zone, zone.CountInvalid(), limit):
		setup.Warnf("zone %s: nothing is written to the ledger, because the zone is over the maximum", dnsname.Describe(zone.Name))
	default:
		for _, label := range zone.Ranked(zone.Evidence, seniority.Load{Time: now, Use: seniority.Record}).Released {
			setup.Warnf("%s is released, and is no longer a junior", dnsname.Describe(dnsname.Join(label, zone.Name)))
		}
	}
}

// read keeps the file's records, and registers their owners.
func (z *Zone) read(setup *load.Setup, path string) (*load.Names, error) {
	err := setup.Reader.ReadZone(path, func(r *zonefile.Record) error {
		if r.Type == dns.TypeSOA {
			if z.apex != "" && z.apex != r.Owner {
				return fmt.Errorf("%s: a second zone, %s, starts here; give one zone at a time", r.Place, dnsname.Describe(r.Owner))
			}
			z.apex = r.Owner
		}
		return z.records.add(r)
	})
	if err != nil {
		return nil, err
	}
	if z.apex == "" {
		return nil, fmt.Errorf("%s: there is no SOA record, so this is not a whole zone", path)
	}
	setup.DefaultZone(z.apex)
	names, last := setup.NewNames(load.Options{}), ""
	err = z.records.each(func(r *zonefile.Record, _ []byte) error {
		if !zonefile.Registers(r.Type) || len(setup.Zones) == 0 {
			return nil
		}
		e := load.EntryOf(r)
		e.Again, last = r.Owner == last, r.Owner
		return names.Add(e)
	})
	names.Finish()
	return names, err
}

// findDependents reads the records twice, so as to hold only those of the dependents.
func (z *Zone) findDependents() ([]withhold.Dependent, error) {
	if len(z.Withheld) == 0 {
		return nil, nil
	}
	owners := map[string]bool{}
	err := z.records.each(func(r *zonefile.Record, _ []byte) error {
		if z.Withholds(r.Host) && z.Keeps(r) {
			owners[r.Owner] = true
		}
		return nil
	})
	if err != nil || len(owners) == 0 {
		return nil, err
	}
	dependents := withhold.NewDependents([]string{z.apex})
	err = z.records.each(func(r *zonefile.Record, _ []byte) error {
		if owners[r.Owner] {
			dependents.Add(load.EntryOf(r))
		}
		return nil
	})
	return dependents.FindUnder(z.Withholds), err
}

// Write writes the records that stay, as a zone file.
func (z *Zone) Write(w io.Writer) error {
	return z.records.each(func(r *zonefile.Record, text []byte) (err error) {
		if z.Keeps(r) {
			_, err = w.Write(text)
		}
		return err
	})
}

// Close removes the temporary copy of the records.
func (z *Zone) Close() { z.records.close() }
