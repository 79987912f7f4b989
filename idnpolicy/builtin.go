package idnpolicy

import (
	"fmt"
	"sync"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy/internal/akshara"
	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy/internal/engine"
	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy/internal/handle"
	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy/internal/script"
)

// A builtIn is compiled when it is first asked for. Its table is a function, so
// that a policy that is not used costs no time and no memory.
type builtIn struct {
	once   sync.Once
	policy *Policy
}

var telugu, dogri, arabic, bengali, devanagari, gujarati, gurmukhi, kannada, malayalam, oriya, tamil builtIn

func (b *builtIn) ofLanguage(table func() akshara.Table) *Policy {
	b.once.Do(func() {
		t := table()
		b.policy = (*Policy)(handle.New(t.Name, akshara.Compile(t)))
	})
	return b.policy
}

// ofScript compiles a table that restates ICANN's second-level reference LGR for a
// script. The facts in those tables are the work of ICANN and its generation panels.
func (b *builtIn) ofScript(table func() script.Table) *Policy {
	b.once.Do(func() {
		t := table()
		b.policy = (*Policy)(handle.New(t.Name, script.Compile(t)))
	})
	return b.policy
}

// The faults that the tables of several scripts share.
var (
	strayNukta  = &engine.Fault{Rule: engine.Nukta, Reason: "nukta (dot below)", Remedy: "it may not follow the character before it"}
	mixedDigits = &engine.Fault{Rule: engine.Repertoire, Reason: "is a second kind of digit", Cites: true, Remedy: "use only one kind in a label"}
)

// misplaced is the fault of a code point that is outside its context.
func misplaced(rule Rule, what, remedy string) *engine.Fault {
	return &engine.Fault{Rule: string(rule), Reason: what, Remedy: remedy}
}

// mixed is the fault of a code point that starts a second form.
func mixed(remedy string) *engine.Fault {
	return &engine.Fault{Rule: engine.Mixing, Reason: "starts a second form", Cites: true, Remedy: remedy}
}

// notBoth keeps two code points out of one label.
func notBoth(a, b script.List) script.Unmixed {
	return script.Unmixed{Kinds: []script.List{a, b}, Fault: mixed(fmt.Sprintf("use U+%s or U+%s, but not both", a, b))}
}

// oneKindOfDigit keeps the digits of several ranges apart.
func oneKindOfDigit(kinds ...script.List) script.Unmixed {
	return script.Unmixed{Kinds: kinds, Fault: mixedDigits}
}
