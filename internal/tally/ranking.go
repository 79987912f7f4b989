// Package tally counts a stream of any length in bounded memory.
package tally

import (
	"cmp"
	"slices"
)

// A Ranking finds the most frequent keys of a stream, by the method of Misra and
// Gries. When it is full it forgets the rarer half of its keys. A key that makes
// up more than 2/capacity of the stream is always there in the end.
type Ranking[K comparable] struct {
	capacity int
	index    map[K]int32
	entries  []entry[K]
	// estimated is set once a key has been forgotten.
	estimated bool
	weights   []int
}

// A Ranked key has a Count that is never above the true one.
type Ranked[K comparable] struct {
	Key   K
	Count int
}

type entry[K comparable] struct {
	Ranked[K]
	// weight is the count, less what each round of forgetting took off.
	weight int
}

// NewRanking returns a ranking that holds at most capacity keys.
func NewRanking[K comparable](capacity int) *Ranking[K] {
	return &Ranking[K]{capacity: capacity, index: map[K]int32{}}
}

// Add counts a key once.
func (r *Ranking[K]) Add(key K) {
	if i, ok := r.index[key]; ok {
		r.entries[i].Count++
		r.entries[i].weight++
		return
	}
	if len(r.entries) == r.capacity {
		r.forgetRareKeys()
	}
	r.index[key] = int32(len(r.entries))
	r.entries = append(r.entries, entry[K]{Ranked[K]{Key: key, Count: 1}, 1})
}

func (r *Ranking[K]) forgetRareKeys() {
	r.weights = r.weights[:0]
	for _, e := range r.entries {
		r.weights = append(r.weights, e.weight)
	}
	slices.Sort(r.weights)
	median := r.weights[len(r.weights)/2]
	// Some keys of the median's weight stay. If all keys were equally rare, none would be left.
	spared := 0
	r.entries = slices.DeleteFunc(r.entries, func(e entry[K]) bool {
		if e.weight == median && spared < r.capacity/10 {
			spared++
			return false
		}
		return e.weight <= median
	})
	clear(r.index)
	for i := range r.entries {
		r.entries[i].weight -= median
		r.index[r.entries[i].Key] = int32(i)
	}
	r.estimated = true
}

// Estimated reports whether there were more keys than the ranking could hold.
func (r *Ranking[K]) Estimated() bool { return r.estimated }

// Top returns at most n keys, the most frequent first. compare settles ties.
func (r *Ranking[K]) Top(n int, compare func(a, b K) int) []Ranked[K] {
	top := make([]Ranked[K], len(r.entries))
	for i, e := range r.entries {
		top[i] = e.Ranked
	}
	slices.SortFunc(top, func(a, b Ranked[K]) int { return cmp.Or(b.Count-a.Count, compare(a.Key, b.Key)) })
	return top[:min(n, len(top))]
}
