package lgr_test

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

func TestBlockedVariants(t *testing.T) {
	// The example of RFC 7940, section 7.2.1: x maps to itself and to y, y only to x.
	const xy = `<char cp="0078"><var cp="0078" type="same"/><var cp="0079" type="to-y"/></char>` +
		`<char cp="0079"><var cp="0078" type="same"/></char>`
	const yz = `<char cp="0078"/><char cp="0079"><var cp="0078" type="from-y"/></char>` +
		`<char cp="007A"><var cp="0078" type="from-z"/></char>`
	const ab = `<char cp="0061"><var cp="0062" type="%s"/></char><char cp="0062"/><char cp="0063"/>`
	for name, tc := range map[string]struct{ data, rules, label, want string }{
		"any-variant":             {xy, `<action disp="blocked" any-variant="to-y"/>`, "xx", "xy yx yy"},
		"all-variants":            {yz, `<action disp="blocked" all-variants="from-y"/>`, "yzy", "xzx xzy yzx"},
		"only-variants":           {yz, `<action disp="blocked" only-variants="from-y"/>`, "yy", "xx"},
		"reflexive types count":   {xy, `<action disp="blocked" all-variants="to-y"/>`, "xx", "yy"},
		"default action":          {fmt.Sprintf(ab, "blocked"), "", "aca", "acb bca bcb"},
		"one direction":           {fmt.Sprintf(ab, "blocked"), "", "b", ""},
		"allocatable passes":      {fmt.Sprintf(ab, "allocatable"), "", "a", ""},
		"activated passes":        {fmt.Sprintf(ab, "activated"), "", "a", ""},
		"explicit before default": {fmt.Sprintf(ab, "blocked"), `<action disp="valid"/>`, "a", ""},
		"invalid type": {
			`<char cp="0061"><var cp="0062" type="blocked"/><var cp="0063" type="invalid"/></char><char cp="0062"/><char cp="0063"/>`,
			"", "aa", "ab ba bb",
		},
		"trigger and rule together": {
			fmt.Sprintf(ab, "t"), `<rule name="r"><start/><char cp="0062"/></rule><action disp="blocked" match="r" any-variant="t"/>`,
			"aa", "ba bb",
		},
		"context in the original": {
			`<char cp="0061"><var cp="0062" type="blocked" when="before-a"/></char><char cp="0062"/>`,
			`<rule name="before-a"><anchor/><look-ahead><char cp="0061"/></look-ahead></rule>`, "aaa", "aba baa bba",
		},
		"every partition": {
			`<char cp="0061"><var cp="0078" type="blocked"/></char><char cp="0062"/><char cp="0061 0062"><var cp="0079" type="blocked"/></char>` +
				`<range first-cp="0078" last-cp="0079"/>`, "", "ab", "xb y",
		},
		"null target": {`<char cp="0061"/><char cp="0062"><var cp="" type="blocked"/></char>`, "", "bab", "a ab ba"},
		"null source": {`<char cp=""><var cp="0062" type="blocked"/></char><char cp="0061"/><char cp="0062"/>`, "", "a", "ab ba bab"},
		"null source for symmetry": {
			`<char cp=""><var cp="0062" type="invalid"/></char><char cp="0061"/><char cp="0062"><var cp="" type="blocked"/></char>`, "", "ab", "a",
		},
		"out-of-repertoire targets": {
			fmt.Sprintf(ab, "blocked") + `<char cp="0068"><var cp="0069" type="blocked"/></char><char cp="0069"><var cp="0069" type="out"/></char>`,
			`<action disp="invalid" any-variant="out"/>`, strings.Repeat("h", 40) + "a", strings.Repeat("h", 40) + "b",
		},
		"target outside the repertoire": {`<char cp="0061"><var cp="4E00" type="blocked"/></char>`, "", "a", ""},
	} {
		p := load(t, document(tc.data, tc.rules))
		if got := variants(p, tc.label); got != tc.want {
			t.Errorf("%s: got %q, want %q", name, got, tc.want)
		}
		for variant := range strings.FieldsSeq(tc.want) {
			if got := verdict(register(p, tc.label).Check(variant)); got != "variant" {
				t.Errorf("%s: the registry finds %s %s", name, variant, got)
			}
		}
	}
}

