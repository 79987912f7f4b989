// Package trie finds which of a set of code point sequences start a text.
package trie

import "iter"

// A Trie numbers its sequences from 0, in the order they were added. The zero
// value is empty.
type Trie struct {
	edges map[edge]int32
	nodes []node
	count int32
}

type edge struct {
	from int32
	via  rune
}

type node struct {
	// number is one more than that of the sequence that ends here, or 0.
	number int32
	inner  bool
}

// Add returns the number of a sequence that is not empty, and whether it is new.
func (t *Trie) Add(sequence []rune) (number int, added bool) {
	if t.edges == nil {
		t.edges, t.nodes = map[edge]int32{}, []node{{}}
	}
	var at int32
	for _, r := range sequence {
		next, ok := t.edges[edge{at, r}]
		if !ok {
			next = int32(len(t.nodes))
			t.nodes = append(t.nodes, node{})
			t.nodes[at].inner = true
			t.edges[edge{at, r}] = next
		}
		at = next
	}
	if added = t.nodes[at].number == 0; added {
		t.count++
		t.nodes[at].number = t.count
	}
	return int(t.nodes[at].number - 1), added
}

// None is the number of a prefix that only leads to longer sequences.
const None = -1

// Prefixes yields the length and the number of every prefix of text with which
// some sequence starts, shortest first.
func (t *Trie) Prefixes(text []rune) iter.Seq2[int, int] {
	return func(yield func(length, number int) bool) {
		var at int32
		for i, r := range text {
			at = t.edges[edge{at, r}]
			if at == 0 || !yield(i+1, int(t.nodes[at].number-1)) || !t.nodes[at].inner {
				return
			}
		}
	}
}
