package idnpolicy

import (
	"iter"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy/internal/engine"
	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy/internal/lookalike"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/labelset"
)

// What is settled about a registered label when the registry is built.
const (
	valid labelset.Flags = 1 << iota
	mayCollide
)

// A Registry is the labels registered under one zone, and the policies that
// judge them. It comes from a [Builder], is immutable, and is safe for
// concurrent use. To follow new registrations, build another and swap it in.
type Registry struct {
	policies []*Policy
	labels   *labelset.Set
	indexes  []*lookalike.Index // one for each policy
}

// Len returns the number of registered labels, valid or not.
func (r *Registry) Len() int { return r.labels.Len() }

// Contains reports whether the A-label or U-label is registered, valid or not.
func (r *Registry) Contains(label string) bool {
	w := getWorkspace()
	defer w.release()
	ascii, _ := w.toASCII(label) // on failure it is empty, which is never registered
	_, found := r.labels.Find(ascii)
	return found
}

// Labels yields the registered labels in ASCII, in the order they were added.
func (r *Registry) Labels() iter.Seq[string] {
	return func(yield func(string) bool) {
		for entry := range r.labels.All() {
			if !yield(string(r.labels.Label(entry))) {
				return
			}
		}
	}
}

// Check returns nil if the A-label or U-label is valid and not blocked, and
// otherwise an [*Error].
//
// A label is valid as for the function [Check], whether registered or not. It is
// blocked, with RuleVariant, when it is not registered itself and a policy that
// accepts both makes it a blocked variant of a registered label. Of several such
// labels the error names the first in code point order, under the first policy.
//
// A ruleset may block in one direction only, so a label that passes can still
// block a registered one, and would then be a [Collision] with it.
//
// A valid registered label in ASCII costs one look-up and no allocation.
func (r *Registry) Check(label string) error {
	var buf [engine.MaxLabel]byte
	if len(label) <= len(buf) {
		if ascii, ok := lowerASCII(buf[:0], label); ok {
			return r.checkASCII(ascii)
		}
	}
	w := getWorkspace()
	defer w.release()
	ascii, err := w.toASCII(label)
	if err != nil {
		return err
	}
	return r.checkASCII(ascii)
}

func (r *Registry) checkASCII(ascii []byte) error {
	if entry, found := r.labels.Find(ascii); found && r.labels.Has(entry, valid) {
		return nil
	}
	w := getWorkspace()
	defer w.release()
	codePoints, err := decode(w.codePoints[:], ascii)
	if err != nil {
		return err
	}

	var refusal refusal
	accepted := false
	for i, p := range r.policies {
		result := p.inside().Engine().Check(codePoints)
		if result.Fault != nil {
			refusal.consider(p, result)
			continue
		}
		accepted = true
		if !result.Varies {
			continue
		}
		r.indexes[i].Blockers(codePoints, &w.search, func(blocker labelset.Entry) bool {
			err = &Error{Rule: RuleVariant, Policy: p.Name(), BlockedBy: string(r.labels.Label(blocker))}
			return false
		})
		if err != nil {
			return err
		}
	}
	if accepted {
		return nil
	}
	return refusal.explain(codePoints)
}

// codePoints decodes a registered label that is known to be valid.
func (r *Registry) codePoints(buf []rune, entry labelset.Entry) []rune {
	codePoints, _ := decode(buf, r.labels.Label(entry))
	return codePoints
}
