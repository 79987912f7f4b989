package idnpolicy

import (
	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy/internal/engine"
	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy/internal/handle"
)

// A Policy says which labels are valid and which are variants of each other.
// Get one from a function such as [Telugu] or [Tamil], or from package lgr; the zero
// value is of no use. It is immutable and safe for concurrent use.
type Policy handle.Policy

func (p *Policy) inside() *handle.Policy { return (*handle.Policy)(p) }

// Name returns a built-in policy's name in lower case, such as "telugu", or the name
// that a ruleset was loaded under.
func (p *Policy) Name() string { return p.inside().Name() }

// VariantsOnly returns a policy that blocks the same variants as p, but makes no
// label valid. Use it beside other policies, for a ruleset that is meant only for
// finding collisions, such as ICANN's Common LGR.
func (p *Policy) VariantsOnly() *Policy { return (*Policy)(p.inside().VariantsOnly()) }

// AllVariants returns a policy that also blocks the unregistered variants whose
// disposition is neither "blocked" nor "invalid", such as "allocatable". They are
// reserved for the holder: once registered, they are no [Collision].
func (p *Policy) AllVariants() *Policy { return (*Policy)(p.inside().AllVariants()) }

// Check returns nil if the A-label or U-label is valid, and otherwise an [*Error].
func (p *Policy) Check(label string) error { return Check(label, p) }

// Check returns nil if one of the policies accepts the whole A-label or U-label.
// Otherwise it returns the [*Error] of the policy that read furthest.
func Check(label string, policies ...*Policy) error {
	w := getWorkspace()
	defer w.release()
	codePoints, err := w.read(label)
	if err != nil {
		return err
	}
	if _, _, err := firstToAccept(codePoints, policies); err != nil {
		return err
	}
	return nil
}

// firstToAccept returns the index and the result of the first policy that makes
// the label valid.
func firstToAccept(label []rune, policies []*Policy) (int, engine.Result, *Error) {
	var refusal refusal
	for i, p := range policies {
		if !p.inside().Validates() {
			continue
		}
		result := p.inside().Engine().Check(label)
		if result.Fault == nil {
			return i, result, nil
		}
		refusal.consider(p, result)
	}
	return 0, engine.Result{}, refusal.explain(label)
}

// Variants is the function [Variants] with this policy alone.
func (p *Policy) Variants(label string, limit int) (variants []string, truncated bool, err error) {
	return Variants(label, limit, p)
}

// A refusal picks, among policies that all refuse a label, the one to quote.
type refusal struct {
	policy *Policy
	result engine.Result
}

func (r *refusal) consider(p *Policy, result engine.Result) {
	if r.policy == nil || progress(result) > progress(r.result) {
		r.policy, r.result = p, result
	}
}

// progress ranks results by how far they read. Of two that stop at the same code
// point, a policy that knows it, or knows what was meant, gives the more useful error.
func progress(result engine.Result) int {
	if result.Fault.Rule != engine.Repertoire || result.Fault.Remedy != "" {
		return 2*result.Read + 1
	}
	return 2 * result.Read
}

func (r *refusal) explain(label []rune) *Error {
	if r.policy == nil {
		return newError(engine.NotInRepertoire, label, 1)
	}
	err := newError(r.result.Fault, label, r.result.Position)
	err.Policy = r.policy.Name()
	return err
}
