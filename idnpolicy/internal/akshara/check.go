package akshara

import (
	"slices"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy/internal/engine"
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
		switch e.letterAt(label, i).class {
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
		default:
			return e.strayFault(label, i).At(i)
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
		return i + 1, engine.VowelOnHalant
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
		return engine.LeadingHyphen
	case label[i-1] == '-':
		return doubleHyphen
	case i == len(label)-1:
		return engine.TrailingHyphen
	}
	return nil
}

// strayFault says why label[i] cannot start an akshara.
func (e *Engine) strayFault(label []rune, i int) *engine.Fault {
	switch e.letterAt(label, i).class {
	case matra:
		return engine.StrayMatra
	case halant:
		return engine.StrayHalant
	case avagraha:
		return strayAvagraha
	case nukta:
		return e.faults.strayNukta
	case modifier:
		if e.letterAt(label, i-1).class != modifier {
			return engine.StrayModifier
		}
		if label[i-1] == label[i] {
			return doubleModifier
		}
		return e.faults.secondModifier
	}
	return e.foreignFault(label, i)
}

// foreignFault points to the table's apostrophe only where that would be allowed.
func (e *Engine) foreignFault(label []rune, i int) *engine.Fault {
	if !slices.Contains(e.table.TypedForApostrophe, label[i]) {
		return engine.NotInRepertoire
	}
	switch before := e.letterAt(label, i-1).class; {
	case before == modifier || e.letterAt(label, i+1).class == modifier:
		return e.faults.mistypedSecond
	case before == vowel || before == consonant || before == nukta || before == matra:
		return e.faults.mistyped
	}
	return engine.NotInRepertoire
}
