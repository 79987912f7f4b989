package lgr

import (
	"encoding/xml"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy"
	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy/internal/akshara"
	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy/internal/handle"
	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy/internal/script"
)

// Export writes a built-in policy, such as [idnpolicy.Telugu], as a ruleset that
// accepts the same labels and gives them the same variants and dispositions. It is made
// from the tables that the policy itself runs on. Any other policy is an error.
func Export(w io.Writer, p *idnpolicy.Policy) error {
	var root *element
	switch e := (*handle.Policy)(p).Engine().(type) {
	case *akshara.Engine:
		x := exporter{Table: e.Table(), consonants: e.Consonants()}
		x.varying = slices.DeleteFunc(e.Clusters(), func(c akshara.Cluster) bool { return len(c.Variants) == 0 })
		root = node("lgr", meta(x.Language, "The repertoire, the akshara grammar, the restrictions and the variants of "+x.Source), x.data(), x.rules())
	case *script.Engine:
		root = exportScript(e.Table())
	default:
		return fmt.Errorf("%s is a ruleset already; only a built-in policy can be exported", p.Name())
	}

	var out strings.Builder
	out.WriteString(xml.Header)
	root.with("xmlns", namespace).write(&out, "")
	_, err := io.WriteString(w, out.String())
	return err
}

type exporter struct {
	akshara.Table
	consonants [][]rune
	varying    []akshara.Cluster
}

func meta(language, content string) *element {
	return node("meta",
		textNode("version", "1"),
		textNode("language", language),
		textNode("description", content+", as the idnpolicy project reads it.").with("type", "text/plain"),
	)
}

// data lists the code points, tagged with their classes, and then each cluster
// that has variants. Those apply only to a whole cluster, so that what one
// replacement makes is not replaced again, and stays a legal cluster.
func (x exporter) data() *element {
	chars := taggedChars(x.classes())
	for _, cluster := range x.varying {
		text := string(cluster.Text)
		if chars[text] == nil {
			chars[text] = char(cluster.Text...).with("not-when", partOfCluster).with("comment", text)
		}
		for _, variant := range cluster.Variants {
			chars[text].children = append(chars[text].children, node("var").with("cp", formatSequence(variant)).
				with("type", blocked).with("not-when", partOfCluster).with("comment", string(variant)))
		}
	}
	return sortedData(chars)
}

// taggedChars returns the <char> of the hyphen and of each member, by its text.
func taggedChars(classes []namedClass) map[string]*element {
	tags := map[rune][]string{'-': {"hyphen"}}
	for _, class := range classes {
		for _, r := range class.members {
			tags[r] = append(tags[r], class.name)
		}
	}
	chars := map[string]*element{}
	for r, names := range tags {
		chars[string(r)] = char(r).with("tag", strings.Join(names, " "))
	}
	return chars
}

func declareClasses(classes []namedClass) []*element {
	var declarations []*element
	for _, c := range classes {
		declarations = append(declarations, named(c.name, node("class")).with("from-tag", c.name))
	}
	return declarations
}

func sortedData(chars map[string]*element) *element {
	data := node("data")
	for _, text := range slices.Sorted(maps.Keys(chars)) {
		data.children = append(data.children, chars[text])
	}
	return data
}

type namedClass struct {
	name    string
	members []rune
}

func (x exporter) classes() []namedClass {
	classes := []namedClass{
		{"digit", akshara.Expand([]akshara.Range{{'0', '9'}})},
		{"vowel", akshara.Expand(x.Vowels)},
		{"consonant", akshara.Expand(x.Consonants)},
		{"matra", akshara.Expand(x.Matras)},
		{"modifier", x.Modifiers},
		{"halant", []rune{x.Halant}},
		{"avagraha", []rune{x.Avagraha}},
	}
	if x.Nukta != 0 {
		classes = append(classes, namedClass{"nukta", []rune{x.Nukta}}, namedClass{"takes-nukta", x.TakesNukta})
	}
	return classes
}

func node(name string, children ...*element) *element {
	return &element{name: name, children: children}
}

func textNode(name, text string) *element { return &element{name: name, text: []byte(text)} }

func char(sequence ...rune) *element { return node("char").with("cp", formatSequence(sequence)) }

func (e *element) with(name, value string) *element {
	e.attrs = append(e.attrs, attribute{name, value})
	return e
}

var escaper = strings.NewReplacer("&", "&amp;", "<", "&lt;", ">", "&gt;", `"`, "&quot;")

// write puts one element on a line, which encoding/xml cannot do for empty ones.
func (e *element) write(out *strings.Builder, indent string) {
	fmt.Fprintf(out, "%s<%s", indent, e.name)
	for _, a := range e.attrs {
		fmt.Fprintf(out, ` %s="%s"`, a.name, escaper.Replace(a.value))
	}
	switch {
	case len(e.text) > 0:
		fmt.Fprintf(out, ">%s</%s>\n", escaper.Replace(e.content()), e.name)
	case len(e.children) == 0:
		out.WriteString("/>\n")
	default:
		out.WriteString(">\n")
		for _, child := range e.children {
			child.write(out, indent+"  ")
		}
		fmt.Fprintf(out, "%s</%s>\n", indent, e.name)
	}
}
