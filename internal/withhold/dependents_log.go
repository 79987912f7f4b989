package withhold

import (
	"encoding/binary"
	"iter"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/textfile"
)

// chunkSize keeps the log from being copied as it grows.
const chunkSize = 1 << 18

// A delegation is one NS record. An empty host stands for any that is of no interest.
type delegation struct {
	owner, host string
	place       textfile.Place
}

// A delegationLog holds millions of NS records in a few octets each. Neighbours
// in a zone file end alike, so a name is stored as its difference from the last.
type delegationLog struct {
	chunks [][]byte
	last   delegation
}

func (l *delegationLog) add(d delegation) {
	if len(l.chunks) == 0 || len(l.chunks[len(l.chunks)-1]) > chunkSize-1<<13 {
		l.chunks = append(l.chunks, make([]byte, 0, chunkSize))
	}
	chunk := l.chunks[len(l.chunks)-1]
	chunk = appendDifference(chunk, d.owner, l.last.owner)
	chunk = appendDifference(chunk, d.host, nearHost(d.owner, l.last))
	chunk = appendDifference(chunk, d.place.File, l.last.place.File)
	l.chunks[len(l.chunks)-1] = binary.AppendVarint(chunk, int64(d.place.Line-l.last.place.Line))
	l.last = d
}

func (l *delegationLog) all() iter.Seq[delegation] {
	return func(yield func(delegation) bool) {
		var last delegation
		for _, chunk := range l.chunks {
			for len(chunk) > 0 {
				var d delegation
				d.owner, chunk = cutDifference(chunk, last.owner)
				d.host, chunk = cutDifference(chunk, nearHost(d.owner, last))
				d.place.File, chunk = cutDifference(chunk, last.place.File)
				lines, size := binary.Varint(chunk)
				d.place.Line, chunk = last.place.Line+int(lines), chunk[size:]
				if last = d; !yield(d) {
					return
				}
			}
		}
	}
}

// nearHost guesses what a host ends like: the owner's last host, or the owner.
func nearHost(owner string, last delegation) string {
	if owner == last.owner && last.host != "" {
		return last.host
	}
	return owner
}

// appendDifference appends how much of its end text does not share with like,
// how much of like's start goes unused, and the part that is not shared.
func appendDifference(dst []byte, text, like string) []byte {
	own, unused := len(text), len(like)
	for own > 0 && unused > 0 && text[own-1] == like[unused-1] {
		own, unused = own-1, unused-1
	}
	dst = binary.AppendUvarint(binary.AppendUvarint(dst, uint64(own)), uint64(unused))
	return append(dst, text[:own]...)
}

func cutDifference(src []byte, like string) (text string, rest []byte) {
	own, size := binary.Uvarint(src)
	src = src[size:]
	unused, size := binary.Uvarint(src)
	src = src[size:]
	return string(src[:own]) + like[unused:], src[own:]
}
