// Package lists reads domain names from the files that a registry's staff save: plain
// lists, spreadsheet exports, zone files and escrow deposits. It reads them as
// streams, and tells the form from the content.
package lists

import (
	"cmp"
	"io"
	"time"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/textfile"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/zonefile"
)

// An Entry is one name of a list.
type Entry struct {
	// Name is canonical, as package dnsname defines it.
	Name string
	// Bare is set if the list gave one label and no zone.
	Bare bool
	// Apex is set for the owner of a zone file's SOA.
	Apex bool
	// Host is the canonical name of the server, for each NS record of a zone file.
	Host string
	// Again is set if the entry before had the same Name. A zone file gives an owner
	// again for each further NS record.
	Again bool
	// Unencoded is set if a zone file has the owner in raw UTF-8. It is the canonical
	// form of those octets, which a server would load. Name has the A-labels.
	Unencoded string
	// Created is when the name was registered, if Reader.Dates is set. It is zero if
	// the file has no column of dates, or the row has no date that can be read.
	Created time.Time
	textfile.Place
}

// A Reader holds the choices for reading lists. The zero value works.
type Reader struct {
	// Open opens lists and the files that a zone file includes. Nil means textfile.Open.
	Open textfile.Opener
	// Origin completes the relative names of a zone file that has no $ORIGIN.
	Origin string
	// Column is the heading or the number of the column that holds the names of a
	// table. If it is empty, the reader finds the column. See CheckColumn.
	Column string
	// Dates asks for Entry.Created.
	Dates bool
	// DateFault, if set, is told once if a file's order of day and month is unclear
	// or mixed. The names are then still read, but their dates must not be used.
	DateFault func(error)
	// MayBeEmpty takes a file with no names as intended. One with no line at all
	// is still noted, because a failed copy leaves such a file.
	MayBeEmpty bool
	// Note, if set, is told what the reader had to guess.
	Note func(textfile.Place, string)
}

// Read calls add for each name in a file. An error names the file, the line and
// the cause; the entries that add has seen by then must be thrown away.
func (r Reader) Read(path string, add func(Entry) error) error {
	r = r.withDefaults()
	file, err := r.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	names := 0
	count := func(e Entry) error {
		names++
		if err := add(e); err != nil {
			return e.Errorf("%w", err)
		}
		return nil
	}
	lines := textfile.NewLines(file, path)
	sample, isZone, err := sampleOf(lines)
	switch {
	case err != nil:
	case isZone:
		err = r.scanZone(lines, (&zoneEntries{note: r.Note, add: count}).addRecord)
	default:
		err = r.readNames(&table{lines: lines, sample: sample, note: r.Note}, count)
	}
	if last, _ := lines.Unended(); err == nil && names == 0 && (!r.MayBeEmpty || last.Line == 0) {
		r.Note(lines.Place(0), "the file has no names")
	}
	return err
}

func (r Reader) readNames(t *table, add func(Entry) error) error {
	if err := t.findLayout(r.Column); err != nil {
		return err
	}
	if r.Dates {
		if t.dates = t.findDateColumn(); t.dates != nil {
			t.dates.fault = r.DateFault
		}
	}
	return t.read(func(reg Registration) error { return add(reg.Entry) })
}

// ReadZone calls visit for each record of a zone file, as zonefile.Reader.Scan does.
// After an error, the records that visit has seen must be thrown away.
func (r Reader) ReadZone(path string, visit func(*zonefile.Record) error) error {
	r = r.withDefaults()
	file, err := r.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	lines := textfile.NewLines(file, path)
	if _, isZone, err := sampleOf(lines); err != nil || !isZone {
		return cmp.Or(err, lines.Place(0).Errorf("this is not a zone file: it does not start with a record, $ORIGIN or $TTL"))
	}
	return r.scanZone(lines, visit)
}

func (r Reader) scanZone(lines *textfile.Lines, visit func(*zonefile.Record) error) error {
	return zonefile.Reader{Open: r.Open, Origin: r.Origin, Note: r.Note}.Scan(lines, visit)
}

func (r Reader) withDefaults() Reader {
	if r.Open == nil {
		r.Open = func(path string) (io.ReadCloser, error) { return textfile.Open(path) }
	}
	if r.Note == nil {
		r.Note = func(textfile.Place, string) {}
	}
	return r
}

// sampleOf returns the first lines of a file, and whether they are those of a zone file.
func sampleOf(lines *textfile.Lines) (sample []textfile.Line, isZone bool, err error) {
	sample = lines.Sample(holdsNoRow)
	isZone = zonefile.Detect(sample, func(text string) bool { return likenessOf(text) == idnName })
	// A zone file may have any octets in its comments and in its data.
	if !isZone {
		err = lines.CheckSample()
	}
	return sample, isZone, cmp.Or(err, lines.Err())
}
