package akshara

import (
	"fmt"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy/internal/engine"
)

var (
	leadingHyphen  = &engine.Fault{Rule: engine.Hyphen, Reason: "leading hyphen"}
	trailingHyphen = &engine.Fault{Rule: engine.Hyphen, Reason: "trailing hyphen"}
	doubleHyphen   = &engine.Fault{Rule: engine.Hyphen, Reason: "second hyphen in a row"}
	vowelOnHalant  = &engine.Fault{Rule: engine.Halant, Reason: "vowel right after a halant"}
	longCluster    = &engine.Fault{Rule: engine.Cluster, Reason: "more than 3 consonants joined"}
	tripledCluster = &engine.Fault{Rule: engine.Repeat, Reason: "3 identical consonants joined"}
	tooManyVarying = &engine.Fault{Rule: engine.VariantLimit, Reason: "more than 3 aksharas with variants"}

	// stray holds the fault of each class that cannot start an akshara.
	stray = [...]*engine.Fault{
		matra:    {Rule: engine.Sign, Reason: "matra with no consonant right before it"},
		halant:   {Rule: engine.Sign, Reason: "halant with no consonant right before it"},
		modifier: {Rule: engine.Sign, Reason: "modifier with no vowel, consonant or matra right before it"},
		avagraha: {Rule: engine.Sign, Reason: "avagraha with no vowel or consonant sequence right before it"},
		nukta:    {Rule: engine.Nukta, Reason: "nukta with no consonant that takes one right before it"},
	}
)

// Check reads label by the grammar, and stops at the first fault from the left:
//
//	cluster            = *2(consonant H) consonant
//	consonant-sequence = cluster [H / modifier / M [modifier]]
//	vowel-sequence     = V [modifier]
//	akshara            = (consonant-sequence / vowel-sequence) [Y]
//	label              = (akshara / digit) *([hyphen] (akshara / digit))
func (e *Engine) Check(label []rune) engine.Result {
	varying, overLimit := 0, 0
	for i := 0; i < len(label); {
		switch c := e.letterAt(label, i).class; c {
		case digit:
			i++
		case hyphen:
			if fault := hyphenFault(label, i); fault != nil {
				return fault.At(i)
			}
			i++
		case vowel:
			i = e.skip(label, e.skip(label, i+1, modifier), avagraha)
		case consonant:
			joined, width := e.readCluster(label[i:])
			if joined.tripled() {
				return tripledCluster.At(i + width - width/MaxConsonants)
			}
			if e.hasVariants(joined) {
				if varying++; varying == MaxVarying+1 {
					overLimit = i + 1
				}
			}
			var fault *engine.Fault
			if i, fault = e.readClusterEnding(label, i+width); fault != nil {
				return fault.At(i)
			}
		case foreign:
			return e.foreignFault(label[i]).At(i)
		default:
			return stray[c].At(i)
		}
	}
	if overLimit > 0 {
		return engine.Result{Fault: tooManyVarying, Position: overLimit, Read: len(label)}
	}
	return engine.Result{Varies: varying > 0}
}

// readClusterEnding reads the rest of an akshara whose cluster ends before
// label[i]. It returns the index after the akshara, or that of the fault.
func (e *Engine) readClusterEnding(label []rune, i int) (int, *engine.Fault) {
	if e.letterAt(label, i).class != halant {
		return e.skip(label, e.skip(label, e.skip(label, i, matra), modifier), avagraha), nil
	}
	switch e.letterAt(label, i+1).class {
	case consonant:
		return i + 1, longCluster
	case vowel:
		return i + 1, vowelOnHalant
	default:
		return e.skip(label, i+1, avagraha), nil
	}
}

// skip steps over label[i] if it is of the optional class.
func (e *Engine) skip(label []rune, i int, optional class) int {
	if e.letterAt(label, i).class == optional {
		return i + 1
	}
	return i
}

func hyphenFault(label []rune, i int) *engine.Fault {
	switch {
	case i == 0:
		return leadingHyphen
	case label[i-1] == '-':
		return doubleHyphen
	case i == len(label)-1:
		return trailingHyphen
	}
	return nil
}

func (e *Engine) foreignFault(r rune) *engine.Fault {
	meant, ok := e.table.TypedFor[r]
	if !ok {
		return engine.NotInRepertoire
	}
	fault := *engine.NotInRepertoire
	fault.Remedy = fmt.Sprintf("write %U instead", meant)
	return &fault
}
