package load

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/config"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/judge"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/lists"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/seniority"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/withhold"
)

// Seniority is the files of the seniority setting, as they were read once. It does
// not depend on the policies, and is immutable.
type Seniority struct {
	// Outside holds the names that lie directly under none of the zones.
	Outside, Undated, Future judge.Findings

	// zones has the bare labels under the root.
	zones map[string]*listedZone
	files []listedFile
	// tomorrow is in Unix seconds. It is only for a warning, and decides nothing.
	tomorrow int64
	// sharesBare is set if bare labels count under several zones.
	sharesBare bool
}

type listedZone struct {
	seniority.List
	// written is that of the oldest file with a name in the zone.
	written    time.Time
	hasHolders bool
}

// A listedFile counts the names that a file has in the zones.
type listedFile struct {
	path               string
	written            time.Time
	names, dated, held int
}

// ReadSeniority reads a directive's seniority files. It gives each name to also, if that is set.
func ReadSeniority(s *config.Settings, reader lists.Reader, also func(lists.Entry) error) (*Seniority, error) {
	read := &Seniority{zones: map[string]*listedZone{}, tomorrow: time.Now().Add(24 * time.Hour).Unix()}
	for _, path := range s.Seniority {
		file, touched := listedFile{path: path}, map[*listedZone]bool{}
		watermark, err := reader.ReadRegistrations(path, s.SeniorityColumns, func(r lists.Registration) error {
			zone, err := read.zoneOf(r.Entry, s)
			if zone == nil {
				return err
			}
			touched[zone] = true
			if read.add(zone, &file, r); also != nil {
				return also(r.Entry)
			}
			return nil
		})
		if err != nil {
			return nil, err
		}
		file.written = writtenAt(path, watermark)
		for zone := range touched {
			zone.written = earlier(zone.written, file.written)
		}
		read.files = append(read.files, file)
	}
	read.sharesBare = len(s.Zones) > 1 && read.zones[dnsname.Root] != nil
	return read, nil
}

// zoneOf returns nil for a name that is skipped. With no zones, each TLD is one.
func (s *Seniority) zoneOf(e lists.Entry, settings *config.Settings) (*listedZone, error) {
	parent := dnsname.Parent(e.Name)
	if zone := s.zones[parent]; zone != nil && e.Bare == (parent == dnsname.Root) {
		return zone, nil
	}
	isTLD := parent != dnsname.Root && dnsname.Parent(parent) == dnsname.Root
	switch {
	case slices.Contains(settings.OtherZones, parent):
		return nil, nil
	case !e.Bare && !slices.Contains(settings.Zones, parent) && (len(settings.Zones) > 0 || !isTLD):
		note(&s.Outside, e)
		return nil, nil
	case len(s.zones) > maxFoundZones:
		return nil, errTooManyZones
	}
	s.zones[parent] = &listedZone{}
	return s.zones[parent], nil
}

func (s *Seniority) add(zone *listedZone, file *listedFile, r lists.Registration) {
	created := seniority.Date(r.Created)
	label := r.Name[:len(r.Name)-1]
	if !r.Bare {
		label = r.Name[:len(r.Name)-len(dnsname.Parent(r.Name))-1]
	}
	zone.Add(label, seniority.Registration{Created: created, Before: r.Before, AllowedVariant: r.AllowedVariant, Holder: r.Holder})
	file.names++
	if r.Holder != 0 {
		file.held, zone.hasHolders = file.held+1, true
	}
	if created > s.tomorrow {
		note(&s.Future, r.Entry)
	}
	if created != 0 {
		file.dated++
	} else if !r.AllowedVariant {
		note(&s.Undated, r.Entry)
	}
}

// note gives only the place of a plain ASCII name. If a column was chosen wrongly,
// it could be a holder.
func note(findings *judge.Findings, e lists.Entry) {
	if strings.Contains(e.Name, "xn--") {
		findings.AddEntry(e)
	} else {
		findings.AddText(fmt.Sprint("the name at ", e.Place))
	}
}

