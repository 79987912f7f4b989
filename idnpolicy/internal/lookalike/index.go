package lookalike

import (
	"math/bits"
	"slices"
	"sort"
	"strings"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy/internal/engine"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/labelset"
)

// A Decoder returns the code points of a registered label, in buf.
type Decoder func(buf []rune, entry labelset.Entry) []rune

// A member is a skeleton's hash in the upper half, and an entry in the lower.
type member uint64

func (m member) hash() uint32          { return uint32(m >> 32) }
func (m member) entry() labelset.Entry { return labelset.Entry(m) }

// An Index groups the registered labels that one engine accepts by skeleton.
// Add them all, call Seal, and only then search.
type Index struct {
	matcher *Matcher
	decode  Decoder
	// members is sorted by hash, and within a hash by code point.
	members []member
	// starts maps the top bits of a hash to its place in members.
	starts []uint32
	shift  int
}

// NewIndex returns an empty index.
func NewIndex(matcher *Matcher, decode Decoder) *Index {
	return &Index{matcher: matcher, decode: decode}
}

// Add takes in a label that the engine accepts.
func (x *Index) Add(label []rune, entry labelset.Entry) {
	x.members = append(x.members, member(x.matcher.skeleton.hash(label))<<32|member(entry))
}

// Seal sorts the index. It calls grouped for each label that is not alone in
// its group: no other can collide.
func (x *Index) Seal(grouped func(labelset.Entry)) {
	x.distribute()
	for rest := x.members; len(rest) > 0; {
		size := 1
		for size < len(rest) && rest[size].hash() == rest[0].hash() {
			grouped(rest[size].entry())
			size++
		}
		if size > 1 {
			grouped(rest[0].entry())
			x.sortByCodePoint(rest[:size])
		}
		rest = rest[size:]
	}
}

// distribute sorts the members by hash in linear time, and fills starts.
func (x *Index) distribute() {
	width := bits.Len(uint(len(x.members) / 4))
	x.shift = 32 - width
	x.starts = make([]uint32, 1<<width+1)
	for _, m := range x.members {
		x.starts[m.hash()>>x.shift]++
	}
	for i := 1; i < len(x.starts); i++ {
		x.starts[i] += x.starts[i-1]
	}
	sorted := make([]member, len(x.members))
	for _, m := range x.members {
		start := &x.starts[m.hash()>>x.shift]
		*start--
		sorted[*start] = m
	}
	for i := range 1 << width {
		slices.Sort(sorted[x.starts[i]:x.starts[i+1]])
	}
	x.members = sorted
}

func (x *Index) sortByCodePoint(group []member) {
	type spelled struct {
		text   string // UTF-8 sorts as its code points do
		member member
	}
	buf := make([]rune, engine.MaxLabel)
	labels := make([]spelled, len(group))
	for i, m := range group {
		labels[i] = spelled{string(x.decode(buf, m.entry())), m}
	}
	slices.SortFunc(labels, func(a, b spelled) int { return strings.Compare(a.text, b.text) })
	for i, label := range labels {
		group[i] = label.member
	}
}

func (x *Index) group(hash uint32) []member {
	near := x.members[x.starts[hash>>x.shift]:x.starts[hash>>x.shift+1]]
	start, _ := slices.BinarySearch(near, member(hash)<<32)
	size := sort.Search(len(near)-start, func(i int) bool { return near[start+i].hash() != hash })
	return near[start : start+size]
}

// Scratch is room for a search, so that it need not allocate.
type Scratch struct{ candidate, probe [engine.MaxLabel]rune }

// Blockers calls found with each registered label that blocks label, in code
// point order, until found returns false. The engine must accept label.
func (x *Index) Blockers(label []rune, scratch *Scratch, found func(labelset.Entry) bool) {
	for group := x.group(x.matcher.skeleton.hash(label)); len(group) > 0; {
		entry := group[0].entry()
		group = group[1:]
		candidate := x.decode(scratch.candidate[:], entry)
		if slices.Equal(candidate, label) {
			continue
		}
		aligned, viable := x.matcher.align(candidate, label)
		if aligned && x.matcher.engine.Blocks(candidate, label) && !found(entry) {
			return
		}
		if viable < len(candidate) {
			group = x.skipPrefix(group, candidate[:viable+1], scratch.probe[:])
		}
	}
}

// skipPrefix drops the labels that start with prefix from the front of group.
// It doubles its stride, since there are seldom many.
func (x *Index) skipPrefix(group []member, prefix, buf []rune) []member {
	differs := func(i int) bool {
		label := x.decode(buf, group[i].entry())
		return len(label) < len(prefix) || !slices.Equal(label[:len(prefix)], prefix)
	}
	stride := 1
	for stride <= len(group) && !differs(stride-1) {
		group = group[stride:]
		stride *= 2
	}
	return group[sort.Search(min(stride-1, len(group)), differs):]
}
