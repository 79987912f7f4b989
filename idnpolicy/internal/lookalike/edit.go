package lookalike

import (
	"slices"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy/internal/engine"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/labelset"
)

// An Edit collects changes to an Index, which itself stays as it is.
type Edit struct {
	base                       *Index
	accepted, foreign, removed []member
}

// Edit starts a change.
func (x *Index) Edit() Edit { return Edit{base: x} }

// Add takes in a label that is valid in the zone, with this engine's result on it.
func (e *Edit) Add(label []rune, entry labelset.Entry, result engine.Result) {
	switch m := e.base.matcher; {
	case result.Varies:
		e.accepted = append(e.accepted, newMember(m.skeleton.hash(label), entry))
	case result.Fault != nil && m.ruleset != nil && m.ruleset.MayBeVariant(label):
		e.foreign = append(e.foreign, newMember(m.skeleton.hash(label), entry))
	}
}

// Remove takes a label out, if it is there.
func (e *Edit) Remove(label []rune, entry labelset.Entry) {
	e.removed = append(e.removed, newMember(e.base.matcher.skeleton.hash(label), entry))
}

// Apply returns the changed index. labels must still know the removed ones.
func (e *Edit) Apply(labels Labels) *Index {
	x := e.base
	makeBatches := func(members []member) (largeGroups map[uint32]largeGroup) {
		for group := range groupsIn(members) {
			if len(group) <= maxPlainGroup {
				continue
			}
			hash := group[0].hash()
			c, before := x.accepted.largeGroup(hash), x.accepted.group(hash)
			if c == nil {
				before = nil
			}
			if !slices.Equal(before, group) {
				c = c.changed(x.matcher, labels, before, group)
			}
			if largeGroups == nil {
				largeGroups = map[uint32]largeGroup{}
			}
			largeGroups[hash] = c
		}
		return largeGroups
	}
	return &Index{
		matcher:  x.matcher,
		accepted: x.accepted.changed(e.accepted, e.removed, makeBatches),
		foreign:  x.foreign.changed(e.foreign, e.removed, func([]member) map[uint32]largeGroup { return nil }),
	}
}
