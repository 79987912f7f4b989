package lgr_test

import (
	"fmt"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy/lgr"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/testenv"
)

func TestWhatIsMalformedStopsTheLoad(t *testing.T) {
	data := func(data string) string { return document(data, "") }
	rules := func(rules string) string { return document(letters, rules) }
	rule := func(body string) string { return rules(`<rule name="r">` + body + `</rule>`) }
	chain, types := `<rule name="r0"><any/></rule>`, ""
	for i := 1; i < 70; i++ {
		chain += fmt.Sprintf(`<rule name="r%d"><rule by-ref="r%d"/></rule>`, i, i-1)
		types += fmt.Sprintf(" t%d", i)
	}

	for _, tc := range [][2]string{
		{"", "1: there is no <lgr> element"},
		{"# by <a@example.org>\nReference 1 Our list\nVersion 1 20240101\n\n0915(1);0915(1);0958(1)\n", "5: this is a text table in the form of RFC 3743"},
		{"U+0915;;U+0916\n", "1: this is a text table in the form of RFC 3743"},
		{"\uFEFF# Hindi\r\nU+0915|U+0916:U+0917\r\n", "2: this is a text table in the form of RFC 4290"},
		{"  U+0915   # KA\nU+0916", "1: this is a text table in the form of RFC 4290"},
		{"2024 was a year\n", "1: there is no <lgr> element"},
		{data(`<scope xmlns="urn:example"/>`), "2: <scope> is not in RFC 7940's namespace"},
		{strings.Replace(data(letters), "<data>", `<meta><scope xmlns="urn:example"><a></scope></meta><data>`, 1), "2: not well-formed XML"},
		{"<lgr/>", "1: <lgr> is not in RFC 7940's namespace"},
		{strings.TrimSuffix(data(letters), "</lgr>"), "3: not well-formed XML in UTF-8: unexpected EOF"},
		{data(letters) + "\n" + data(letters), "4: <lgr>: comes after the end"},
		{`<?xml version="1.0" encoding="ISO-8859-1"?>` + data(letters), "save the ruleset as UTF-8"},
		{`<!DOCTYPE lgr [<!ENTITY a SYSTEM "other.xml">]>` + data(letters), "1: a DOCTYPE or an entity declaration is not allowed"},
		{data(`<char cp="&a;"/>`), "2: not well-formed XML in UTF-8: invalid character entity &a;"},
		{strings.Replace(data(letters), "</lgr>", "<rules/></lgr>", 1), "3: <rules>: is repeated or out of order"},
		{data(""), "2: <data>: needs 1 or more"},
		{data(`<glyph/>`), "2: <glyph>: is not allowed in <data>"},
		{data(`<char cp="0061" unless="r"/>`), `2: <char>: the attribute "unless" is not allowed`},
		{data(`<char cp="0061" cp="0062"/>`), `2: <char>: the attribute "cp" is given twice`},
		{data(`<char cp="0061" when=""/>`), `2: <char>: the attribute "when" is empty`},
		{data(`<char cp="0061" x:when="r"/>`), `2: <char>: the attribute "x:when" is not allowed`},
		{data(`<char cp="0061"><var cp="0062" type="Blocked"/></char>`), `2: <var>: the type "Blocked" may not`},
		{rules(`<action disp="Invalid"/>`), "3: <action>: disp takes one disposition, in lower case"},
		{rules(`<rule name="a b"/>`), `3: <rule>: the name "a b" has a space`},
		{strings.Replace(data(letters), "<data>", "<meta><unicode-version>new</unicode-version></meta><data>", 1), `"new" is not a version`},
		{data(`<char/>`), `2: <char>: needs the attribute "cp"`},
		{data(`<char cp="0061">0062</char>`), "2: <char>: may not hold text"},
		{data(`<char cp="61"/>`), `2: <char>: "61" is not a code point`},
		{data(`<char cp="D800"/>`), "2: <char>: D800 is a surrogate"},
		{data(`<char cp=""/>`), "2: <char>: an empty cp needs a <var>"},
		{data(letters + `<char cp="0062"/>`), "2: <char>: 0062 is defined twice"},
		{data(`<range first-cp="0062" last-cp="0061"/>`), "2: <range>: the range 0062-0061 runs backwards"},
		{data(`<range first-cp="0061" last-cp="0062"><var cp="0063"/></range>`), "2: <var>: is not allowed in <range>"},
		{data(`<char cp="0061 0062" tag="t"/>`), "2: <char>: only a single code point can have a tag"},
		{data(`<char cp="0061" tag="t t"/>`), `2: <char>: the tag "t" is given twice`},
		{data(`<char cp="0061" when="r"/>`), `2: <char>: the rule "r" is not defined`},
		{data(`<char cp="0061" when="r" not-when="r"/>`), `2: <char>: "when" and "not-when" exclude each other`},
		{data(`<char cp="0061"><var cp="0062"/><var cp="0062" type="t"/></char>`), "2: <var>: this mapping is defined twice"},
		{rules(`<class>0061</class>`), `3: <class>: needs the attribute "name"`},
		{rules(`<class name="c" from-tag="t">0061</class>`), "3: <class>: needs exactly one of"},
		{rules(`<class name="c" property="lb:AL"/>`), `3: <class>: the property "lb" is not supported`},
		{rules(`<class name="c" property="sc:Devanagari"/>`), `3: <class>: "Devanagari" is not a value of sc`},
		{rules(`<union name="u"><class>0061</class></union>`), "3: <union>: needs 2 or more"},
		{rules(`<rule name="r"/><rule name="r"/>`), `3: <rule>: the name "r" is defined twice`},
		{rule(`<class by-ref="c"/>`), `3: <class>: the class "c" is not defined before this point`},
		{rule(`<rule by-ref="r"/>`), `3: <rule>: the rule "r" is not defined before this point`},
		{rule(`<any count="2:1"/>`), `3: <any>: the count "2:1" allows no repetition`},
		{rule(`<any count="*"/>`), `3: <any>: the count "*" is not n, n+ or n:m`},
		{rule(`<rule count="2"><anchor/></rule>`), "3: <rule>: count may not apply"},
		{rule(`<any/><start/>`), "3: <start>: <start> must come first"},
		{rule(`<look-ahead><any/></look-ahead>`), "3: <rule>: a context is one <anchor>"},
		{rule(`<anchor/><anchor/>`), "3: <rule>: a context is one <anchor>"},
		{rules(`<action disp="invalid" match="r"/>`), `3: <action>: the rule "r" is not defined`},
		{rules(`<rule name="r"><anchor/></rule><action disp="invalid" match="r"/>`), `3: <action>: the rule "r" has an <anchor>`},
		{rules(`<action disp="blocked" any-variant="a" all-variants="a"/>`), "exclude each other"},
		{
			strings.Replace(document(`<char cp="E0FF0"/>`, `<class name="c" property="gc:L"/>`),
				"<data>", "<meta><unicode-version>99.0.0</unicode-version></meta><data>", 1),
			"3: <class>: the ruleset is for Unicode 99.0.0",
		},

		{rule(strings.Repeat("<rule>", 62) + strings.Repeat("</rule>", 62)), "3: over the limit of 64 levels of nesting"},
		{rules(chain), "3: <rule>: with the rules that it refers to, it is over the limit of 64 levels"},
		{data(letters) + strings.Repeat(" ", 32<<20), "over the limit of 32 MiB a ruleset"},
		{rules(`<action disp="blocked" any-variant="` + types + `"/>`), "3: <action>: over the limit of 60 variant types"},
		{
			document(`<char cp="10FFFD"/>`, `<rule name="r">`+strings.Repeat(`<class>0061</class>`, 500)+`</rule>`),
			"3: <class>: over the limit of 64 MiB for the classes",
		},
	} {
		_, err := lgr.Load(strings.NewReader(tc[0]), "test.xml")
		if err == nil || !strings.HasPrefix(err.Error(), "test.xml:") || !strings.Contains(err.Error(), tc[1]) {
			t.Errorf("%.200s\ngot  %v\nwant %s", tc[0], err, tc[1])
		}
	}
}

