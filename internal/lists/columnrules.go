package lists

import "slices"

// A columnRule says whether a column could hold the names, given the best usual
// likeness among all the candidates.
type columnRule func(c column, best likeness) bool

// columnRules are tried in order. docs/lists.md has them under the same numbers.
var columnRules = []columnRule{
	headedDomain,
	headedFullIDNs,
	fullIDNs,
	headedLabel,
	headedNameWithoutRival,
	headedOrMostLikeNames,
}

// 1. Its heading is "Domain" or the like.
func headedDomain(c column, _ likeness) bool { return c.heading == sureHeading }

// 2. It holds full IDNs, under "Name" or "Label".
func headedFullIDNs(c column, _ likeness) bool { return c.usual == idnName && c.heading > noHeading }

// 3. It holds full IDNs. A column that rule 4 would take must then agree with it.
func fullIDNs(c column, best likeness) bool {
	return best == idnName && (c.usual == idnName || headedLabel(c, best))
}

// 4. It has an IDN, under "Label".
func headedLabel(c column, _ likeness) bool { return c.heading == likelyHeading && c.best >= idnLabel }

// 5. It has an IDN, under "Name", and no column is mostly IDNs. If one is, "Name"
// may be the registrant's.
func headedNameWithoutRival(c column, best likeness) bool {
	return c.heading > noHeading && c.best >= idnLabel && best < idnLabel
}

// 6. It is under "Name" or "Label", or no column is more like names.
func headedOrMostLikeNames(c column, best likeness) bool {
	return c.heading > noHeading || c.usual == best && best > unlike
}

// narrow returns the columns that pass the first rule that any passes.
func narrow(candidates []column) []column {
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

// breakTie sets aside the columns with blanks, if one without is headed as well as
// they are. Every row must have a name.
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
