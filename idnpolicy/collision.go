package idnpolicy

import (
	"context"
	"iter"
	"slices"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/labelset"
)

// A Collision is two registered labels of which one would block the other. Both
// pass [Registry.Check].
type Collision struct {
	// Labels holds the two in ASCII, in the order they were added.
	Labels [2]string
	// References holds the numbers that they were added with.
	References [2]int64
}

// Collisions yields each colliding pair once, until ctx ends; check ctx.Err to
// learn whether that cut it short. The pairs are found as they are asked for.
// Under a ruleset, n labels that are all nearly alike take time in n², whether or
// not they collide.
func (r *Registry) Collisions(ctx context.Context) iter.Seq[Collision] {
	return func(yield func(Collision) bool) {
		var w workspace
		for entry := range r.labels.All() {
			if !r.labels.Has(entry, mayCollide) {
				continue
			}
			if ctx.Err() != nil {
				return
			}
			for _, blocker := range r.blockers(entry, &w) {
				// A pair that blocks both ways is reported from its later label.
				if blocker > entry && r.blocks(entry, blocker) {
					continue
				}
				first, second := min(entry, blocker), max(entry, blocker)
				if !yield(Collision{
					Labels:     [2]string{string(r.labels.Label(first)), string(r.labels.Label(second))},
					References: [2]int64{r.labels.Reference(first), r.labels.Reference(second)},
				}) {
					return
				}
			}
		}
	}
}

// blockers lists the other registered labels that block one, under any policy.
func (r *Registry) blockers(entry labelset.Entry, w *workspace) []labelset.Entry {
	var found []labelset.Entry
	label := r.codePoints(w.codePoints[:], entry)
	for i, p := range r.policies {
		if p.inside().Engine().Check(label).Varies {
			r.indexes[i].Blockers(label, &w.search, func(blocker labelset.Entry) bool {
				found = append(found, blocker)
				return true
			})
		}
	}
	slices.Sort(found)
	return slices.Compact(found)
}

func (r *Registry) blocks(blocker, blocked labelset.Entry) bool {
	registered, label := r.codePoints(nil, blocker), r.codePoints(nil, blocked)
	return slices.ContainsFunc(r.policies, func(p *Policy) bool {
		e := p.inside().Engine()
		return e.Check(registered).Varies && e.Check(label).Varies && e.Blocks(registered, label)
	})
}
