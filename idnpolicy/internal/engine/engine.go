// Package engine is the contract between the public API and the engines behind
// it: for India's own policies, for ICANN's scripts, and for RFC 7940 files.
package engine

import "iter"

// MaxLabel is the most octets in a label (RFC 1035, section 2.3.4), and so also
// the most code points.
const MaxLabel = 63

// The rules that an engine can report. Package idnpolicy documents them.
const (
	Repertoire   = "repertoire"
	Hyphen       = "hyphen"
	Sign         = "sign"
	Nukta        = "nukta"
	Halant       = "halant"
	Cluster      = "cluster"
	Repeat       = "repeat"
	VariantLimit = "variant-limit"
	Place        = "place"
	Mixing       = "mixing"
	LGR          = "lgr"
	IDNA         = "idna"
)

// An Engine judges labels of 1 to MaxLabel code points. It is immutable, and
// keeps none of the slices that it is given. It is either Simple or a Ruleset.
type Engine interface {
	Check(label []rune) Result

	// Mappings lists every replacement that can go into a variant. It leaves out
	// contexts, so it may allow more than the engine does, but never less.
	Mappings() []Mapping
}

// A Simple engine has only variants that are blocked, and valid under it.
type Simple interface {
	Engine

	// Blocks reports whether label is a variant of registered. The two are valid
	// and differ.
	Blocks(registered, label []rune) bool

	// Variants yields the variants of a valid label, each once, in code point
	// order. They may be too long for an A-label. A search that needs more than
	// effort steps ends by yielding nil.
	Variants(label []rune, effort int) iter.Seq[[]rune]
}

// A Ruleset is an Engine whose variants have dispositions, and need not be valid
// under it: they may be in another script (RFC 7940, section 7.2.1).
type Ruleset interface {
	Engine

	// Uses reports whether a valid label can have the code point.
	Uses(codePoint rune) bool

	// MayBeVariant is false for a label that is no variant of any other.
	MayBeVariant(label []rune) bool

	// Relation says what label is to registered, which is valid and differs.
	Relation(registered, label []rune) Relation

	// Steps calls visit for each way to write registered[start:end] in a variant,
	// unchanged too. The label is valid, and text is never changed afterwards.
	Steps(registered []rune, visit func(start, end int, text []rune, types Types))

	// Disposition says what label is to a registered one, if steps with these
	// types spell it.
	Disposition(label []rune, types Types) Relation

	// Permutations is like Simple.Variants, but may also yield other labels that the
	// mappings make. It may skip what starts with a prefix that is not viable.
	Permutations(label []rune, effort int, viable func(prefix []rune) bool) iter.Seq[[]rune]
}

// Types is a set of a ruleset's variant types, with a bit for each.
type Types uint64

// A Relation is what a label is to a registered one. Greater means closer.
type Relation int

// The relations.
const (
	Unrelated Relation = iota
	// Reserved is a variant that is neither blocked nor invalid.
	Reserved
	Blocked
)

// A Mapping replaces From, in a registered label, by To. Either may be empty.
type Mapping struct{ From, To []rune }

// A Result is an engine's verdict on one label.
type Result struct {
	// Fault is nil for a valid label.
	Fault *Fault
	// Position counts code points from 1. It is 0 if no single one is at fault.
	Position int
	// Read is the number of code points accepted before the fault.
	Read int
	// Varies is false if the valid label neither has nor is a variant.
	Varies bool
}

// A Fault is one way to break a rule. Faults are made ahead of time, so that
// finding one costs nothing.
type Fault struct {
	Rule   string
	Reason string
	// Cites puts the code point before the reason, as its subject.
	Cites bool
	// Remedy, if any, ends the message.
	Remedy string
}

// NotInRepertoire is the fault of a code point that a policy does not list.
var NotInRepertoire = &Fault{Rule: Repertoire, Reason: "is not allowed", Cites: true}

// At is the result for a label whose first fault is at the given index.
func (f *Fault) At(index int) Result {
	return Result{Fault: f, Position: index + 1, Read: index}
}
