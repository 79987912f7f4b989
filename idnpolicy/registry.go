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
	junior
)

// A Registry is the labels registered under one zone, and the policies that
// judge them. It comes from a [Builder], is immutable, and is safe for
// concurrent use. To follow new registrations, use [Registry.Edit] and swap the
// result in.
type Registry struct {
	policies []*Policy
	labels   *labelset.Set
	seniors  seniors
	indexes  []*lookalike.Index // one for each policy
	// decoder is the method codePoints. Binding it for each search would allocate.
	decoder lookalike.Labels
}

func newRegistry(policies []*Policy) *Registry {
	r := &Registry{policies: policies, labels: labelset.New(), seniors: newSeniors()}
	for _, p := range policies {
		r.indexes = append(r.indexes, lookalike.NewIndex(p.inside().Matcher()))
	}
	return r
}

// Edit returns a builder that starts with the labels and the policies of r. The
// registry r stays as it is, and may be read or edited again meanwhile.
//
// The new registry shares memory with r, so the cost is in proportion to the
// change. Now and then, after much growth or many removals, one change copies the
// whole registry. That does not check the labels again.
func (r *Registry) Edit() *Builder {
	b := &Builder{editing: true}
	b.startFrom(r)
	return b
}

// Len returns the number of registered labels, valid or not.
func (r *Registry) Len() int { return r.labels.Len() }

// Contains reports whether the A-label or U-label is registered, valid or not.
func (r *Registry) Contains(label string) bool {
	w := getWorkspace()
	defer w.release()
	_, found := r.find(label, w)
	return found
}

func (r *Registry) find(label string, w *workspace) (labelset.Entry, bool) {
	ascii, _ := w.toASCII(label) // on failure it is empty, which is never registered
	return r.labels.Find(ascii)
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
// blocked, with RuleVariant, when it is not registered itself and some policy
// makes it a blocked variant of a registered label. That policy must accept the
// registered label, but need not accept the variant, which may be in another
// script. Of several such labels the error names the first in code point order,
// under the first policy. A registered label is blocked only by
// [Builder.SetSenior], with RuleCollision.
//
// A ruleset may block in one direction only, so a label that passes can still
// block a registered one, and would then be a [Collision] with it.
//
// A registered label in ASCII that passes costs one look-up and no allocation.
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
	if entry, found := r.labels.Find(ascii); found {
		switch r.labels.Flags(entry) {
		case valid:
			return nil
		case valid | junior:
			return &Error{Rule: RuleCollision, BlockedBy: r.seniors.of(ascii)}
		}
	}
	w := getWorkspace()
	defer w.release()
	codePoints, err := decode(w.codePoints[:], ascii)
	if err != nil {
		return err
	}
	first, result, err := firstToAccept(codePoints, r.policies)
	if err != nil {
		return err
	}
	for i, p := range r.policies {
		if i == first && !result.Varies {
			continue
		}
		r.indexes[i].Blockers(r.search(codePoints, p.inside().Threshold(), w), func(blocker labelset.Entry) bool {
			err = &Error{Rule: RuleVariant, Policy: p.Name(), BlockedBy: string(r.labels.Label(blocker))}
			return false
		})
		if err != nil {
			return err
		}
	}
	return nil
}

func (r *Registry) search(label []rune, threshold engine.Relation, w *workspace) lookalike.Search {
	return lookalike.Search{Label: label, Threshold: threshold, Labels: r.decoder, Scratch: &w.search}
}

// codePoints decodes a registered label that is known to be valid.
func (r *Registry) codePoints(buf []rune, entry labelset.Entry) []rune {
	codePoints, _ := decode(buf, r.labels.Label(entry))
	return codePoints
}
