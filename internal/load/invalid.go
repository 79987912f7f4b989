package load

import (
	"encoding/binary"
	"iter"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/textfile"
)

// An InvalidName is a registered label that breaks the policy.
type InvalidName struct {
	origin
	Label string
	Line  int
}

// An origin is what many invalid names share.
type origin struct {
	Zone *Zone
	File string
	// Bare is set if the list gave the label with no zone.
	Bare bool
}

// Name returns the label with its zone.
func (n InvalidName) Name() string { return dnsname.Join(n.Label, n.Zone.Name) }

// Place returns where the label was first met.
func (n InvalidName) Place() textfile.Place { return textfile.Place{File: n.File, Line: n.Line} }

// Violation says what is wrong with the label.
func (n InvalidName) Violation() *idnpolicy.Error { return n.Zone.Judge(n.Name()).Violation }

// InvalidNames packs its names, since every name of a list may be invalid. Their
// violations are found again when they are printed. The zero value is empty.
type InvalidNames struct {
	Count   int
	origins []origin
	indexes map[origin]int
	// Each name is its origin's index, its line and its label's length, as
	// varints, and then its label. Chunks are never copied to grow.
	chunks [][]byte
}

func (l *InvalidNames) add(n InvalidName) {
	const chunkSize = 64 << 10
	index, known := l.indexes[n.origin]
	if !known {
		if l.indexes == nil {
			l.indexes = map[origin]int{}
		}
		index, l.indexes[n.origin] = len(l.origins), len(l.origins)
		l.origins = append(l.origins, n.origin)
	}
	if l.chunks == nil || len(l.chunks[len(l.chunks)-1])+3*binary.MaxVarintLen64+len(n.Label) > chunkSize {
		l.chunks = append(l.chunks, make([]byte, 0, chunkSize))
	}
	chunk := &l.chunks[len(l.chunks)-1]
	for _, number := range [...]int{index, n.Line, len(n.Label)} {
		*chunk = binary.AppendUvarint(*chunk, uint64(number))
	}
	*chunk = append(*chunk, n.Label...)
	l.Count++
}

// All yields the names in the order in which they were met.
func (l *InvalidNames) All() iter.Seq[InvalidName] {
	return func(yield func(InvalidName) bool) {
		for _, chunk := range l.chunks {
			next := func() int {
				number, width := binary.Uvarint(chunk)
				chunk = chunk[width:]
				return int(number)
			}
			for len(chunk) > 0 {
				index, line, length := next(), next(), next()
				if !yield(InvalidName{l.origins[index], string(chunk[:length]), line}) {
					return
				}
				chunk = chunk[length:]
			}
		}
	}
}
