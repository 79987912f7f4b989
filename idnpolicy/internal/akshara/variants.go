package akshara

import (
	"iter"
	"slices"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy/internal/engine"
)

func (e *Engine) tabulateVariants() {
	e.variants = map[cluster][]cluster{}
	scratch := make(run, 0, MaxConsonants*MaxConsonants)
	e.eachCluster(nil, func(ids run, original cluster) {
		e.replaceEntries(scratch, ids, func(replaced run) {
			variant, legal := replaced.pack()
			if legal && variant != original && !slices.Contains(e.variants[original], variant) {
				e.variants[original] = append(e.variants[original], variant)
				e.varying[original/64] |= 1 << (original % 64)
			}
		})
	})
}

// replaceEntries visits done followed by each way to replace entries in rest,
// without overlap. It never looks into done, so nothing is replaced twice.
func (e *Engine) replaceEntries(done, rest run, visit func(run)) {
	if len(rest) == 0 {
		visit(done)
		return
	}
	e.replaceEntries(append(done, rest[0]), rest[1:], visit)
	for _, row := range e.rows {
		for _, entry := range row {
			if len(entry) > len(rest) || !slices.Equal(entry, rest[:len(entry)]) {
				continue
			}
			for _, other := range row {
				e.replaceEntries(append(done, other...), rest[len(entry):], visit)
			}
		}
	}
}

func (e *Engine) hasVariants(c cluster) bool { return e.varying[c/64]&(1<<(c%64)) != 0 }

func (e *Engine) spellVariants(c cluster) [][]rune {
	var texts [][]rune
	for _, variant := range e.variants[c] {
		texts = append(texts, e.spell(variant.consonants()))
	}
	slices.SortFunc(texts, slices.Compare)
	return texts
}

// Blocks reports whether the labels differ only in clusters that are variants.
func (e *Engine) Blocks(registered, label []rune) bool {
	for len(registered) > 0 && len(label) > 0 {
		original, originalWidth := e.readCluster(registered)
		replaced, replacedWidth := e.readCluster(label)
		if originalWidth == 0 {
			if registered[0] != label[0] {
				return false
			}
			originalWidth, replacedWidth = 1, 1
		} else if replaced != original && !slices.Contains(e.variants[original], replaced) {
			return false
		}
		registered, label = registered[originalWidth:], label[replacedWidth:]
	}
	return len(registered) == len(label)
}

// Variants ignores the effort: MaxVarying keeps the list short.
func (e *Engine) Variants(label []rune, _ int) iter.Seq[[]rune] {
	spellings := [][]rune{nil}
	for rest := label; len(rest) > 0; {
		c, width := e.readCluster(rest)
		width = max(width, 1)
		choices := append(e.spellVariants(c), rest[:width])
		var longer [][]rune
		for _, start := range spellings {
			for _, choice := range choices {
				longer = append(longer, slices.Concat(start, choice))
			}
		}
		spellings, rest = longer, rest[width:]
	}
	spellings = slices.DeleteFunc(spellings, func(variant []rune) bool {
		return slices.Equal(variant, label) || e.Check(variant).Fault != nil
	})
	slices.SortFunc(spellings, slices.Compare)
	return slices.Values(spellings)
}

// Mappings pairs the entries of each row of the variant table.
func (e *Engine) Mappings() []engine.Mapping {
	var mappings []engine.Mapping
	for _, row := range e.rows {
		for i, from := range row {
			for j, to := range row {
				if i != j {
					mappings = append(mappings, engine.Mapping{From: e.spell(from), To: e.spell(to)})
				}
			}
		}
	}
	return mappings
}
