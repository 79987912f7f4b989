package source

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
