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
}

// New wraps an engine.
func New(name string, e engine.Engine) *Policy {
	return &Policy{name: name, matcher: lookalike.NewMatcher(e)}
}

// Name returns the name that New was given.
func (p *Policy) Name() string { return p.name }

// Engine returns the engine that New was given.
func (p *Policy) Engine() engine.Engine { return p.matcher.Engine() }

// Matcher returns the engine's variant search.
func (p *Policy) Matcher() *lookalike.Matcher { return p.matcher }
