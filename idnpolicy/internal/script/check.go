package script

import (
	"slices"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy/internal/engine"
)

var (
	reservedHyphens = &engine.Fault{Rule: engine.Hyphen, Reason: "second hyphen in a row", Remedy: "positions 3 and 4 may not both be hyphens"}
	onlyInSequence  = &engine.Fault{Rule: engine.Repertoire, Reason: "stands alone", Cites: true, Remedy: "it is allowed only in certain clusters"}
	wholeLabel      = &engine.Fault{Rule: engine.Place, Reason: "is the only letter", Cites: true, Remedy: "a label needs another character beside it"}
)

// Check reports the first fault from the left.
func (e *Engine) Check(label []rune) engine.Result {
	var seen sets
	var fault *engine.Fault
	at := 0
	for at < len(label) {
		first := e.char(label[at])
		seen |= first.sets
		length := e.longestMember(first, label, at)
		if length == 0 {
			fault = e.faultAt(label, at)
			break
		}
		for _, r := range label[at+1 : at+length] {
			seen |= e.char(r).sets
		}
		at += length
	}
	for i := range e.unmixed {
		if u := &e.unmixed[i]; seen&u.earlier != 0 && seen&u.later != 0 {
			if second := e.secondKind(u, label[:at]); second < at {
				fault, at = u.fault, second
			}
		}
	}
	switch {
	case fault != nil:
		return fault.At(at)
	case slices.ContainsFunc(e.notAlone, func(text []rune) bool { return slices.Equal(text, label) }):
		return wholeLabel.At(0)
	}
	return engine.Result{Varies: seen&startsEntry != 0}
}

// Uses reports whether the repertoire has a code point, if only in a sequence.
func (e *Engine) Uses(r rune) bool { return e.char(r) != &e.chars[0] }

// longestMember returns the length of the longest member that fits at label[at], or 0.
func (e *Engine) longestMember(first *char, label []rune, at int) int {
	for i := range first.members {
		if m := &first.members[i]; e.fits(m, label, at) {
			return len(m.text)
		}
	}
	return 0
}

// fits reports whether a member that starts with label[at] is there, and in its context.
func (e *Engine) fits(m *member, label []rune, at int) bool {
	end := at + len(m.text)
	return (len(m.text) == 1 || end <= len(label) && slices.Equal(label[at:end], m.text)) &&
		(m.context == nil || e.holds(m.context, label, at, end))
}

// faultAt says why no member fits at label[at].
func (e *Engine) faultAt(label []rune, at int) *engine.Fault {
	members := e.char(label[at]).members
	switch {
	case !e.Uses(label[at]):
		return engine.NotInRepertoire
	case len(members) == 0 || len(members[len(members)-1].text) > 1:
		return onlyInSequence
	case label[at] != '-':
		return members[len(members)-1].fault
	case at == 0:
		return engine.LeadingHyphen
	case at == len(label)-1:
		return engine.TrailingHyphen
	}
	return reservedHyphens
}

// secondKind returns the index where a second kind starts, or else len(label).
func (e *Engine) secondKind(u *unmixed, label []rune) int {
	first := -1
	for at := range label {
		kind := slices.IndexFunc(u.kinds, func(p pattern) bool { return e.startsAt(p, label, at) })
		if first < 0 {
			first = kind
		} else if kind >= 0 && kind != first {
			return at
		}
	}
	return len(label)
}
