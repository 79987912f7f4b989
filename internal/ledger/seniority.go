package ledger

import (
	"errors"
	"slices"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy"
)

// Juniors maps each registered junior to its senior. Both are A-labels. It is
// never changed once it has been returned.
type Juniors map[string]string

// undated stands for the time of a label that is neither junior nor senior.
const undated = 0

// seniorOf returns the senior of a label as it first appears, or "". For each
// blocker, established says since when it is registered, and whether it was
// already there, and no junior, before the label came.
func seniorOf(r *idnpolicy.Registry, label string, established func(blocker string) (since int64, ok bool)) string {
	senior, oldest := "", int64(0)
	for _, blocker := range r.Blockers(label) {
		since, ok := established(blocker)
		if !ok || since == undated || !isValid(r, blocker) {
			continue
		}
		if senior == "" || since < oldest || since == oldest && blocker < senior {
			senior, oldest = blocker, since
		}
	}
	return senior
}

// stillBlocks reports whether senior is registered and blocks junior.
func stillBlocks(r *idnpolicy.Registry, senior, junior string) bool {
	return slices.Contains(r.Blockers(junior), senior)
}

// isValid reports whether a policy accepts a registered label.
func isValid(r *idnpolicy.Registry, label string) bool {
	err := r.Check(label)
	if err == nil {
		return true
	}
	violation, ok := errors.AsType[*idnpolicy.Error](err)
	return ok && violation.Rule == idnpolicy.RuleCollision
}