// writtenAt takes standard input to be as new as can be.
func writtenAt(path string, watermark time.Time) time.Time {
	if !watermark.IsZero() {
		return watermark
	}
	if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() {
		return info.ModTime()
	}
	return time.Now()
}

func earlier(a, b time.Time) time.Time {
	if a.IsZero() || !b.IsZero() && b.Before(a) {
		return b
	}
	return a
}

// Report tells of the rows that were skipped, or that are in doubt.
func (s *Seniority) Report(warnf Warn) {
	if s.Outside.Count > 0 {
		warnf("seniority: names that are not directly under any of the zones, skipped: %s", &s.Outside)
	}
	if s.Undated.Count > 0 {
		warnf("seniority: %s: %s", undatedNames, &s.Undated)
	}
	if s.Future.Count > 0 {
		warnf("seniority: names whose date is in the future; check that the column has the date of creation: %s", &s.Future)
	}
	if s.sharesBare {
		warnf("seniority: labels with no zone count under every zone, so a name can become the junior of one in another zone; write each name with its zone")
	}
}

// CheckAgainst returns an error if a file has lost so much since an earlier reading
// that its export has most likely gone wrong.
func (s *Seniority) CheckAgainst(before *Seniority) error {
	for i, now := range s.files {
		was := before.files[i]
		var loss string
		switch {
		case now.names == 0 && was.names > 0, withhold.RemovesTooMany(was.names-now.names, was.names, maxLoss):
			loss = fmt.Sprintf("it has %d names in the zones, and the last good file had %d", now.names, was.names)
		case hasLost(now.held, now.names, was.held, was.names):
			loss = fmt.Sprintf("it has lost its holders: %d names have one, and in the last good file %d had", now.held, was.held)
		case hasLost(now.dated, now.names, was.dated, was.names):
			loss = fmt.Sprintf("it has lost its dates: %d names have one, and in the last good file %d had", now.dated, was.dated)
		default:
			continue
		}
		return fmt.Errorf("%s: %s. Export it again. If the file is right, reload the Corefile to accept it", now.path, loss)
	}
	return nil
}

// maxLoss is the percentage of its names, dates or holders that a file may lose.
const maxLoss = 10

// hasLost reports whether a column is now empty, or empty in many more rows than before.
func hasLost(filled, rows, filledBefore, rowsBefore int) bool {
	newlyEmpty := min(filledBefore-filled, rows-filled-(rowsBefore-filledBefore))
	return filled == 0 && filledBefore > 0 || withhold.RemovesTooMany(newlyEmpty, rowsBefore, maxLoss)
}

// Written returns when the oldest file with names in a zone was written. If none
// has any, all files count.
func (s *Seniority) Written(zone string) (written time.Time) {
	for _, listed := range s.listsOf(zone) {
		written = earlier(written, listed.written)
	}
	if written.IsZero() {
		for _, file := range s.files {
			written = earlier(written, file.written)
		}
	}
	return written
}

func (s *Seniority) listsOf(zone string) (found []*listedZone) {
	for _, name := range slices.Compact([]string{zone, dnsname.Root}) {
		if s.zones[name] != nil {
			found = append(found, s.zones[name])
		}
	}
	return found
}

// Export ranks a zone's listed names under its policies. It is nil if s is.
func (s *Seniority) Export(zone *judge.Zone, warnf Warn) *seniority.Export {
	if s == nil {
		return nil
	}
	var all []*seniority.List
	hasHolders := false
	for _, listed := range s.listsOf(zone.Name) {
		all, hasHolders = append(all, &listed.List), hasHolders || listed.hasHolders
	}
	export := seniority.NewExport(zone.Policies, s.Written(zone.Name), all...)
	switch name := dnsname.Describe(zone.Name); {
	case export.Empty() && zone.Registry.Len() > 0:
		warnf("seniority: no name of the zone %s is listed, so it has no juniors; check that this is the right export", name)
	case export.HasJuniors() && !hasHolders:
		warnf(`seniority: no name of the zone %s has a known holder, so a holder's own second spelling is a junior too; `+
			`head the holders' column "Registrant ID", or name it in seniority_columns`, name)
	}
	return export
}
