package lgr

import (
	"fmt"
	"slices"
	"strings"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy/internal/ucd"
)

// maxClassMemory holds some 3,000 classes over Han, or 200,000 over Devanagari.
const maxClassMemory = 64 << 20

// setOperators fold the operands of section 6.2.5, 64 code points at a time.
var setOperators = map[string]func(a, b uint64) uint64{
	"union":                func(a, b uint64) uint64 { return a | b },
	"intersection":         func(a, b uint64) uint64 { return a & b },
	"difference":           func(a, b uint64) uint64 { return a &^ b },
	"symmetric-difference": func(a, b uint64) uint64 { return a ^ b },
	"complement":           func(a, b uint64) uint64 { return a &^ b },
}

// compileClass compiles a <class> or a set operator. Only the code points of the
// repertoire matter, since a label with any other is refused before rules apply.
func (c *compiler) compileClass(e *element) (codePoints, error) {
	if e.name == "class" {
		return c.compileSimpleClass(e)
	}
	result, err := c.newClass(e)
	if err != nil {
		return nil, err
	}
	operator := setOperators[e.name]
	for i, child := range e.children {
		operand, err := c.compileClass(child)
		if err != nil {
			return nil, err
		}
		if i == 0 && e.name != "complement" {
			copy(result, operand)
			continue
		}
		if i == 0 {
			copy(result, c.known)
		}
		for word := range result {
			result[word] = operator(result[word], operand[word])
		}
	}
	return result, nil
}

func (c *compiler) newClass(e *element) (codePoints, error) {
	if c.classMemory += 8 * len(c.known); c.classMemory > maxClassMemory {
		return nil, e.errorf("over the limit of 64 MiB for the classes of a ruleset; name those that repeat")
	}
	return make(codePoints, len(c.known)), nil
}

func (c *compiler) compileSimpleClass(e *element) (codePoints, error) {
	list := e.content()
	if byAttribute := e.has("by-ref") || e.has("from-tag") || e.has("property"); byAttribute == (list != "") {
		return nil, e.errorf("needs exactly one of by-ref, from-tag, property and a list of code points")
	}
	if name, ok := e.lookup("by-ref"); ok {
		if class, defined := c.classes[name]; defined {
			return class, nil
		}
		return nil, e.errorf("the class %q is not defined before this point", name)
	}

	key := e.attr("from-tag") + " " + e.attr("property")
	if class, ok := c.derived[key]; ok && list == "" {
		return class, nil
	}
	class, err := c.newClass(e)
	if err != nil {
		return nil, err
	}
	switch tag := e.attr("from-tag"); {
	case len(strings.Fields(tag)) > 1:
		err = fmt.Errorf("from-tag takes one tag, not %q", tag)
	case tag != "":
		class.addSpans(c.tags[tag]) // a tag that nothing has is the empty set (section 6.2.2)
	case list != "":
		err = addListed(class, list)
	default:
		err = c.addByProperty(class, e.attr("property"))
	}
	if err != nil {
		return nil, e.errorf("%w", err)
	}
	c.derived[key] = class
	return class, nil
}

func addListed(class codePoints, list string) error {
	var spans []span
	for field := range strings.FieldsSeq(list) {
		first, last, isRange := strings.Cut(field, "-")
		if !isRange {
			last = first
		}
		sp, err := parseSpan(first, last)
		if err != nil {
			return err
		}
		spans = append(spans, sp)
	}
	class.addSpans(spans)
	return nil
}

func (c *compiler) addByProperty(class codePoints, property string) error {
	has, err := ucd.Property(property)
	if err != nil {
		return err
	}
	newer := slices.Compare(versionNumbers(c.unicodeVersion), versionNumbers(ucd.Version)) > 0
	for _, r := range c.alphabet {
		if newer && !ucd.Assigned(r) {
			return fmt.Errorf("the ruleset is for Unicode %s, and this build's Unicode %s has no properties for %U",
				c.unicodeVersion, ucd.Version, r)
		}
		if has(r) {
			class.add(r)
		}
	}
	return nil
}

func versionNumbers(version string) []int {
	numbers := make([]int, 2)
	_, _ = fmt.Sscanf(version, "%d.%d", &numbers[0], &numbers[1]) // what is missing stays 0
	return numbers
}