func TestASearchThatFindsNothingGivesUp(t *testing.T) {
	p := load(t, document(`<char cp="0061"><var cp="0062" type="allocatable"/></char><char cp="0062"/>`, ""))
	if listed, truncated, err := p.Variants(strings.Repeat("a", 40), 1); listed != nil || !truncated || err != nil {
		t.Errorf("got %v, truncated %t, %v", listed, truncated, err)
	}
}

type mapping struct{ from, to, disposition string }

// permute is section 8.2 done the slow way. It reports, for each permutation,
// whether some derivation of it has a blocked mapping.
func permute(mappings []mapping, done, rest string, blocked bool, into map[string]bool) {
	if rest == "" {
		into[done] = into[done] || blocked
		return
	}
	permute(mappings, done+rest[:1], rest[1:], blocked, into)
	for _, m := range mappings {
		if after, ok := strings.CutPrefix(rest, m.from); ok {
			permute(mappings, done+m.to, after, blocked || m.disposition == "blocked", into)
		}
	}
}

func dataFor(mappings []mapping) string {
	hex := strings.NewReplacer("a", "0061 ", "b", "0062 ", "c", "0063 ")
	vars := map[string]string{"a": "", "b": "", "c": ""}
	for _, m := range mappings {
		vars[m.from] += fmt.Sprintf(`<var cp="%s" type="%s"/>`, hex.Replace(m.to), m.disposition)
	}
	var data strings.Builder
	for from, inside := range vars {
		fmt.Fprintf(&data, `<char cp="%s">%s</char>`, hex.Replace(from), inside)
	}
	return data.String()
}

// The mappings are neither symmetric nor transitive, and they overlap.
func TestRegistryAgreesWithBruteForce(t *testing.T) {
	mappings := rapid.SliceOfNDistinct(rapid.Custom(func(t *rapid.T) mapping {
		return mapping{
			rapid.StringMatching(`[abc]{1,3}`).Draw(t, "from"), rapid.StringMatching(`[abc]{0,3}`).Draw(t, "to"),
			rapid.SampledFrom([]string{"blocked", "allocatable"}).Draw(t, "type"),
		}
	}).Filter(func(m mapping) bool { return m.from != m.to }), 1, 4, func(m mapping) string { return m.from + ">" + m.to })
	label := rapid.StringMatching(`[abc]{1,5}`)

	rapid.Check(t, func(rt *rapid.T) {
		mappings := mappings.Draw(rt, "mappings")
		p := load(t, document(dataFor(mappings), ""))
		registered := rapid.SliceOfNDistinct(label, 1, 30, rapid.ID).Draw(rt, "registered")
		registry := register(p, registered...)

		blockers, collisions := map[string][]string{}, map[[2]string]bool{}
		for _, original := range registered {
			permutations := map[string]bool{}
			permute(mappings, "", original, false, permutations)
			maps.DeleteFunc(permutations, func(variant string, blocked bool) bool { return !blocked || variant == original || variant == "" })
			if got, want := variants(p, original), strings.Join(slices.Sorted(maps.Keys(permutations)), " "); got != want {
				rt.Fatalf("%s: got variants %q, want %q", original, got, want)
			}
			for variant := range permutations {
				blockers[variant] = append(blockers[variant], original)
				if slices.Contains(registered, variant) {
					collisions[[2]string{min(original, variant), max(original, variant)}] = true
				}
			}
		}
		for _, query := range slices.AppendSeq(rapid.SliceOfN(label, 30, 30).Draw(rt, "queries"), maps.Keys(blockers)) {
			want := "<nil>"
			if len(blockers[query]) > 0 && !slices.Contains(registered, query) {
				want = "variant: blocked by " + slices.Min(blockers[query])
			}
			if got := fmt.Sprint(registry.Check(query)); got != want {
				rt.Fatalf("%s: got %s, want %s", query, got, want)
			}
		}
		for c := range registry.Collisions(t.Context()) {
			pair := [2]string{slices.Min(c.Labels[:]), slices.Max(c.Labels[:])}
			if !collisions[pair] {
				rt.Fatalf("%v is no collision, or came twice", pair)
			}
			delete(collisions, pair)
		}
		if len(collisions) > 0 {
			rt.Fatalf("missed the collisions %v", collisions)
		}
	})
}
