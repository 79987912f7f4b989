package lookalike

import (
	"slices"
	"strings"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy/internal/engine"
	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy/internal/store"
)

// maxPlainGroup is the most labels with one skeleton that are tried one by one.
const maxPlainGroup = 4

// A crowd is a larger group, as squads in code point order. Words seldom make
// one, but someone who registers chosen names can. It is immutable.
type crowd []squad

// changed returns the crowd after its group has gone from before to after. It
// shares the squads that this does not touch.
func (c crowd) changed(m *Matcher, labels Labels, before, after []member) crowd {
	came, gone := spell(labels, missingFrom(before, after)), spell(labels, missingFrom(after, before))
	var changed crowd
	// loose holds labels that wait for a squad.
	var loose []spelled
	for i, s := range c {
		joining, leaving := came, gone
		if i+1 < len(c) {
			joining, leaving = sortedBefore(came, c[i+1].first), sortedBefore(gone, c[i+1].first)
		}
		came, gone = came[len(joining):], gone[len(leaving):]
		// A few loose labels join the next squad, or removals would leave many small ones.
		if len(joining)+len(leaving) == 0 && (len(loose) == 0 || len(loose) >= squadSize/2) {
			changed, loose = append(changed.withSquads(m, loose), s), nil
			continue
		}
		for _, label := range spell(labels, s.entries) {
			if !slices.Contains(leaving, label) {
				loose = append(loose, label)
			}
		}
		loose = append(loose, joining...)
	}
	return changed.withSquads(m, append(loose, came...))
}

// withSquads appends the labels, in as few squads as hold them, of even size.
func (c crowd) withSquads(m *Matcher, labels []spelled) crowd {
	slices.SortFunc(labels, byText)
	for squads := (len(labels) + squadSize - 1) / squadSize; squads > 0; squads-- {
		size := len(labels) / squads
		c, labels = append(c, newSquad(m, labels[:size])), labels[size:]
	}
	return c
}

func (c crowd) renumbered(moved func(store.Entry) store.Entry) crowd {
	c = slices.Clone(c)
	for i := range c {
		c[i].entries = slices.Clone(c[i].entries)
		for j, entry := range c[i].entries {
			c[i].entries[j] = moved(entry)
		}
	}
	return c
}

// missingFrom returns the entries of those members that the sorted group lacks.
func missingFrom(group, members []member) []store.Entry {
	var missing []store.Entry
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
func spell(labels Labels, entries []store.Entry) []spelled {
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
