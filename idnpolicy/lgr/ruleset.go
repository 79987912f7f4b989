package lgr

import (
	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy/internal/engine"
	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy/internal/trie"
)

// A ruleset is a compiled LGR, and an engine.Ruleset. Section numbers in this
// package are those of RFC 7940, unless another is named.
type ruleset struct {
	// known has every code point of the repertoire, those in sequences too.
	known codePoints
	// outside has those of them that are listed only as variants of others.
	outside   map[rune]bool
	sequences trie.Trie
	// members holds the member for each of sequences.
	members []*member
	// null is the <char> with an empty cp, whose mappings insert.
	null        *member
	allMappings []engine.Mapping
	actions     []action
	idna        idnaRules
}

var _ engine.Ruleset = (*ruleset)(nil)

var onlyInSequence = &engine.Fault{Rule: engine.Repertoire, Reason: "is allowed only within a sequence", Cites: true}

// Check decides eligibility, as in section 8.1, and the label's own disposition.
func (r *ruleset) Check(label []rune) engine.Result {
	m := matcher{label: label}
	types, result := r.partition(&m)
	if result.Fault != nil {
		return result
	}
	if a, position := r.firstAction(&m, types); a != nil && (a.disposition == invalid || a.disposition == blocked) {
		return engine.Result{Fault: a.fault, Position: position, Read: len(label)}
	}
	if fault, position := r.idna.check(label); fault != nil {
		return engine.Result{Fault: fault, Position: position, Read: len(label)}
	}
	return engine.Result{Varies: len(r.allMappings) > 0}
}

// Uses is false for what the ruleset does not list, or lists as out of repertoire.
func (r *ruleset) Uses(codePoint rune) bool { return r.known.has(codePoint) && !r.outside[codePoint] }

// MayBeVariant applies step 1 of section 8.3. The actions come later, because they
// depend on the mappings that made the variant.
func (r *ruleset) MayBeVariant(label []rune) bool {
	_, result := r.partition(&matcher{label: label})
	return result.Fault == nil
}

// partition cuts a label into members whose contexts hold, and returns their types.
func (r *ruleset) partition(m *matcher) (types typeSet, _ engine.Result) {
	for i, codePoint := range m.label {
		if !r.known.has(codePoint) {
			return 0, engine.NotInRepertoire.At(i)
		}
	}
	for i := 0; i < len(m.label); {
		longest, length, fault := r.longestMember(m, i)
		if longest == nil {
			return 0, fault.At(i)
		}
		types |= m.typesOfKept(longest, i, i+length)
		i += length
	}
	return types, engine.Result{}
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
