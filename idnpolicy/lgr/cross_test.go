package lgr_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/testenv"
)

// latin has a, b and c, and maps a and b to Cyrillic letters that it does not accept.
var latin = document(
	`<char cp="0061"><var cp="0430" type="blocked"/></char><char cp="0062"><var cp="0431" type="blocked"/></char><char cp="0063"/>`+
		`<char cp="0430"><var cp="0061" type="blocked"/><var cp="0430" type="out"/></char>`+
		`<char cp="0431"><var cp="0062" type="blocked"/><var cp="0431" type="out"/></char>`,
	`<action disp="invalid" any-variant="out"/>`)

var cyrillic = document(`<range first-cp="0430" last-cp="044F"/>`, "")

// common accepts both scripts, even in one label.
var common = document(
	`<char cp="0061"><var cp="0430" type="blocked"/></char><char cp="0430"><var cp="0061" type="blocked"/></char>`, "")

func expectVerdicts(t *testing.T, r *idnpolicy.Registry, want map[string]string) {
	t.Helper()
	for label, want := range want {
		if got := verdict(r.Check(label)); got != want {
			t.Errorf("%s: got %s, want %s", label, got, want)
		}
	}
}

func expectVariants(t *testing.T, policies []*idnpolicy.Policy, label string, want ...string) {
	t.Helper()
	if got, truncated, err := idnpolicy.Variants(label, 100, policies...); !slices.Equal(got, want) || truncated || err != nil {
		t.Errorf("%s: got the variants %v, truncated %t, %v; want %v", label, got, truncated, err, want)
	}
}

func TestMappingsIntoAnotherScriptBlockThere(t *testing.T) {
	policies := []*idnpolicy.Policy{load(t, cyrillic), load(t, latin)}
	expectVerdicts(t, registerUnder(policies, "ab"), map[string]string{"аб": "variant", "ба": "valid", "аb": "lgr"})
	expectVerdicts(t, registerUnder(policies[1:], "ab"), map[string]string{"аб": "lgr"})
	// Only the Latin ruleset has mappings, and it does not accept this registration.
	expectVerdicts(t, registerUnder(policies, "аб"), map[string]string{"ab": "valid"})

	// All but one of the 2⁴⁰ permutations mix scripts.
	expectVariants(t, policies, strings.Repeat("a", 40), strings.Repeat("а", 40))
	expectVariants(t, policies, "ac")
	expectVariants(t, policies[1:], "ab")
}

func TestACollisionAcrossScriptsIsFoundFromBothSides(t *testing.T) {
	policies := []*idnpolicy.Policy{load(t, cyrillic), load(t, latin)}
	for _, labels := range [][]string{{"ab", "аб"}, {"аб", "ab"}} {
		r := registerUnder(policies, labels...)
		all := slices.Collect(r.Collisions(t.Context()))
		if len(all) != 1 || !slices.Equal(r.CollisionsOf("ab"), all) || !slices.Equal(r.CollisionsOf("аб"), all) {
			t.Errorf("%v: got %v in all, %v and %v from each", labels, all, r.CollisionsOf("ab"), r.CollisionsOf("аб"))
		}
		if got := r.Blockers("аб"); !slices.Equal(got, []string{"ab"}) || r.Blockers("ab") != nil {
			t.Errorf("%v: the blockers are %v and %v", labels, got, r.Blockers("ab"))
		}
	}
}

func TestVariantsOnlyMakesNothingValid(t *testing.T) {
	policies := []*idnpolicy.Policy{load(t, common).VariantsOnly(), load(t, document(letters, "")), load(t, cyrillic)}
	expectVerdicts(t, registerUnder(policies, "aa", "а", "aаa"), map[string]string{
		"аа": "variant", "a": "variant", "aа": "repertoire", "aаa": "repertoire",
		"aaa": "valid", // its look-alike is registered, but invalid
	})
	expectVariants(t, policies, "aa", "аа")
	if err := idnpolicy.Check("aа", policies...); err == nil || policies[0].Check("a") == nil {
		t.Errorf("the ruleset made a label valid")
	}
}

