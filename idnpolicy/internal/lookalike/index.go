package lookalike

import (
	"math/bits"
	"slices"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy/internal/engine"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/labelset"
)

// Labels returns the code points of a registered label, in buf.
type Labels func(buf []rune, entry labelset.Entry) []rune

// An Index groups registered labels by their skeleton under one engine. It is
// immutable: an Edit makes the next one.
type Index struct {
	matcher *Matcher
	// accepted holds the labels that the engine accepts. Only they can block.
	accepted table
	// foreign holds the labels that it refuses, but may block: those in another script.
	foreign table
}

// NewIndex returns an empty index.
func NewIndex(matcher *Matcher) *Index { return &Index{matcher: matcher} }

// Scratch is room for a search, so that it need not allocate.
type Scratch struct {
	candidate   [engine.MaxLabel]rune
	batchSearch batchSearch
}

// A Search is a label, and what it takes to look for its variants.
type Search struct {
	Label []rune
	// Threshold is the least relation that counts.
	Threshold engine.Relation
	Labels    Labels
	Scratch   *Scratch
}

// Blockers calls found with each registered label that blocks the label, in code
// point order, until found returns false.
func (x *Index) Blockers(s Search, found func(labelset.Entry) bool) {
	if x.accepted.count == 0 {
		return
	}
	hash := x.matcher.skeleton.hash(s.Label)
	if c := x.accepted.largeGroup(hash); c != nil {
		x.blockersInLargeGroup(c, s, found)
		return
	}
	blockers := make([]labelset.Entry, 0, maxPlainGroup)
	for _, m := range x.accepted.group(hash) {
		if x.matcher.Relation(s.Labels(s.Scratch.candidate[:], m.entry()), s.Label) >= s.Threshold {
			blockers = append(blockers, m.entry())
		}
	}
	if len(blockers) > 1 {
		for i, label := range spell(s.Labels, blockers) {
			blockers[i] = label.entry
		}
	}
	for _, entry := range blockers {
		if !found(entry) {
			return
		}
	}
}

func (x *Index) blockersInLargeGroup(c largeGroup, s Search, found func(labelset.Entry) bool) {
	batchSearch := &s.Scratch.batchSearch
	batchSearch.start(x.matcher, s.Label, s.Threshold)
	for i := range c {
		for rest := batchSearch.candidates(&c[i]); rest != 0; rest &= rest - 1 {
			entry := c[i].entries[bits.TrailingZeros64(uint64(rest))]
			if x.matcher.confirm(s.Labels(s.Scratch.candidate[:], entry), s.Label) >= s.Threshold && !found(entry) {
				return
			}
		}
	}
}

// AppendBlocked appends the registered labels that the label blocks.
func (x *Index) AppendBlocked(blocked []labelset.Entry, s Search) []labelset.Entry {
	if !x.matcher.engine.Check(s.Label).Varies {
		return blocked
	}
	hash := x.matcher.skeleton.hash(s.Label)
	for _, m := range slices.Concat(x.accepted.group(hash), x.foreign.group(hash)) {
		if x.matcher.Relation(s.Label, s.Labels(s.Scratch.candidate[:], m.entry())) >= s.Threshold {
			blocked = append(blocked, m.entry())
		}
	}
	return blocked
}

// AppendCandidates appends the labels that share a skeleton with one that can
// block. No other registered label is blocked under this engine.
func (x *Index) AppendCandidates(candidates []labelset.Entry) []labelset.Entry {
	add := func(group []member) {
		for _, m := range group {
			candidates = append(candidates, m.entry())
		}
	}
	for group := range x.accepted.groups() {
		if len(group) > 1 {
			add(group)
		}
	}
	for group := range x.foreign.groups() {
		if len(x.accepted.group(group[0].hash())) > 0 {
			add(group)
		}
	}
	return candidates
}

// Renumbered returns a copy with other entries, which must be in the same order.
func (x *Index) Renumbered(moved func(labelset.Entry) labelset.Entry) *Index {
	return &Index{matcher: x.matcher, accepted: x.accepted.renumbered(moved), foreign: x.foreign.renumbered(moved)}
}
