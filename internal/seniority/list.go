package seniority

import (
	"encoding/binary"
	"iter"
	"math"
	"time"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/labelset"
)

// A Registration is what a row of a table says about a label.
type Registration struct {
	// Created is in Unix seconds, or 0 if it is not known.
	Created int64
}

// Date returns a time as a Registration has it. Databases write 1900, 1970 or 9999
// for "unknown", and no name is older than 1985.
func Date(created time.Time) int64 {
	if created.Year() < 1985 || created.Year() >= 2200 {
		return 0
	}
	return created.Unix()
}

// A List holds the registrations of one zone, packed, since there may be millions
// and only those of look-alikes are ever needed. The zero value is empty.
type List struct {
	// A row is the label's length, the label, and 5 octets of date. Chunks are
	// never copied to grow.
	chunks [][]byte
	dated  int
}

const (
	dateSize  = 5
	chunkSize = 32 << 10
)

// Add notes a registration of an A-label. A label may have several.
func (l *List) Add(label string, r Registration) {
	if len(label) > math.MaxUint8 {
		return // no registry holds it either
	}
	if l.chunks == nil || len(l.chunks[len(l.chunks)-1])+1+len(label)+dateSize > chunkSize {
		l.chunks = append(l.chunks, make([]byte, 0, chunkSize))
	}
	chunk := &l.chunks[len(l.chunks)-1]
	*chunk = append(append(*chunk, byte(len(label))), label...)
	*chunk = append(binary.LittleEndian.AppendUint32(*chunk, uint32(r.Created)), byte(r.Created>>32))
	if r.Created != 0 {
		l.dated++
	}
}

// HasDates reports whether any registration has a date.
func (l *List) HasDates() bool { return l.dated > 0 }

// all yields the rows. The caller must not keep a label.
func (l *List) all() iter.Seq2[[]byte, Registration] {
	return func(yield func([]byte, Registration) bool) {
		for _, chunk := range l.chunks {
			for len(chunk) > 0 {
				label, rest := chunk[1:][:chunk[0]], chunk[1+int(chunk[0]):]
				r := Registration{Created: int64(binary.LittleEndian.Uint32(rest)) | int64(rest[4])<<32}
				if chunk = rest[dateSize:]; !yield(label, r) {
					return
				}
			}
		}
	}
}

// Dates returns a function that gives the earliest date of any label, or 0.
func (l *List) Dates() func(label string) int64 {
	dates := labelset.New()
	for label, r := range l.all() {
		switch entry, found := dates.Find(label); {
		case r.Created == 0 || dates.Full():
		case found:
			dates.SetReference(entry, min(dates.Reference(entry), r.Created))
		default:
			dates.Add(label, r.Created)
		}
	}
	return func(label string) int64 {
		if entry, found := dates.Find([]byte(label)); found {
			return dates.Reference(entry)
		}
		return 0
	}
}
