package lgr

import (
	"math"
	"regexp"
	"slices"
	"strings"
)

// A form is what RFC 7940's schema allows of an element in some place.
type form struct {
	// required and optional name attributes. Each of exclusive names some of
	// which at most one may be there.
	required, optional string
	exclusive          []string
	// children is the key in forms of what may be inside.
	children                 string
	minChildren, maxChildren int
	text                     bool
}

var versionSyntax = regexp.MustCompile(`^\d+\.\d+\.\d+$`)

const many = math.MaxInt

// forms holds the elements that each place may hold.
var forms = func() map[string]map[string]form {
	contexts := []string{"when not-when"}
	forms := map[string]map[string]form{
		"document": {"lgr": {children: "lgr", maxChildren: many}},
		"lgr": {
			"meta":  {children: "meta", maxChildren: many},
			"data":  {children: "data", minChildren: 1, maxChildren: many},
			"rules": {children: "rules", maxChildren: many},
		},
		"meta": {
			"version":         {optional: "comment", text: true},
			"date":            {text: true},
			"language":        {text: true},
			"scope":           {optional: "type", text: true},
			"validity-start":  {text: true},
			"validity-end":    {text: true},
			"unicode-version": {text: true},
			"description":     {optional: "type", text: true},
			"references":      {children: "references", maxChildren: many},
		},
		"references": {"reference": {required: "id", optional: "comment", text: true}},
		"data": {
			"char":  {required: "cp", optional: "when not-when tag ref comment", exclusive: contexts, children: "char", maxChildren: many},
			"range": {required: "first-cp last-cp", optional: "when not-when tag ref comment", exclusive: contexts},
		},
		"char": {"var": {required: "cp", optional: "type when not-when ref comment", exclusive: contexts}},
		"rules": {
			"rule": {required: "name", optional: "ref comment", children: "rule", maxChildren: many},
			"action": {
				required:  "disp",
				optional:  "match not-match any-variant all-variants only-variants ref comment",
				exclusive: []string{"match not-match", "any-variant all-variants only-variants"},
			},
		},
		"set":  {},
		"rule": {},
		"operator": {
			"any":    {optional: "count comment"},
			"char":   {required: "cp", optional: "count ref comment"},
			"start":  {optional: "comment"},
			"end":    {optional: "comment"},
			"choice": {optional: "count comment", children: "operator", minChildren: 2, maxChildren: many},
			"rule":   {optional: "by-ref count ref comment", children: "rule", maxChildren: many},
		},
	}
	// A class is named at the top, counted in a rule, and neither inside a set operator.
	for place, f := range map[string]form{"rules": {required: "name"}, "operator": {optional: "count"}, "set": {}} {
		f.optional += " ref comment"
		operands := func(least, most int) form {
			return form{required: f.required, optional: f.optional, children: "set", minChildren: least, maxChildren: most}
		}
		forms[place]["complement"] = operands(1, 1)
		forms[place]["union"] = operands(2, many)
		forms[place]["intersection"] = operands(2, 2)
		forms[place]["difference"] = operands(2, 2)
		forms[place]["symmetric-difference"] = operands(2, 2)
		forms[place]["class"] = form{
			required: f.required, optional: f.optional + " by-ref from-tag property",
			exclusive: []string{"by-ref from-tag property", "by-ref name"}, text: true,
		}
	}
	for name, f := range forms["operator"] {
		forms["rule"][name] = f
	}
	forms["rule"]["anchor"] = form{optional: "comment"}
	forms["rule"]["look-behind"] = form{optional: "comment", children: "operator", maxChildren: many}
	forms["rule"]["look-ahead"] = forms["rule"]["look-behind"]
	return forms
}()

// checkSchema refuses every element and attribute that the compiler would not
// look at, so that none is passed over in silence.
func checkSchema(root *element) error {
	if err := checkForm(root, "document", "the document"); err != nil {
		return err
	}
	if root.child("data") == nil {
		return root.errorf("has no <data>")
	}
	if version := root.child("meta").child("unicode-version"); version != nil && !versionSyntax.MatchString(version.content()) {
		return version.errorf("%.20q is not a version like 11.0.0", version.content())
	}
	order := []string{"meta", "data", "rules"}
	for _, section := range root.children {
		at := slices.Index(order, section.name)
		if at < 0 {
			return section.errorf("is repeated or out of order; the order is <meta>, <data>, <rules>")
		}
		order = order[at+1:]
	}
	return nil
}

func checkForm(e *element, place, parent string) error {
	f, allowed := forms[place][e.name]
	switch count := len(e.children); {
	case !allowed:
		return e.errorf("is not allowed in %s", parent)
	case count > 0 && f.maxChildren == 0:
		return e.children[0].errorf("is not allowed in <%s>", e.name)
	case count < f.minChildren:
		return e.errorf("needs %d or more elements inside, and has %d", f.minChildren, count)
	case count > f.maxChildren:
		return e.errorf("takes %d elements inside, and has %d", f.maxChildren, count)
	case !f.text && e.content() != "":
		return e.errorf("may not hold text")
	}
	if err := checkAttributes(e, f); err != nil {
		return err
	}
	for _, child := range e.children {
		if err := checkForm(child, f.children, "<"+e.name+">"); err != nil {
			return err
		}
	}
	return nil
}

func checkAttributes(e *element, f form) error {
	allowed := strings.Fields(f.required + " " + f.optional)
	for i, a := range e.attrs {
		switch {
		case !slices.Contains(allowed, a.name):
			return e.errorf("the attribute %q is not allowed here", a.name)
		case slices.ContainsFunc(e.attrs[:i], func(earlier attribute) bool { return earlier.name == a.name }):
			return e.errorf("the attribute %q is given twice", a.name)
		case a.value == "" && a.name != "cp" && a.name != "comment":
			return e.errorf("the attribute %q is empty", a.name)
		}
	}
	for name := range strings.FieldsSeq(f.required) {
		if !e.has(name) {
			return e.errorf("needs the attribute %q", name)
		}
	}
	for _, group := range f.exclusive {
		if given := slices.DeleteFunc(strings.Fields(group), func(name string) bool { return !e.has(name) }); len(given) > 1 {
			return e.errorf("%q and %q exclude each other", given[0], given[1])
		}
	}
	return nil
}
