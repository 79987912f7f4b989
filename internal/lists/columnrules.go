package lists

import "slices"

// columnRules find the column of names when the operator has not given it. They are
// tried in order, and the first that any column passes decides. A column "holds" what
// at least half of its cells in the sample have, and best is the most that any holds.
// pickColumns has already left out the columns that cannot be the names.
var columnRules = []func(c column, best likeness) bool{
	// It is headed "Domain" or the like.
	func(c column, _ likeness) bool { return c.heading == sureHeading },
	// It holds full IDNs, and is headed "Name" or "Label".
	func(c column, _ likeness) bool { return c.usual == idnName && c.heading > noHeading },
	// It holds full IDNs. A column that the next rule would take must then agree with it.
	func(c column, best likeness) bool {
		return best == idnName && (c.usual == idnName || headedLabel(c, best))
	},
	headedLabel,
	// It is headed "Name" and has an IDN, and no column holds IDNs. If one does, "Name"
	// may be the registrant's.
	func(c column, best likeness) bool {
		return c.heading > noHeading && c.best >= idnLabel && best < idnLabel
	},
	// It is headed "Name" or "Label", or no column is more like names.
	func(c column, best likeness) bool { return c.heading > noHeading || c.usual == best && best > unlike },
}

// headedLabel passes a column that is headed "Label" and has an IDN.
func headedLabel(c column, _ likeness) bool { return c.heading == likelyHeading && c.best >= idnLabel }

// applyColumnRules returns the columns that pass the first rule that any passes.
func applyColumnRules(candidates []column) []column {
	best := unlike
	for _, c := range candidates {
		best = max(best, c.usual)
	}
	for _, rule := range columnRules {
		if passed := slices.DeleteFunc(slices.Clone(candidates), func(c column) bool { return !rule(c, best) }); len(passed) > 0 {
			return passed
		}
	}
	return nil
}

// breakTie sets aside a column with empty cells if another has none, and has a heading
// that is at least as good. Every row must have a name.
func breakTie(tied []column) (kept, setAside []column) {
	for _, c := range tied {
		if c.blanks && slices.ContainsFunc(tied, func(other column) bool { return !other.blanks && other.heading >= c.heading }) {
			setAside = append(setAside, c)
		} else {
			kept = append(kept, c)
		}
	}
	return kept, setAside
}
