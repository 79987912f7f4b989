package idnpolicy

import (
	"context"
	"iter"
	"slices"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy/internal/engine"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/labelset"
)

// A Collision is two registered labels of which one would block the other. Both
// pass [Registry.Check], unless one has been given a senior.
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
		var candidates []labelset.Entry
		for _, index := range r.indexes {
			candidates = index.AppendCandidates(candidates)
		}
		var w workspace
		for _, entry := range sortedSet(candidates) {
			if ctx.Err() != nil {
				return
			}
			for _, blocker := range r.blockers(r.codePoints(w.codePoints[:], entry), &w) {
				// A pair that blocks both ways is reported from its later label.
				if blocker > entry && r.blocks(entry, blocker) {
					continue
				}
				if !yield(r.collision(entry, blocker)) {
					return
				}
			}
		}
	}
}

// CollisionsOf returns the pairs that a registered A-label or U-label is in,
// whichever of the two blocks the other. They come in the order in which the other
// labels were added. A label that is invalid or not registered is in none.
func (r *Registry) CollisionsOf(label string) []Collision {
	w := getWorkspace()
	defer w.release()
	entry, found := r.find(label, w)
	if !found || r.labels.Flags(entry)&valid == 0 {
		return nil
	}
	codePoints := r.codePoints(w.codePoints[:], entry)
	others := r.blockers(codePoints, w)
	for _, index := range r.indexes {
		others = index.AppendBlocked(others, r.search(codePoints, engine.Blocked, w))
	}
	var collisions []Collision
	for _, other := range sortedSet(others) {
		collisions = append(collisions, r.collision(entry, other))
	}
	return collisions
}

// Blockers returns the other registered A-labels that block an A-label or a
// U-label, in the order they were added. The label itself may be registered or
// not. An invalid one has no blockers. A label that only reserves it, under
// [Policy.AllVariants], is no blocker.
func (r *Registry) Blockers(label string) []string {
	w := getWorkspace()
	defer w.release()
	codePoints, err := w.read(label)
	if err != nil {
		return nil
	}
	if _, _, err := firstToAccept(codePoints, r.policies); err != nil {
		return nil
	}
	var blockers []string
	for _, entry := range r.blockers(codePoints, w) {
		blockers = append(blockers, string(r.labels.Label(entry)))
	}
	return blockers
}

// blockers lists the registered labels that block a valid one, under any policy.
func (r *Registry) blockers(label []rune, w *workspace) []labelset.Entry {
	var found []labelset.Entry
	for _, index := range r.indexes {
		index.Blockers(r.search(label, engine.Blocked, w), func(blocker labelset.Entry) bool {
			found = append(found, blocker)
			return true
		})
	}
	return sortedSet(found)
}

func (r *Registry) blocks(blocker, blocked labelset.Entry) bool {
	registered, label := r.codePoints(nil, blocker), r.codePoints(nil, blocked)
	return slices.ContainsFunc(r.policies, func(p *Policy) bool {
		return p.inside().Engine().Check(registered).Varies && p.inside().Matcher().Relation(registered, label) == engine.Blocked
	})
}

func (r *Registry) collision(a, b labelset.Entry) Collision {
	first, second := min(a, b), max(a, b)
	return Collision{
		Labels:     [2]string{string(r.labels.Label(first)), string(r.labels.Label(second))},
		References: [2]int64{r.labels.Reference(first), r.labels.Reference(second)},
	}
}

func sortedSet(entries []labelset.Entry) []labelset.Entry {
	slices.Sort(entries)
	return slices.Compact(entries)
}
