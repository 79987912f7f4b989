package lgr

import (
	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy/internal/engine"
	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy/internal/trie"
)

// A ruleset is a compiled LGR, and an engine.Engine. Section numbers in this
// package are those of RFC 7940, unless another is named.
type ruleset struct {
	// known has every code point of the repertoire, those in sequences too.
	known     codePoints
	sequences trie.Trie
	// members holds the member for each of sequences.
	members []*member
	// null is the <char> with an empty cp, whose mappings insert.
	null        *member
	allMappings []engine.Mapping
	actions     []action
	idna        idnaRules
}

var onlyInSequence = &engine.Fault{Rule: engine.Repertoire, Reason: "is allowed only within a sequence", Cites: true}

// Check decides eligibility, as in section 8.1.
func (r *ruleset) Check(label []rune) engine.Result {
	for i, codePoint := range label {
		if !r.known.has(codePoint) {
			return engine.NotInRepertoire.At(i)
		}
	}
	m := matcher{label: label}
	var types typeSet
	for i := 0; i < len(label); {
		longest, length, fault := r.longestMember(&m, i)
		if longest == nil {
			return fault.At(i)
		}
		types |= m.typesOfKept(longest, i, i+length)
		i += length
	}
	if a, position := r.firstAction(&m, types); a != nil && a.disposition == invalid {
		return engine.Result{Fault: a.fault, Position: position, Read: len(label)}
	}
	if fault, position := r.idna.check(label); fault != nil {
		return engine.Result{Fault: fault, Position: position, Read: len(label)}
	}
	return engine.Result{Varies: len(r.allMappings) > 0}
}

// longestMember finds the longest member at label[start] whose context holds. The
// choice is final, even if the rest of the label then fails.
func (r *ruleset) longestMember(m *matcher, start int) (longest *member, length int, fault *engine.Fault) {
	fault = onlyInSequence
	for n, number := range r.sequences.Prefixes(m.label[start:]) {
		if number == trie.None {
			continue
		}
		if candidate := r.members[number]; m.holds(candidate.context, start, start+n) {
			longest, length = candidate, n
		} else if fault == onlyInSequence {
			fault = candidate.context.fault
		}
	}
	return longest, length, fault
}

// typesOfKept returns what a member adds to a label's types by staying as it is.
func (m *matcher) typesOfKept(kept *member, start, end int) (types typeSet) {
	for _, reflexive := range kept.reflexive {
		if m.holds(reflexive.context, start, end) {
			types |= reflexive.types
		}
	}
	if types == 0 {
		return unmapped
	}
	return types
}

func (r *ruleset) Mappings() []engine.Mapping { return r.allMappings }
