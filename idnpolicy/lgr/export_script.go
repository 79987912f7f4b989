package lgr

import (
	"maps"
	"slices"
	"strings"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy/internal/script"
)

// variantTypes gives each type its name and its disposition, in the order of the actions.
var variantTypes = [...]struct{ name, disposition string }{
	script.Blocked:             {blocked, blocked},
	script.OptionallyActivated: {"optionally-activated", "allocatable"},
	script.Activated:           {"activated", "activated"},
	script.Allocatable:         {"allocatable", "allocatable"},
}

type scriptExporter struct {
	script.Table
	// contexts holds the rules that data has referred to, by name.
	contexts map[string]*element
}

func exportScript(table script.Table) *element {
	x := scriptExporter{table, map[string]*element{}}
	data := x.data()
	source := "ICANN's second-level reference LGR " + table.Language + " (2024-10-25)"
	return node("lgr", meta(table.Language, "The repertoire, the rules and the variants of "+source), data, x.rules())
}

func (x scriptExporter) data() *element {
	chars, contexts := map[string]*element{}, map[string]script.Context{}
	for _, class := range x.Classes() {
		for _, text := range class.Members.Texts() {
			e := x.within(class.Context, char(text...))
			if len(text) == 1 {
				e.with("tag", class.Name)
			}
			chars[string(text)], contexts[string(text)] = e, class.Context
		}
	}
	for _, r := range x.Replacements() {
		from := string(r.From)
		if chars[from] == nil {
			// RFC 7940 maps only members. A sequence that becomes one for that reason must
			// not be a way around what its first code point needs before it.
			first := contexts[string(r.From[0])]
			chars[from] = x.within(script.Context{After: first.After, NotAfter: first.NotAfter}, char(r.From...))
		}
		variant := node("var").with("cp", formatSequence(r.To)).with("type", variantTypes[r.Type].name)
		chars[from].children = append(chars[from].children, x.within(r.Context, variant))
	}
	return sortedData(chars)
}

// within gives an element its when or not-when.
func (x scriptExporter) within(c script.Context, e *element) *element {
	after, before := c.After+c.NotAfter, c.Before+c.NotBefore
	negated := c.After+c.Before == ""
	var names []string
	var lookBehind, lookAhead []*element
	if after != "" {
		names, lookBehind = append(names, "after-"+ruleName(after)), []*element{node("look-behind", anyItem(after))}
	}
	if before != "" {
		names, lookAhead = append(names, "before-"+ruleName(before)), []*element{node("look-ahead", anyItem(before))}
	}
	if names == nil {
		return e
	}
	anchor := []*element{node("anchor")}
	name, rule := strings.Join(names, "-and-"), group(slices.Concat(lookBehind, anchor, lookAhead)...)
	if negated && len(names) == 2 {
		name, rule = strings.Join(names, "-or-"), group(choice(group(append(lookBehind, anchor...)...), group(append(anchor, lookAhead...)...)))
	}
	x.contexts[name] = named(name, rule)
	if negated {
		return e.with("not-when", name)
	}
	return e.with("when", name)
}

func ruleName(l script.List) string {
	return strings.ReplaceAll(strings.Join(strings.Fields(string(l)), "-or-"), "+", ".")
}

// anyItem matches one item of a list.
func anyItem(l script.List) *element {
	var alternatives []*element
	for _, terms := range l.Items() {
		var parts []*element
		for _, term := range terms {
			parts = append(parts, termElement(term))
		}
		alternatives = append(alternatives, oneOf("rule", parts...))
	}
	return choice(alternatives...)
}

func termElement(term string) *element {
	switch {
	case term == script.Start || term == script.End || term == script.Any:
		return node(term)
	case script.IsName(term):
		return class(term)
	}
	return textNode("class", term)
}

func (x scriptExporter) rules() *element {
	var classes []namedClass
	for _, c := range x.Classes() {
		if c.Name != "" {
			classes = append(classes, namedClass{name: c.Name})
		}
	}
	rules := declareClasses(classes)
	for _, name := range slices.Sorted(maps.Keys(x.contexts)) {
		rules = append(rules, x.contexts[name])
	}
	restrictions := x.restrictions()
	rules = append(rules, restrictions...)
	for _, restriction := range restrictions {
		rules = append(rules, node("action").with("disp", invalid).with("match", restriction.attr("name")))
	}
	replacements := x.Replacements()
	for i, t := range variantTypes {
		if slices.ContainsFunc(replacements, func(r script.Replacement) bool { return int(r.Type) == i }) {
			rules = append(rules, node("action").with("disp", t.disposition).with("any-variant", t.name))
		}
	}
	return node("rules", append(rules, node("action").with("disp", "valid"))...)
}

// restrictions returns the rules that make a label invalid by matching.
func (x scriptExporter) restrictions() []*element {
	var restrictions []*element
	for _, u := range x.Unmixed {
		var names []string
		var orders []*element
		for _, first := range u.Kinds {
			names = append(names, ruleName(first))
			for _, second := range u.Kinds {
				if first != second {
					orders = append(orders, group(anyItem(first), anyNumber(node("any")), anyItem(second)))
				}
			}
		}
		restrictions = append(restrictions, named("mixes-"+strings.Join(names, "-with-"), group(choice(orders...))))
	}
	if x.NotAlone != "" {
		name := "only-" + ruleName(x.NotAlone)
		restrictions = append(restrictions, named(name, group(node("start"), anyItem(x.NotAlone), node("end"))))
	}
	return restrictions
}
