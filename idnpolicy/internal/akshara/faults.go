package akshara

import (
	"fmt"
	"strings"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy/internal/engine"
)

var (
	doubleHyphen   = &engine.Fault{Rule: engine.Hyphen, Reason: "second hyphen in a row"}
	doubleModifier = &engine.Fault{Rule: engine.Sign, Reason: "the same sign is written twice"}
	strayAvagraha  = &engine.Fault{Rule: engine.Sign, Reason: "avagraha with no syllable right before it"}
	longCluster    = &engine.Fault{Rule: engine.Cluster, Reason: "more than 3 consonants joined"}
	tripledCluster = &engine.Fault{Rule: engine.Repeat, Reason: "the same consonant is joined 3 times"}
	tooManyVarying = &engine.Fault{Rule: engine.VariantLimit, Reason: "fourth syllable that has a look-alike", Remedy: "a label may have at most 3"}
)

// tableFaults are the faults whose words depend on the table.
type tableFaults struct {
	strayNukta, secondModifier *engine.Fault
	// These two are for a code point of Table.TypedForApostrophe.
	mistyped, mistypedSecond *engine.Fault
}

func newTableFaults(table Table) tableFaults {
	notAllowed := func(remedy string) *engine.Fault {
		fault := *engine.NotInRepertoire
		fault.Remedy = remedy
		return &fault
	}
	return tableFaults{
		strayNukta:     &engine.Fault{Rule: engine.Nukta, Reason: "nukta (dot below)", Remedy: "it may follow only " + alternatives(table.TakesNukta)},
		secondModifier: &engine.Fault{Rule: engine.Sign, Reason: "second modifier", Remedy: table.OneModifier},
		mistyped:       notAllowed(fmt.Sprintf("write %U instead", table.Apostrophe)),
		mistypedSecond: notAllowed(table.OneModifier),
	}
}

// alternatives gives "U+0061, U+0062 or U+0063".
func alternatives(codePoints []rune) string {
	var text strings.Builder
	for i, r := range codePoints {
		switch {
		case i == 0:
		case i == len(codePoints)-1:
			text.WriteString(" or ")
		default:
			text.WriteString(", ")
		}
		fmt.Fprintf(&text, "%U", r)
	}
	return text.String()
}
