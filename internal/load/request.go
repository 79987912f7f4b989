package load

import (
	"errors"
	"slices"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/config"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/lists"
)

// A Request says which names a command wants.
type Request struct {
	// Files holds lists or zone files. With a Corefile, a zone for which they have
	// no name gets its names from where the server would. With no files and no
	// Corefile, the names are those of the seniority files.
	Files []string
	// OnlyFiles leaves such a zone empty.
	OnlyFiles bool
	// PrefersZone takes the zone file of a server block before its registered lists.
	PrefersZone bool
	// NeedsDates asks for the dates in lists even if no action needs them. So does
	// TriesDates where there is no ledger, but then dates in doubt are only ignored.
	NeedsDates, TriesDates bool
	// Findings is that of Options. It also makes it an error if no name is in a zone.
	Findings bool
	// Records keeps what the filter needs to know beside the labels.
	Records bool
	// ApexIsZone takes the SOA that starts a zone file for the zone, if none is named.
	ApexIsZone bool
	// SharesBareLabels counts a bare label under every TLD, if no zone is named.
	SharesBareLabels bool
}

// A reading is a Request at work.
type reading struct {
	*Setup
	Request
	names *Names
}

// NewNames starts on the names of all the zones.
func (s *Setup) NewNames(options Options) *Names {
	names := NewNames(s.Directives[0].rules, s.Directives[0].Zones, options)
	for _, d := range s.Directives[1:] {
		names.addZones(d.rules, d.Zones...)
	}
	return names
}

// Load returns the zones with their names and juniors. It writes to no ledger.
func (s *Setup) Load(request Request) (*Names, error) {
	r := &reading{Setup: s, Request: request}
	if err := r.read(); err != nil {
		return nil, err
	}
	return r.names, r.rank()
}

// Read is Load without the juniors.
func (s *Setup) Read(request Request) (*Names, error) {
	r := &reading{Setup: s, Request: request}
	err := r.read()
	return r.names, err
}

// ErrAllOutside is the fault of a Request for Findings among names of other zones.
var ErrAllOutside = errors.New("every name lies outside the zones; check --zone or the zones of the Corefile")

func (r *reading) read() error {
	r.names = r.NewNames(Options{Dates: slices.ContainsFunc(r.Directives, r.asksDates), Findings: r.Findings, Records: r.Records})
	reader := r.readerFor(r.Directives...)
	for _, path := range r.Files {
		if err := reader.Read(path, r.add); err != nil {
			return err
		}
	}
	// With no other source of names, a command would have nothing to say of the listed juniors.
	if d := r.Directives[0]; len(r.Files) == 0 && r.Corefile == "" && len(d.Seniority) > 0 {
		r.Files = d.Seniority
		if err := r.readSeniority(d, r.add); err != nil {
			return err
		}
	}
	// The Corefile's own sources must not hide that the files were of no use.
	allOutside := r.Findings && r.names.Inside == 0 && r.names.Outside.Count > 0
	if r.Corefile != "" && !r.OnlyFiles && !allOutside {
		if err := r.readOwnSources(); err != nil {
			return err
		}
	}
	r.report(&r.names.Outside, "names that lie outside the zones, skipped")
	if r.SharesBareLabels && len(r.Zones) == 0 {
		if err := r.names.shareBareLabels(); err != nil {
			return err
		}
	}
	r.names.Finish()
	for _, zone := range r.names.Zones {
		zone.Known = zone.Known || len(r.Files) > 0 && r.Corefile == ""
	}
	if r.Findings && r.names.Outside.Count > 0 && r.names.Labels() == 0 {
		return ErrAllOutside
	}
	return nil
}

func (r *reading) add(e lists.Entry) error {
	if r.ApexIsZone && e.Apex && r.names.Inside == 0 && len(r.Zones) == 0 {
		r.DefaultZone(e.Name)
		r.names = r.NewNames(r.names.options)
	}
	if len(r.Zones) == 0 && e.Apex && dnsname.Parent(e.Name) != dnsname.Root {
		r.Warnf("%s: this is the zone %s; to judge the names under it, give --zone %s", e.Place, dnsname.Describe(e.Name), dnsname.TrimDot(e.Name))
	}
	return r.names.Add(e)
}

func (r *reading) needsDates(d *Directive) bool { return r.NeedsDates || d.NeedsDates() }

func (r *reading) asksDates(d *Directive) bool {
	return r.needsDates(d) || r.TriesDates && d.Ledger == "" && len(d.Seniority) == 0
}

// readerFor reads the dates that the directives have a use for.
func (r *reading) readerFor(directives ...*Directive) lists.Reader {
	reader := r.Reader
	reader.Dates = slices.ContainsFunc(directives, r.asksDates)
	if !slices.ContainsFunc(directives, r.needsDates) {
		reader.DateFault = func(err error) {
			r.TriesDates = false
			r.Warnf("the dates are ignored, so no junior is shown: %v", err)
		}
	}
	return reader
}

func (r *reading) rank() error {
	ledgers, byDates := r.ReadLedgers(), false
	for _, zone := range r.names.Zones {
		d := r.DirectiveOf(zone.Name)
		dated := r.asksDates(d) && slices.ContainsFunc(r.names.Zones, func(z *Zone) bool { return z.Dates.HasDates() && r.DirectiveOf(z.Name) == d })
		if !dated && d.NeedsDates() && (zone.Registry.Len() > 0 || !zone.Known) {
			return d.At(config.ErrNoSeniority, "on_collision")
		}
		if err := r.Rank(zone, ledgers, dated); err != nil {
			return err
		}
		byDates = byDates || dated
	}
	if byDates {
		r.report(&r.names.Undated, undatedNames)
	}
	return nil
}
