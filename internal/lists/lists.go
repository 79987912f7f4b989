// Package lists reads domain names from the files that a registry's staff save:
// plain lists, spreadsheet exports and zone files, in UTF-8 or UTF-16. It reads
// them as streams, and tells the form from the content.
package lists

import (
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
)

// A Place is a line of a file. Line is 0 where there are no lines.
type Place struct {
	File string
	Line int
}

func (p Place) String() string {
	if p.Line == 0 {
		return dnsname.Visible(p.File)
	}
	return fmt.Sprintf("%s:%d", dnsname.Visible(p.File), p.Line)
}

func (p Place) errorf(format string, args ...any) error {
	return fmt.Errorf("%s: %w", p, fmt.Errorf(format, args...))
}

// An Entry is one name of a list.
type Entry struct {
	// Name is canonical, as package dnsname defines it.
	Name string
	// Bare is set if the list gave one label and no zone.
	Bare bool
	// Apex is set for the owner of a zone file's SOA.
	Apex bool
	Place
}

// An Opener opens a file for reading.
type Opener func(path string) (io.ReadCloser, error)

// A Reader holds the choices for reading lists. The zero value works.
type Reader struct {
	// Open opens lists and the files that a zone file includes. Nil means Open.
	Open Opener
	// Origin completes the relative names of a zone file that has no $ORIGIN.
	Origin string
	// Note, if set, is told what the reader had to guess.
	Note func(Place, string)
}

// Read calls add for each name in a file. An error names the file, the line and
// the cause; the entries that add has seen by then must be thrown away.
func (r Reader) Read(path string, add func(Entry) error) error {
	if r.Open == nil {
		r.Open = func(path string) (io.ReadCloser, error) { return Open(path) }
	}
	if r.Note == nil {
		r.Note = func(Place, string) {}
	}
	file, err := r.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()

	lines := NewLines(file, path)
	sample := lines.sample()
	if err := lines.Err(); err != nil {
		return err
	}
	names := 0
	placed := func(e Entry) error {
		names++
		if err := add(e); err != nil {
			return e.errorf("%w", err)
		}
		return nil
	}
	if isZoneFile(sample) {
		err = r.readZone(lines, placed)
	} else {
		err = r.readTable(lines, sample, placed)
	}
	if err == nil && names == 0 {
		r.Note(Place{File: path}, "holds no names")
	}
	return err
}

// Open opens a file, unless its size alone rules it out.
func Open(path string) (*os.File, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	info, err := file.Stat()
	switch {
	case err != nil:
	case info.IsDir():
		err = errors.New("is a directory; name the files in it")
	case info.Size() > maxFile:
		err = errFileTooLarge
	default:
		return file, nil
	}
	_ = file.Close()
	return nil, Place{File: path}.errorf("%w", err)
}

// quote shows text from a file in a message, safely and briefly.
func quote(text string) string {
	const most = 120
	if len(text) > most {
		text = strings.ToValidUTF8(text[:most], "") + "…"
	}
	return `"` + dnsname.Visible(text) + `"`
}