func TestAllVariantsReservesWhatIsNotInvalid(t *testing.T) {
	p := load(t, document(`<char cp="0061"><var cp="0062" type="blocked"/><var cp="0063" type="allocatable"/>`+
		`<var cp="0064" type="invalid"/><var cp="0065"/></char><range first-cp="0062" last-cp="0065"/>`, ""))
	all := []*idnpolicy.Policy{p.AllVariants()}
	expectVerdicts(t, registerUnder(all, "a"), map[string]string{"b": "variant", "c": "variant", "d": "valid", "e": "variant"})
	expectVerdicts(t, register(p, "a"), map[string]string{"b": "variant", "c": "valid", "d": "valid", "e": "valid"})
	expectVariants(t, all, "a", "b", "c", "e")

	r := registerUnder(all, "a", "c")
	if r.Check("c") != nil || slices.Collect(r.Collisions(t.Context())) != nil || r.CollisionsOf("a") != nil || r.Blockers("c") != nil || r.Blockers("e") != nil {
		t.Error("a reserved variant counts as blocked")
	}
}

func TestALabelWhoseOwnDispositionIsBlockedIsRefused(t *testing.T) {
	p := load(t, document(`<char cp="0061"><var cp="0061" type="blocked"/></char><char cp="0062"><var cp="0063" type="blocked"/></char><char cp="0063"/>`,
		`<rule name="double"><char cp="0062" count="2"/></rule><action disp="blocked" match="double"/>`))
	for label, want := range map[string]string{
		"ca": "lgr: the ruleset blocks this label itself, because it has the variant type blocked",
		"bb": "lgr: the ruleset blocks this label itself, because it breaks rule double at position 2",
	} {
		if err := p.Check(label); err == nil || err.Error() != want {
			t.Errorf("%s: got %v", label, err)
		}
	}
	expectVerdicts(t, register(p, "bb"), map[string]string{"bb": "lgr", "cc": "valid"})
}

func TestPairsAcrossPublishedRulesets(t *testing.T) {
	loaded := map[string]*idnpolicy.Policy{}
	policy := func(path string) *idnpolicy.Policy {
		if loaded[path] == nil {
			loaded[path] = load(t, testenv.Read(t, testenv.Shared(t, path)))
		}
		return loaded[path]
	}
	for _, row := range testenv.Rows(t, "lgr-cross/pairs.tsv") {
		registered, query, disposition := row[2], row[3], row[4]
		var policies, reserving []*idnpolicy.Policy
		for path := range strings.FieldsSeq(row[0]) {
			policies = append(policies, policy(path))
		}
		if row[1] != "-" {
			policies = append(policies, policy(row[1]).VariantsOnly())
		}
		for _, p := range policies {
			reserving = append(reserving, p.AllVariants())
		}
		expectPair(t, policies, registered, query, disposition == "blocked")
		expectPair(t, reserving, registered, query, disposition != "unrelated")

		both := registerUnder(reserving, registered, query)
		if got := len(both.Blockers(query)) == 1; got != (disposition == "blocked") {
			t.Errorf("%v: with both registered, blocked is %t", row, got)
		}
		if disposition == "blocked" && (len(both.CollisionsOf(registered)) != 1 || len(slices.Collect(both.Collisions(t.Context()))) != 1) {
			t.Errorf("%v: with both registered, there is not one collision", row)
		}
	}
}

func expectPair(t *testing.T, policies []*idnpolicy.Policy, registered, query string, blocked bool) {
	t.Helper()
	want := "valid"
	if blocked {
		want = "variant"
	}
	if got := verdict(registerUnder(policies, registered).Check(query)); got != want {
		t.Errorf("%s with %s registered: got %s, want %s", query, registered, got, want)
	}
	if listed, truncated, err := idnpolicy.Variants(registered, 10_000, policies...); slices.Contains(listed, query) != blocked || truncated || err != nil {
		t.Errorf("%s among the %d variants of %s: want %t; truncated %t, %v", query, len(listed), registered, blocked, truncated, err)
	}
}
