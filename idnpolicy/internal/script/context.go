package script

// A pattern is alternatives, each a sequence of sets.
type pattern [][]sets

// A context is a compiled Context. Nil always holds.
type context struct {
	after, before pattern
	negated       bool
}

// holds reports whether label[start:end] is in the context.
func (e *Engine) holds(c *context, label []rune, start, end int) bool {
	switch {
	case c == nil:
		return true
	case c.negated:
		return !e.endsAt(c.after, label, start) && !e.startsAt(c.before, label, end)
	}
	return (c.after == nil || e.endsAt(c.after, label, start)) && (c.before == nil || e.startsAt(c.before, label, end))
}

func (e *Engine) startsAt(p pattern, label []rune, start int) bool {
	for _, sequence := range p {
		if e.matches(sequence, label, start) {
			return true
		}
	}
	return false
}

func (e *Engine) endsAt(p pattern, label []rune, end int) bool {
	for _, sequence := range p {
		if e.matches(sequence, label, end-len(sequence)) {
			return true
		}
	}
	return false
}

func (e *Engine) matches(sequence []sets, label []rune, start int) bool {
	for i, wanted := range sequence {
		found := beyondLabel
		if uint(start+i) < uint(len(label)) {
			found = e.char(label[start+i]).sets
		}
		if found&wanted == 0 {
			return false
		}
	}
	return true
}
