package main

import (
	"encoding/binary"
	"iter"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/judge"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/textfile"
)

// An invalidName is a registered label that breaks the policy.
type invalidName struct {
	origin
	label string
	line  int
}

// An origin is what many invalid names share.
type origin struct {
	zone              *judge.Zone
	file              string
	bare              bool
	devanagariAccepts bool
}

func (n invalidName) name() string { return dnsname.Join(n.label, n.zone.Name) }

func (n invalidName) place() textfile.Place { return textfile.Place{File: n.file, Line: n.line} }

func (n invalidName) violation() *idnpolicy.Error { return n.zone.Judge(n.name()).Violation }

// invalidNames packs its names, since every name of a list may be invalid. Their
// violations are found again when they are printed. The zero value is empty.
type invalidNames struct {
	count   int
	origins []origin
	indexes map[origin]int
	// Each name is its origin's index, its line and its label's length, as
	// varints, and then its label. Chunks are never copied to grow.
	chunks [][]byte
}

func (l *invalidNames) add(n invalidName) {
	const chunkSize = 64 << 10
	index, known := l.indexes[n.origin]
	if !known {
		if l.indexes == nil {
			l.indexes = map[origin]int{}
		}
		index, l.indexes[n.origin] = len(l.origins), len(l.origins)
		l.origins = append(l.origins, n.origin)
	}
	if l.chunks == nil || len(l.chunks[len(l.chunks)-1])+3*binary.MaxVarintLen64+len(n.label) > chunkSize {
		l.chunks = append(l.chunks, make([]byte, 0, chunkSize))
	}
	chunk := &l.chunks[len(l.chunks)-1]
	for _, number := range [...]int{index, n.line, len(n.label)} {
		*chunk = binary.AppendUvarint(*chunk, uint64(number))
	}
	*chunk = append(*chunk, n.label...)
	l.count++
}

func (l *invalidNames) all() iter.Seq[invalidName] {
	return func(yield func(invalidName) bool) {
		for _, chunk := range l.chunks {
			next := func() int {
				number, width := binary.Uvarint(chunk)
				chunk = chunk[width:]
				return int(number)
			}
			for len(chunk) > 0 {
				index, line, length := next(), next(), next()
				if !yield(invalidName{l.origins[index], string(chunk[:length]), line}) {
					return
				}
				chunk = chunk[length:]
			}
		}
	}
}
