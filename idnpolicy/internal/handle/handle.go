// Package handle holds the insides of idnpolicy.Policy, so that package lgr can
// make and open one without either package exporting the means.
package handle

import (
	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy/internal/engine"
	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy/internal/lookalike"
)

// Policy converts to and from idnpolicy.Policy, which hides these methods.
type Policy struct {
	name    string
	matcher *lookalike.Matcher
	// variantsOnly is set if the policy makes no label valid.
	variantsOnly bool
	// threshold is the least relation that keeps an unregistered label out.
	threshold engine.Relation
}

// New wraps an engine.
func New(name string, e engine.Engine) *Policy {
	return &Policy{name: name, matcher: lookalike.NewMatcher(e), threshold: engine.Blocked}
}

// Name returns the name that New was given.
func (p *Policy) Name() string { return p.name }

// Engine returns the engine that New was given.
func (p *Policy) Engine() engine.Engine { return p.matcher.Engine() }

// Matcher returns the engine's variant search.
func (p *Policy) Matcher() *lookalike.Matcher { return p.matcher }

// Validates reports whether the labels that the engine accepts are valid.
func (p *Policy) Validates() bool { return !p.variantsOnly }

// Threshold returns the least relation that keeps an unregistered label out.
func (p *Policy) Threshold() engine.Relation { return p.threshold }

// VariantsOnly returns a copy that makes no label valid.
func (p *Policy) VariantsOnly() *Policy {
	changed := *p
	changed.variantsOnly = true
	return &changed
}

// AllVariants returns a copy under which reserved variants are kept out too.
func (p *Policy) AllVariants() *Policy {
	changed := *p
	changed.threshold = engine.Reserved
	return &changed
}
