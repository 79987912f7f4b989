package load

import (
	"context"
	"iter"
	"maps"
	"slices"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/lists"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/textfile"
)

// Collisions yields the colliding pairs of a zone, with their places, until ctx ends.
// A junior also makes a pair with a senior that is listed but not registered.
func (n *Names) Collisions(ctx context.Context, zone *Zone) iter.Seq[[2]lists.Entry] {
	edit, parked := zone.Registry.Edit(), map[string]bool{}
	for _, senior := range slices.Sorted(maps.Values(zone.Juniors)) {
		if !zone.Registry.Contains(senior) {
			_, _ = edit.Add(senior, 0) // a senior is valid
			parked[senior] = true
		}
	}
	registry := zone.Registry
	if len(parked) > 0 {
		registry = edit.Build()
	}
	return func(yield func([2]lists.Entry) bool) {
		for collision := range registry.Collisions(ctx) {
			// A parked senior was added last, so it is the second of a pair.
			if first, second := collision.Labels[0], collision.Labels[1]; parked[second] {
				if parked[first] || zone.Juniors[first] != second {
					continue
				}
				slices.Reverse(collision.Labels[:])
				slices.Reverse(collision.References[:])
			}
			var pair [2]lists.Entry
			for i, reference := range collision.References {
				pair[i].Name = dnsname.Join(collision.Labels[i], zone.Name)
				if reference != 0 {
					pair[i].Place = textfile.Place{File: n.Files[reference>>lineBits-1], Line: int(reference & (1<<lineBits - 1))}
				}
			}
			if !yield(pair) {
				return
			}
		}
	}
}