func TestEncodings(t *testing.T) {
	xml := document(letters, `<rule name="r" comment="नियम">`+strings.Repeat("<rule>", 61)+strings.Repeat("</rule>", 61)+`</rule>`)
	utf16, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(`<?xml version="1.0" encoding="UTF-16"?>` + xml)
	if err != nil {
		t.Fatal(err)
	}
	for _, saved := range []string{xml, "\uFEFF" + xml, strings.ReplaceAll(xml, "\n", "\r\n"), utf16} {
		if err := load(t, saved).Check("abc"); err != nil {
			t.Error(err)
		}
	}
}

func TestAScopeInAnotherNamespace(t *testing.T) {
	meta := `<meta><scope xmlns="urn:example" kind="x">text<part><char/></part></scope><x:scope xmlns:x="urn:example"/>` +
		"<description>\nU+0061|U+0062\n</description></meta>"
	p := load(t, strings.Replace(document(letters, ""), "<data>", meta+"<data>", 1))
	if got := verdict(p.Check("abc")) + " " + verdict(p.Check("a1")); got != "valid repertoire" {
		t.Errorf("got %s", got)
	}
}

func TestACountAroundStartAndEnd(t *testing.T) {
	p := load(t, document(letters, `<rule name="one-half"><choice count="1+">`+
		`<rule><start/><class count="1+">0061-006D</class><end/></rule><rule><start/><class count="1+">006E-007A</class><end/></rule>`+
		`</choice></rule><action disp="invalid" not-match="one-half"/>`))
	for label, want := range map[string]string{"abc": "valid", "xyz": "valid", "abz": "lgr", "za": "lgr"} {
		if got := verdict(p.Check(label)); got != want {
			t.Errorf("%s: got %s, want %s", label, got, want)
		}
	}
}

