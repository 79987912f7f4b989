package source

import (
	"hash/maphash"

	"github.com/miekg/dns"
)

// A tally stands for the records at or beneath one label, which are not kept. It
// is their number, and the sum of their hashes.
// The number says when the last record goes. The sum then shows whether the
// deleted records were the ones that had been there.
type tally struct {
	count int32
	sum   uint32
}

func (t tally) plus(other tally) tally { return tally{t.count + other.count, t.sum + other.sum} }

func (t tally) negated() tally { return tally{-t.count, -t.sum} }

// possible reports whether some set of records could have this tally.
func (t tally) possible() bool { return t.count > 0 || t == tally{} }

func (t tally) pack() int64 { return int64(t.count)<<32 | int64(t.sum) }

func unpackTally(packed int64) tally { return tally{int32(packed >> 32), uint32(packed)} }

// A tallier gives records their tallies. Only those of one seed can be added up.
type tallier struct {
	seed maphash.Seed
	wire []byte
}

// of leaves out the TTL and the letter case, in which a deletion may differ from
// the record that it deletes.
func (t *tallier) of(rr dns.RR) tally {
	if size := dns.Len(rr) + 1; len(t.wire) < size {
		t.wire = make([]byte, 2*size)
	}
	ttl := rr.Header().Ttl
	rr.Header().Ttl = 0
	size, err := dns.PackRR(rr, t.wire, 0, nil, false)
	rr.Header().Ttl = ttl
	if err != nil {
		return tally{count: 1}
	}
	for i, c := range t.wire[:size] {
		if 'A' <= c && c <= 'Z' {
			t.wire[i] = c + 'a' - 'A'
		}
	}
	return tally{1, uint32(maphash.Bytes(t.seed, t.wire[:size]))}
}
