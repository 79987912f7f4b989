package lookalike

import (
	"slices"
	"strings"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy/internal/engine"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/labelset"
)

// maxPlainGroup is the most labels with one skeleton that are tried one by one.
const maxPlainGroup = 4

// A largeGroup has more labels than that, as batches in code point order. Words seldom
// make one, but someone who registers chosen names can. It is immutable.
type largeGroup []batch

// changed returns the large group with the members after, in place of before. It
// shares the batches that this does not touch.
func (g largeGroup) changed(m *Matcher, labels Labels, before, after []member) largeGroup {
	came, gone := spell(labels, missingFrom(before, after)), spell(labels, missingFrom(after, before))
	var changed largeGroup
	// pending holds the labels that are in no batch yet.
	var pending []spelled
	for i, s := range g {
		joining, leaving := came, gone
		if i+1 < len(g) {
			joining, leaving = sortedBefore(came, g[i+1].first), sortedBefore(gone, g[i+1].first)
		}
		came, gone = came[len(joining):], gone[len(leaving):]
		// A few pending labels join the next batch, or removals would leave many small ones.
		if len(joining)+len(leaving) == 0 && (len(pending) == 0 || len(pending) >= batchSize/2) {
			changed, pending = append(changed.withBatches(m, pending), s), nil
			continue
		}
		for _, label := range spell(labels, s.entries) {
			if !slices.Contains(leaving, label) {
				pending = append(pending, label)
			}
		}
		pending = append(pending, joining...)
	}
	return changed.withBatches(m, append(pending, came...))
}

// withBatches appends the labels, in as few batches as hold them, of even size.
func (g largeGroup) withBatches(m *Matcher, labels []spelled) largeGroup {
	slices.SortFunc(labels, byText)
	for batches := (len(labels) + batchSize - 1) / batchSize; batches > 0; batches-- {
		size := len(labels) / batches
		g, labels = append(g, newBatch(m, labels[:size])), labels[size:]
	}
	return g
}

func (g largeGroup) renumbered(moved func(labelset.Entry) labelset.Entry) largeGroup {
	g = slices.Clone(g)
	for i := range g {
		g[i].entries = slices.Clone(g[i].entries)
		for j, entry := range g[i].entries {
			g[i].entries[j] = moved(entry)
		}
	}
	return g
}

// missingFrom returns the entries of those members that the sorted group lacks.
func missingFrom(group, members []member) []labelset.Entry {
	var missing []labelset.Entry
	for _, m := range members {
		for len(group) > 0 && group[0] < m {
			group = group[1:]
		}
		if len(group) == 0 || group[0] != m {
			missing = append(missing, m.entry())
		}
	}
	return missing
}

// spell decodes labels, and puts them in code point order.
func spell(labels Labels, entries []labelset.Entry) []spelled {
	buf := make([]rune, engine.MaxLabel)
	all := make([]spelled, len(entries))
	for i, entry := range entries {
		all[i] = spelled{string(labels(buf, entry)), entry}
	}
	slices.SortFunc(all, byText)
	return all
}

func byText(a, b spelled) int { return strings.Compare(a.text, b.text) }

// sortedBefore returns those of the sorted labels that come before limit.
func sortedBefore(labels []spelled, limit string) []spelled {
	n, _ := slices.BinarySearchFunc(labels, spelled{text: limit}, byText)
	return labels[:n]
}
