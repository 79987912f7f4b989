package report

import "iter"

// unfolded is how many findings of a list can be seen without a click.
const unfolded = 10

// A selection is the part of a list that a page has room for.
type selection[T any] struct {
	Shown []T
	Total int
}

func firstOf[T any](all []T, limit int) selection[T] {
	return selection[T]{all[:min(len(all), limit)], len(all)}
}

// urgentFirst selects up to limit items, and drops no urgent one for another.
// It also counts the urgent ones.
func urgentFirst[T any](all iter.Seq[T], limit int, isUrgent func(T) bool) (selected selection[T], urgent int) {
	if all == nil {
		return selected, 0
	}
	var first, rest selection[T]
	for item := range all {
		if isUrgent(item) {
			first.add(item, limit)
		} else {
			rest.add(item, limit)
		}
	}
	selected = firstOf(append(first.Shown, rest.Shown...), limit)
	selected.Total = first.Total + rest.Total
	return selected, first.Total
}

// convert prepares only the items that will be shown.
func convert[T, U any](s selection[T], prepare func(T) U) selection[U] {
	prepared := selection[U]{Total: s.Total}
	for _, item := range s.Shown {
		prepared.Shown = append(prepared.Shown, prepare(item))
	}
	return prepared
}

func (s *selection[T]) add(item T, limit int) {
	if s.Total++; len(s.Shown) < limit {
		s.Shown = append(s.Shown, item)
	}
}

// Open returns the items that are always seen.
func (s selection[T]) Open() []T { return s.Shown[:min(len(s.Shown), unfolded)] }

// Folded returns the items that a click reveals.
func (s selection[T]) Folded() []T { return s.Shown[len(s.Open()):] }

// LeftOut counts the items that are not on the page.
func (s selection[T]) LeftOut() int { return s.Total - len(s.Shown) }
