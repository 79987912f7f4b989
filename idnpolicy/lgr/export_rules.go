package lgr

import (
	"slices"
	"strconv"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy/internal/akshara"
)

const partOfCluster = "part-of-a-longer-cluster"

func class(name string) *element             { return node("class").with("by-ref", name) }
func allBut(class *element) *element         { return node("complement", class) }
func ref(name string) *element               { return node("rule").with("by-ref", name) }
func group(parts ...*element) *element       { return node("rule", parts...) }
func optional(e *element) *element           { return e.with("count", "0:1") }
func anyNumber(e *element) *element          { return e.with("count", "0+") }
func times(n int, e *element) *element       { return e.with("count", strconv.Itoa(n)) }
func named(name string, e *element) *element { return e.with("name", name) }

// oneOf leaves out nil alternatives: those about the nukta, if a policy has none.
func oneOf(operator string, alternatives ...*element) *element {
	alternatives = slices.DeleteFunc(alternatives, func(e *element) bool { return e == nil })
	if len(alternatives) == 1 {
		return alternatives[0]
	}
	return node(operator, alternatives...)
}

func choice(alternatives ...*element) *element { return oneOf("choice", alternatives...) }

func (x exporter) ifNukta(e *element) *element {
	if x.Nukta == 0 {
		return nil
	}
	return e
}

func (x exporter) rules() *element {
	rules := append(declareClasses(x.classes()), named(partOfCluster, group(choice(
		group(node("look-behind", class("halant")), node("anchor")),
		group(node("anchor"), node("look-ahead", choice(x.ifNukta(class("nukta")), group(class("halant"), class("consonant"))))),
	))))
	restrictions := x.restrictions()
	rules = slices.Concat(rules, x.grammar(), x.varyingClusters(), restrictions)

	rules = append(rules, node("action").with("disp", invalid).with("not-match", "akshara-grammar"))
	for _, restriction := range restrictions {
		rules = append(rules, node("action").with("disp", invalid).with("match", restriction.attr("name")))
	}
	return node("rules", append(rules,
		node("action").with("disp", blocked).with("any-variant", blocked),
		node("action").with("disp", "valid"),
	)...)
}

// grammar restates the ABNF that akshara.Engine.Check quotes.
func (x exporter) grammar() []*element {
	unit := func() *element { return choice(ref("akshara"), class("digit")) }
	return []*element{
		named("full-consonant", group(choice(x.ifNukta(group(class("takes-nukta"), class("nukta"))), class("consonant")))),
		named("half-consonant", group(ref("full-consonant"), class("halant"))),
		named("consonant-sequence", group(
			ref("half-consonant").with("count", "0:"+strconv.Itoa(akshara.MaxConsonants-1)),
			ref("full-consonant"),
			optional(choice(class("halant"), class("modifier"), group(class("matra"), optional(class("modifier"))))),
		)),
		named("vowel-sequence", group(class("vowel"), optional(class("modifier")))),
		named("akshara", group(choice(ref("consonant-sequence"), ref("vowel-sequence")), optional(class("avagraha")))),
		named("akshara-grammar", group(node("start"), unit(), anyNumber(group(optional(char('-')), unit())), node("end"))),
	}
}

// varyingClusters defines the parts of the limit on aksharas with variants. Whole
// label rules cannot look around, so the text between clusters is matched instead.
func (x exporter) varyingClusters() []*element {
	var literals []*element
	for _, cluster := range x.varying {
		literals = append(literals, char(cluster.Text...))
	}
	return []*element{
		named("cluster-with-variants", group(choice(literals...))),
		named("before-a-cluster", group(optional(group(anyNumber(node("any")), allBut(class("halant")))))),
		named("after-a-cluster", group(choice(
			allBut(oneOf("union", class("halant"), x.ifNukta(class("nukta")))),
			group(class("halant"), allBut(class("consonant"))),
		))),
	}
}

// restrictions returns the rules that make a label invalid by matching.
func (x exporter) restrictions() []*element {
	var tripled []*element
	for _, c := range x.consonants {
		three := char(slices.Concat(c, []rune{x.Halant}, c, []rune{x.Halant}, c)...)
		if len(c) == 1 && slices.Contains(x.TakesNukta, c[0]) {
			three = group(three, choice(allBut(class("nukta")), node("end"))) // with a nukta the third would differ
		}
		tripled = append(tripled, three)
	}
	return []*element{
		named("vowel-after-halant", group(class("halant"), class("vowel"))),
		named("too-many-consonants-joined", group(times(akshara.MaxConsonants, ref("half-consonant")), class("consonant"))),
		named("three-identical-consonants", group(choice(tripled...))),
		named("too-many-aksharas-with-variants", group(
			node("start"), ref("before-a-cluster"), ref("cluster-with-variants"),
			times(akshara.MaxVarying, group(optional(group(ref("after-a-cluster"), ref("before-a-cluster"))), ref("cluster-with-variants"))),
			choice(ref("after-a-cluster"), group(optional(class("halant")), node("end"))),
		)),
	}
}
