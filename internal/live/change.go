package live

import (
	"errors"
	"slices"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/judge"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/lists"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/source"
)

// applyChanges returns the snapshot after some labels came and went, and what is
// wrong with those that came. Its cost is in proportion to the changes.
func applyChanges(before Snapshot, changes source.Changes) (Snapshot, *findings, error) {
	edit := before.Registry.Edit()
	after, found := before, &findings{}
	for _, label := range changes.Removed {
		if edit.Remove(label) && before.InvalidLabel(label) != nil {
			after.Invalid--
		}
	}
	for _, label := range changes.Added {
		_, err := edit.Add(label, 0)
		if errors.Is(err, idnpolicy.ErrTooManyLabels) {
			return before, nil, err
		}
		if violation := before.InvalidLabel(label); violation != nil {
			found.addInvalid(before.Zone, lists.Entry{Name: dnsname.Join(label, before.Name)}, violation)
		}
	}
	after.Zone = new(*before.Zone)
	after.Registry = edit.Build()

	found.collisions = collisionsOf(after.Zone, changes.Added)
	after.Invalid += found.invalid.Count
	// The count of a load may have stopped short, and then this one could go below 0.
	after.Collisions = max(0, before.Collisions+found.collisions.Count-collisionsOf(before.Zone, changes.Removed).Count)
	return after, found, nil
}

// collisionsOf finds the pairs that any of the labels is in, each once.
func collisionsOf(zone *judge.Zone, labels []string) judge.Findings {
	var pairs judge.Findings
	done := map[string]bool{}
	for _, label := range labels {
		for _, collision := range zone.Registry.CollisionsOf(label) {
			if !slices.ContainsFunc(collision.Labels[:], func(l string) bool { return done[l] }) {
				pairs.AddCollision([2]lists.Entry{
					{Name: dnsname.Join(collision.Labels[0], zone.Name)}, {Name: dnsname.Join(collision.Labels[1], zone.Name)},
				})
			}
		}
		done[label] = true
	}
	return pairs
}
