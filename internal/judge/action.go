package judge

import "github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy"

// An Action is what happens to a name that violates the policy.
type Action string

// The actions. Only a collision can have Pass, which makes it no violation.
const (
	Pass     Action = "pass"
	Log      Action = "log"
	Refuse   Action = "refuse"
	NXDomain Action = "nxdomain"
)

// Denies reports whether the name stops resolving.
func (a Action) Denies() bool { return a == Refuse || a == NXDomain }

// Actions holds the action for each kind of violation. What is left empty is
// the default: Refuse, and Pass for a collision.
type Actions struct {
	OnInvalid, OnVariant, OnCollision Action
	// Paused turns every action into Log.
	Paused bool
}

// JudgesJuniors reports whether a junior is a violation.
func (a Actions) JudgesJuniors() bool { return a.OnCollision != "" && a.OnCollision != Pass }

// Action returns what happens to a name with that verdict.
func (a Actions) Action(v Verdict) Action {
	action := a.OnInvalid
	switch {
	case v.Violation == nil:
		return Pass
	case a.Paused:
		return Log
	case v.Violation.Rule == idnpolicy.RuleVariant:
		action = a.OnVariant
	case v.Outcome == Blocked:
		action = a.OnCollision
	}
	if action == "" {
		return Refuse
	}
	return action
}
