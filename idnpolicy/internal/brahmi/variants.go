package brahmi

import (
	"iter"
	"maps"
	"slices"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy/internal/engine"
)

var _ engine.Contextual = (*Engine)(nil)

// Mappings lists the swaps without their contexts.
func (e *Engine) Mappings() []engine.Mapping {
	var mappings []engine.Mapping
	for _, s := range e.table.Swaps() {
		mappings = append(mappings, engine.Mapping{From: s.From, To: s.To})
	}
	return mappings
}

// spellings yields each way to write what starts at label[i], with the index
// after what it stands for. The first way keeps the code point.
func (e *Engine) spellings(label []rune, i int) iter.Seq2[[]rune, int] {
	return func(yield func([]rune, int) bool) {
		if yield(label[i:i+1], i+1) {
			e.replacementsAt(label, i)(yield)
		}
	}
}

func (e *Engine) replacementsAt(label []rune, i int) iter.Seq2[[]rune, int] {
	return func(yield func([]rune, int) bool) {
		if e.classAt(label, i)&startsEntry == 0 {
			return
		}
		for _, s := range e.swaps[label[i]] {
			end := i + len(s.From)
			if end <= len(label) && slices.Equal(label[i:end], s.From) && e.holds(s.When, label, i, end) && !yield(s.To, end) {
				return
			}
		}
	}
}

func (e *Engine) holds(when Context, label []rune, start, end int) bool {
	switch when {
	case AfterConsonant:
		return e.afterConsonant(label, start)
	case NotBeforeNukta:
		return e.classAt(label, end)&nukta == 0
	case BeforeLetterOrEnd:
		return end == len(label) || e.classAt(label, end)&(vowel|consonant|bound) != 0
	case WhereHyphenMayStart:
		return hyphenMayStart(label, start)
	}
	return true
}

// Replacements implements engine.Contextual.
func (e *Engine) Replacements(registered []rune, visit func(start, end int, text []rune)) {
	for i := range registered {
		for text, end := range e.replacementsAt(registered, i) {
			visit(i, end, text)
		}
	}
}

// Blocks reports whether swaps that do not overlap turn registered into label.
func (e *Engine) Blocks(registered, label []rune) bool {
	// reached[i] holds the places in label that registered[:i] can lead to.
	reached := [engine.MaxLabel + 1]engine.Positions{engine.Only(0)}
	for i := range registered {
		for text, end := range e.spellings(registered, i) {
			reached[end] |= reached[i].After(label, text)
		}
	}
	return reached[len(registered)].Has(len(label))
}

// Variants walks the tree of the variants' prefixes, so that the first of millions
// come at once, and in order.
func (e *Engine) Variants(label []rune, effort int) iter.Seq[[]rune] {
	return func(yield func([]rune) bool) {
		w := walk{Engine: e, original: label, effort: effort, yield: yield}
		w.descend(nil, []remainder{{}})
	}
}

type walk struct {
	*Engine
	original []rune
	effort   int
	yield    func([]rune) bool
}

// A remainder is what a prefix still lacks: text, and then some spelling of the
// original from the index resume on.
type remainder struct {
	text   string
	resume int
}

// descend yields the variants that start with prefix. It returns false to stop.
func (w *walk) descend(prefix []rune, remainders []remainder) bool {
	if w.effort--; w.effort < 0 {
		w.yield(nil)
		return false
	}
	// No rule looks more than two code points ahead, so an earlier fault is final.
	result := w.Check(prefix)
	if len(prefix) > engine.MaxLabel || result.Fault != nil && result.Position+2 <= len(prefix) {
		return true
	}
	finished := slices.Contains(remainders, remainder{resume: len(w.original)})
	if finished && result.Fault == nil && !slices.Equal(prefix, w.original) && !w.yield(slices.Clone(prefix)) {
		return false
	}
	branches := w.branch(remainders)
	for _, next := range slices.Sorted(maps.Keys(branches)) {
		if !w.descend(append(prefix, next), branches[next]) {
			return false
		}
	}
	return true
}

// branch groups the remainders by their next code point, and takes that off.
func (w *walk) branch(remainders []remainder) map[rune][]remainder {
	branches := map[rune][]remainder{}
	add := func(text []rune, resume int) {
		if rest := (remainder{string(text[1:]), resume}); !slices.Contains(branches[text[0]], rest) {
			branches[text[0]] = append(branches[text[0]], rest)
		}
	}
	for _, r := range remainders {
		if r.text != "" {
			add([]rune(r.text), r.resume)
		} else if r.resume < len(w.original) {
			for text, end := range w.spellings(w.original, r.resume) {
				add(text, end)
			}
		}
	}
	return branches
}
