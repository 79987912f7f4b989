package lgr_test

import (
	"fmt"
	"regexp"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

func TestValidity(t *testing.T) {
	only := func(body string) string {
		return `<rule name="r"><start/>` + body + `<end/></rule><action disp="invalid" not-match="r"/>`
	}
	sets := func(operator string) string {
		return only("<" + operator + "><class>0061 0062</class><class>0062-0063</class></" + operator + ">")
	}
	scripts := letters + `<range first-cp="0915" last-cp="094D"/><range first-cp="0627" last-cp="0628"/><char cp="0149"/>`
	for name, tc := range map[string]struct{ data, rules, valid, invalid string }{
		"sequence": {`<char cp="006C"/><char cp="006C 00B7 006C"/>`, "", "l l·l ll·l", "l· l·l·l"},
		"the longest sequence is final": {
			`<char cp="0061"/><char cp="0061 0062"/><char cp="0062 0063"/>`, "", "ab bc aab", "abc",
		},
		"a shorter sequence where the context fails": {
			`<char cp="0061"/><char cp="0061 0062" when="last"/><char cp="0062 0063"/>`,
			`<rule name="last"><anchor/><look-ahead><end/></look-ahead></rule>`, "ab abc", "aba",
		},
		"a context for each instance": {
			`<char cp="0061"/><range first-cp="0062" last-cp="0063" not-when="after-a"/>`,
			`<rule name="after-a"><look-behind><char cp="0061"/></look-behind><anchor/></rule>`, "ba bcb", "ab bac",
		},
		"a context without an anchor": {
			`<char cp="0061"/><char cp="0062"/><char cp="0063" when="has-a"/>`,
			`<rule name="has-a"><char cp="0061"/></rule>`, "cba abc", "c bc",
		},
		"tags":                 {`<char cp="0061" tag="x y"/><char cp="0062" tag="x"/>`, only(`<class from-tag="y"/>`), "a", "b"},
		"a tag that none has":  {letters, only(`<class from-tag="y" count="0+"/><any/>`), "a", "aa"},
		"union":                {letters, sets("union"), "a b c", "d"},
		"intersection":         {letters, sets("intersection"), "b", "a c d"},
		"difference":           {letters, sets("difference"), "a", "b c d"},
		"symmetric difference": {letters, sets("symmetric-difference"), "a c", "b d"},
		"complement":           {letters, `<class name="c">0061</class>` + only(`<complement><class by-ref="c"/></complement>`), "b", "a"},
		"general category":     {scripts, only(`<class property="gc:L"/><class property="gc:Mc"/>`), "का aा", "कु कक"},
		"script":               {scripts, only(`<class property="sc:Deva"/>`), "क", "a ب"},
		"joining type":         {scripts, only(`<class property="jt:D"/>`), "ب", "ا a"},
		"non-joining":          {scripts, only(`<class property="jt:U"/>`), "a क", "ا ب"},
		"combining class":      {scripts, only(`<any/><class property="ccc:9"/>`), "क्", "का"},
		"bidi class":           {scripts, only(`<class property="bc:AL"/>`), "ب", "a"},
		"syllabic category":    {scripts, only(`<class property="InSC:Consonant"/>`), "क", "ऽ a"},
		"deprecated":           {scripts, only(`<class property="Dep:N"/>`), "a", "ŉ"},
		"huge counts":          {letters, only(`<char cp="0061" count="2:99999999999999999999"/>`), "aa " + strings.Repeat("a", 63), "a"},
		"the first action wins": {
			letters, `<rule name="a"><char cp="0061"/></rule><action disp="allocatable" match="a"/><action disp="invalid"/>`, "ab", "b",
		},
		"out of repertoire": {
			`<char cp="0061"/><char cp="0062"><var cp="0062" type="out-of-repertoire-var"/></char>`,
			`<action disp="invalid" any-variant="out-of-repertoire-var"/>`, "a", "b ab",
		},
		"the default action for invalid": {`<char cp="0061"/><char cp="0062"><var cp="0062" type="invalid"/></char>`, "", "a", "ab"},
	} {
		p := load(t, document(tc.data, tc.rules))
		for label := range strings.FieldsSeq(tc.valid) {
			if err := p.Check(label); err != nil {
				t.Errorf("%s: %s: %v", name, label, err)
			}
		}
		for label := range strings.FieldsSeq(tc.invalid) {
			if got := verdict(p.Check(label)); got != "lgr" && got != "repertoire" {
				t.Errorf("%s: %s: got %s, want invalid", name, label, got)
			}
		}
	}
}

// drawPattern returns the same pattern as a match operator and as a regular expression.
func drawPattern(t *rapid.T, depth int) (xml, re string) {
	count := rapid.SampledFrom([][2]string{
		{"1", ""}, {"1", ""}, {"2", "{2}"}, {"0+", "*"}, {"2+", "{2,}"}, {"0:1", "?"}, {"1:3", "{1,3}"},
	}).Draw(t, "count")
	kind := rapid.IntRange(0, min(4, 2+2*depth)).Draw(t, "kind")
	if kind < 3 {
		xml = []string{`<any count="%s"/>`, `<char cp="0061 0062" count="%s"/>`, `<class count="%s">0061 0063</class>`}[kind]
		return fmt.Sprintf(xml, count[0]), []string{".", "(?:ab)", "[ac]"}[kind] + count[1]
	}
	name, separator := []string{"rule", "choice"}[kind-3], []string{"", "|"}[kind-3]
	xml1, re1 := drawPattern(t, depth-1)
	xml2, re2 := drawPattern(t, depth-1)
	return fmt.Sprintf(`<%s count="%s">%s%s</%[1]s>`, name, count[0], xml1, xml2), "(?:" + re1 + separator + re2 + ")" + count[1]
}

func TestRulesMatchAsRegularExpressionsDo(t *testing.T) {
	rapid.Check(t, func(rt *rapid.T) {
		xml, re := drawPattern(rt, 4)
		p := load(t, document(letters, `<rule name="r"><start/>`+xml+`<end/></rule><action disp="invalid" not-match="r"/>`))
		want := regexp.MustCompile("^" + re + "$")
		for _, label := range rapid.SliceOfN(rapid.StringMatching(`(a|b|c|ab){1,12}`), 20, 20).Draw(rt, "labels") {
			if got := p.Check(label) == nil; got != want.MatchString(label) {
				rt.Fatalf("%s against %s: got %t", label, re, got)
			}
		}
	})
}

// A backtracking matcher, or one that expands references, would never finish these.
func TestRulesAreNeverExponential(t *testing.T) {
	nested := strings.Repeat(`<rule count="1+">`, 40) + `<char cp="0061"/>` + strings.Repeat(`</rule>`, 40)
	doubling := `<rule name="r0"><char cp="0061" count="0:1"/></rule>`
	anchored := `<rule name="r0"><anchor/><look-ahead><char cp="0061"/></look-ahead></rule>`
	for i := 1; i <= 30; i++ {
		twice := strings.Repeat(fmt.Sprintf(`<rule by-ref="r%d"/>`, i-1), 4)
		doubling += fmt.Sprintf(`<rule name="r%d">%s</rule>`, i, twice)
		if i <= 20 {
			anchored += fmt.Sprintf(`<rule name="r%d"><choice>%s</choice></rule>`, i, twice)
		}
	}
	whole := func(body string) string {
		return `<rule name="r"><start/>` + body + `<char cp="0062"/><end/></rule><action disp="invalid" not-match="r"/>`
	}
	run := strings.Repeat("a", 61)
	for _, tc := range []struct{ xml, valid, invalid string }{
		{document(letters, whole(nested)), run + "b", run + "c"},
		{document(letters, doubling+whole(`<rule by-ref="r30"/>`)), run + "b", run + "c"},
		{document(`<char cp="0061"/><char cp="0062" when="r20"/>`, anchored), strings.Repeat("ba", 30), strings.Repeat("ba", 30) + "b"},
	} {
		p := load(t, tc.xml)
		if valid, invalid := p.Check(tc.valid), p.Check(tc.invalid); valid != nil || invalid == nil {
			t.Errorf("got %v and %v", valid, invalid)
		}
	}
}
