package brahmi

import (
	"slices"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy/internal/akshara"
	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy/internal/engine"
)

var (
	reservedHyphens = &engine.Fault{Rule: engine.Hyphen, Reason: "second hyphen in a row", Remedy: "positions 3 and 4 may not both be hyphens"}
	strayNukta      = &engine.Fault{Rule: engine.Nukta, Reason: "nukta (dot below)", Remedy: "it may not follow the character before it"}
	mixedDigits     = &engine.Fault{Rule: engine.Repertoire, Reason: "is a second kind of digit", Cites: true, Remedy: "use only one kind in a label"}
	looseBound      = &engine.Fault{Rule: engine.Repertoire, Reason: "stands alone", Cites: true, Remedy: "it is allowed only in certain clusters"}
)

// Check stops at the first fault from the left.
func (e *Engine) Check(label []rune) engine.Result {
	var seen, before class
	for i := range label {
		var fault *engine.Fault
		c := e.classAt(label, i)
		switch seen |= c; c &^ (takesNukta | startsEntry) {
		case consonant:
		case matra:
			fault = unless(e.afterConsonant(label, i), akshara.StrayMatra)
		case halant:
			fault = unless(before&bound != 0 || e.afterConsonant(label, i), akshara.StrayHalant)
		case modifier:
			fault = unless(before&(vowel|consonant|nukta|matra) != 0, akshara.StrayModifier)
		case vowel:
			fault = unless(before&halant == 0, akshara.VowelOnHalant)
		case nukta:
			fault = unless(before&takesNukta != 0, strayNukta)
		case asciiDigit, ownDigit:
			fault = unless(seen&asciiDigit == 0 || seen&ownDigit == 0, mixedDigits)
		case hyphen:
			fault = hyphenFault(label, i)
		case bound:
			fault = unless(e.isBound(label[i+1:]), looseBound)
		default:
			fault = engine.NotInRepertoire
		}
		if fault != nil {
			return fault.At(i)
		}
		before = c
	}
	return engine.Result{Varies: seen&startsEntry != 0}
}

func unless(allowed bool, fault *engine.Fault) *engine.Fault {
	if allowed {
		return nil
	}
	return fault
}

// afterConsonant reports whether C or CN stands right before label[i].
func (e *Engine) afterConsonant(label []rune, i int) bool {
	if i > 0 && label[i-1] == e.table.Nukta {
		i--
	}
	return e.classAt(label, i-1)&consonant != 0
}

// isBound reports whether rest may follow the bound letter.
func (e *Engine) isBound(rest []rune) bool {
	return len(rest) >= 2 && rest[0] == e.table.Halant && slices.Contains(e.table.BoundBefore, rest[1])
}

// hyphenFault applies RFC 5891, section 4.2.3.1.
func hyphenFault(label []rune, i int) *engine.Fault {
	switch {
	case i == 0:
		return akshara.LeadingHyphen
	case i == len(label)-1:
		return akshara.TrailingHyphen
	}
	return unless(hyphenMayStart(label, i), reservedHyphens)
}

func hyphenMayStart(label []rune, i int) bool { return i != 0 && (i != 3 || label[2] != '-') }
