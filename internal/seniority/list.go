package seniority

import (
	"encoding/binary"
	"iter"
	"math"
	"strings"
	"time"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/labelset"
)

// A Registration is what a row of a table says about a label.
type Registration struct {
	// Created is in Unix seconds, or 0 if it is not known.
	Created int64
	// Before is set if Created is only a time that the registration came before.
	Before bool
	// AllowedVariant is set if the registry itself allowed the label as a variant.
	AllowedVariant bool
	// Holder tells holders apart. It is 0 if the holder is not known.
	Holder uint64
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
	// A row is its flags, the label's length, the label, 32 bits of the date, and
	// the holder if it is known. Chunks are never copied to grow.
	chunks [][]byte
	dated  int
}

// The flags of a row.
const (
	hasPrefix = 1 << iota // "xn--" is left out of the label
	isBefore
	isAllowedVariant
	hasHolder
	dateOverflows // the date's 33rd bit
)

const (
	acePrefix = "xn--"
	maxRow    = 2 + math.MaxUint8 + 4 + 8
	chunkSize = 32 << 10
)

// Add notes a registration of an A-label. A label may have several.
func (l *List) Add(label string, r Registration) {
	if len(label) > math.MaxUint8 {
		return // no registry holds it either
	}
	if l.chunks == nil || len(l.chunks[len(l.chunks)-1])+maxRow > chunkSize {
		l.chunks = append(l.chunks, make([]byte, 0, chunkSize))
	}
	label, prefixed := strings.CutPrefix(label, acePrefix)
	var flags byte
	for bit, set := range [...]bool{prefixed, r.Before, r.AllowedVariant, r.Holder != 0, r.Created > math.MaxUint32} {
		if set {
			flags |= 1 << bit
		}
	}
	chunk := append(append(l.chunks[len(l.chunks)-1], flags, byte(len(label))), label...)
	chunk = binary.LittleEndian.AppendUint32(chunk, uint32(r.Created))
	if r.Holder != 0 {
		chunk = binary.LittleEndian.AppendUint64(chunk, r.Holder)
	}
	l.chunks[len(l.chunks)-1] = chunk
	if r.Created != 0 {
		l.dated++
	}
}

// all yields the rows. The caller must not keep a label.
func (l *List) all() iter.Seq2[[]byte, Registration] {
	return func(yield func([]byte, Registration) bool) {
		spelled := append(make([]byte, 0, maxRow), acePrefix...)
		for _, chunk := range l.chunks {
			for len(chunk) > 0 {
				flags, label, rest := chunk[0], chunk[2:][:chunk[1]], chunk[2+int(chunk[1]):]
				r := Registration{Created: int64(binary.LittleEndian.Uint32(rest)), Before: flags&isBefore != 0, AllowedVariant: flags&isAllowedVariant != 0}
				if chunk = rest[4:]; flags&hasHolder != 0 {
					r.Holder, chunk = binary.LittleEndian.Uint64(chunk), chunk[8:]
				}
				if flags&dateOverflows != 0 {
					r.Created += 1 << 32
				}
				if flags&hasPrefix != 0 {
					label = append(spelled, label...)
				}
				if !yield(label, r) {
					return
				}
			}
		}
	}
}

// HasDates reports whether any registration has a date.
func (l *List) HasDates() bool { return l.dated > 0 }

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