func TestTheArabicRulesetOf2022(t *testing.T) {
	p := load(t, testenv.Read(t, testenv.Shared(t, "lgr-cross/arabic-2022.xml")))
	if err := p.Check("كتاب"); err != nil {
		t.Error(err)
	}
	if got := verdict(p.Check("\u06A9\u062A\u0627\u0628")); got != "lgr" {
		t.Errorf("got %s for the same word with the Persian kaf", got)
	}
}

// U+105C0 is a letter since Unicode 16, and so under Go 1.27.
func TestALetterNewerThanOurTablesIsRefused(t *testing.T) {
	if got := verdict(load(t, document(`<char cp="105C0"/>`, "")).Check("\U000105C0")); got != "idna" {
		t.Errorf("got %s", got)
	}
}

func FuzzLoad(f *testing.F) {
	f.Add(document(letters, ""), "abc")
	f.Add(document(
		`<char cp=""><var cp="0063" type="blocked" when="c"/></char><char cp="0061" tag="t"><var cp="0062 0062" type="blocked"/><var cp="" type="x"/></char>`+
			`<char cp="0061 0062" not-when="c"><var cp="0061 0062" type="x"/></char><range first-cp="0062" last-cp="0064"/><char cp="200C"/>`,
		`<class name="t" from-tag="t"/><difference name="d"><class property="gc:Ll"/><complement><class>0061-0063</class></complement></difference>`+
			`<rule name="c"><look-behind><start/><class by-ref="t" count="1:2"/></look-behind><anchor/><look-ahead><any/><end/></look-ahead></rule>`+
			`<rule name="w"><choice count="3+"><char cp="0064"/><rule><class by-ref="d"/><char cp="0063"/></rule></choice></rule>`+
			`<action disp="invalid" match="w"/><action disp="blocked" all-variants="x" not-match="w"/>`), "aabd")

	f.Fuzz(func(t *testing.T, xml, label string) {
		p, err := lgr.Load(strings.NewReader(xml), "fuzz")
		if err != nil {
			var line int
			if _, scanErr := fmt.Sscanf(err.Error(), "fuzz:%d:", &line); scanErr != nil || line < 1 {
				t.Fatalf("the error names no line: %v", err)
			}
			return
		}
		listed, _, _ := p.Variants(label, 5)
		registry := register(p, label)
		for _, variant := range listed {
			if got := verdict(registry.Check(variant)); got != "variant" {
				t.Fatalf("%q is listed as a variant of %q, but the registry finds it %s", variant, label, got)
			}
		}
	})
}
