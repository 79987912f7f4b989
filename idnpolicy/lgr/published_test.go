package lgr_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/testenv"
)

func TestPublishedRulesets(t *testing.T) {
	for _, tag := range publishedTags {
		t.Run(tag, func(t *testing.T) { checkPublishedRows(t, published(t, tag), tag) })
	}
}

func checkPublishedRows(t *testing.T, p *idnpolicy.Policy, tag string) {
	rows := testenv.Rows(t, "lgr/"+tag+".labels.tsv")
	for _, row := range testenv.Rows(t, "lgr/icann-labels.tsv") {
		if row[0] == tag {
			rows = append(rows, row[1:])
		}
	}
	for _, row := range rows {
		if err := p.Check(row[0]); (err == nil) != (row[1] == "valid") {
			t.Errorf("%s: got %v, want %s", row[0], err, row[1])
		}
	}

	for _, row := range testenv.Rows(t, "lgr/"+tag+".pairs.tsv") {
		registered, query, disposition := row[0], row[1], row[2]
		want := "valid"
		if disposition == "blocked" {
			want = "variant"
		}
		if got := verdict(register(p, registered).Check(query)); got != want {
			t.Errorf("%s with %s registered: got %s for a variant that is %s", query, registered, got, disposition)
		}
		if got := verdict(register(p.AllVariants(), registered).Check(query)); (got == "variant") != (disposition != "unrelated") {
			t.Errorf("%s with %s registered, and all variants blocked: got %s for a variant that is %s", query, registered, got, disposition)
		}
		if listed := strings.Fields(variants(p, registered)); slices.Contains(listed, query) != (want == "variant") {
			t.Errorf("%s is %s, but the variants of %s are %v", query, disposition, registered, listed)
		}
	}
}

func TestLabelsWithMillionsOfVariants(t *testing.T) {
	p := published(t, "und-Deva")
	registered := strings.Repeat("कां", 15)
	registry := register(p, registered)
	for query, want := range map[string]string{
		strings.Repeat("कऻ", 15):         "variant",
		strings.Repeat("कां", 14) + "कऻ": "variant",
		strings.Repeat("कऻ", 14) + "का":  "valid",
	} {
		if got := verdict(registry.Check(query)); got != want {
			t.Errorf("%s: got %s, want %s", query, got, want)
		}
	}
	if listed, truncated, err := p.Variants(registered, 50); len(listed) != 50 || !truncated || !slices.IsSorted(listed) {
		t.Errorf("got %d variants, truncated %t, %v", len(listed), truncated, err)
	}
	// Of the 2³⁰ ways to write these digits, all but two mix scripts.
	if got, want := variants(p, "क"+strings.Repeat("1", 30)), "क"+strings.Repeat("१", 30); got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestMessagesNameTheRulesetsOwnRule(t *testing.T) {
	p := published(t, "und-Deva")
	for label, want := range map[string]string{
		"किि":  "lgr: U+093F breaks rule follows-C-or-CN at position 3",
		"क1क१": "lgr: breaks rule digit-mixing at position 4",
		"ाa":   "repertoire: U+0061 is not allowed at position 2",
		"कऱ":   "repertoire: U+0931 is allowed only within a sequence at position 2",
	} {
		if err := p.Check(label); err == nil || err.Error() != want {
			t.Errorf("%s: got %v, want %s", label, err, want)
		}
	}
}
