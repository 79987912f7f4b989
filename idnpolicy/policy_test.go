package idnpolicy_test

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy"
)

func TestRules(t *testing.T) {
	telugu, dogri := idnpolicy.Telugu(), idnpolicy.Dogri()
	for _, tc := range []struct {
		policy    *idnpolicy.Policy
		label     string
		codePoint rune
		message   string // empty if the label is valid
	}{
		{telugu, "భారత్", 0, ""},
		{telugu, "క్-1ఆంఽ", 0, ""},
		{telugu, "క్ఽ", 0, ""},
		{telugu, "123", 0, ""},
		{dogri, "कुʼन", 0, ""},
		{dogri, "XN--11B", 0, ""},
		{dogri, "ततत", 0, ""},
		{dogri, "ज्ज्ज\u093c", 0, ""},

		{dogri, "xn--", 0, "punycode: what follows xn-- holds nothing beyond ASCII"},
		{dogri, "xn--abc-", 0, "punycode: what follows xn-- holds nothing beyond ASCII"},
		{dogri, "xn--ib9b", 0, "punycode: what follows xn-- does not decode"},
		{dogri, "xn--क-", 0, "punycode: octets above 0x7F where an A-label (xn--) belongs"},
		{dogri, "\xe0\xa4", 0, "punycode: neither an A-label nor UTF-8"},
		{dogri, "", 0, "length: the label is empty"},
		{dogri, strings.Repeat("क", 57), 0, ""},
		{dogri, strings.Repeat("क", 58), 0, "length: the label is over 63 octets in its ASCII form"},
		{dogri, strings.Repeat("क", 1<<20), 0, "length: the label is over 63 octets in its ASCII form"},

		{telugu, "తెలుగుa", 'a', "repertoire: U+0061 is not allowed at position 7"},
		{dogri, "माँ", 0x0901, "repertoire: U+0901 is not allowed at position 3"},
		{dogri, "\u095c", 0x095C, "repertoire: U+095C is not allowed at position 1"},
		{dogri, "कु’न", '’', "repertoire: U+2019 is not allowed at position 3; write U+02BC instead"},
		{telugu, "-క", '-', "hyphen: leading hyphen at position 1; a label may not start with a hyphen"},
		{telugu, "క-", '-', "hyphen: trailing hyphen at position 2; a label may not end with a hyphen"},
		{telugu, "క--క", '-', "hyphen: second hyphen in a row at position 3"},
		{telugu, "ాక", 'ా', "sign: matra with no consonant right before it at position 1"},
		{telugu, "అ్", '్', "sign: halant with no consonant right before it at position 2"},
		{telugu, "కంం", 'ం', "sign: the same sign is written twice at position 3"},
		{telugu, "1ఽ", 'ఽ', "sign: avagraha with no syllable right before it at position 2"},
		{dogri, "क\u093cलम", 0x093C, "nukta: nukta (dot below) at position 2; it may follow only U+091C, U+0921, U+0922 or U+092B"},
		{telugu, "క్అ", 'అ', "halant: vowel right after a halant at position 3; a halant can join only consonants"},
		{telugu, "లక్ష్మ్య", 'య', "cluster: more than 3 consonants joined at position 8"},
		{dogri, "क्क्क", 'क', "repeat: the same consonant is joined 3 times at position 5"},
		{dogri, "ज\u093c्ज\u093c्ज\u093c", 'ज', "repeat: the same consonant is joined 3 times at position 7"},
		{dogri, "ततततत", 'त', "variant-limit: fourth syllable that has a look-alike at position 4; a label may have at most 3"},
		{dogri, "तततत-", '-', "hyphen: trailing hyphen at position 5; a label may not end with a hyphen"},
	} {
		err := tc.policy.Check(tc.label)
		if tc.message == "" {
			if err != nil {
				t.Errorf("%q: got %v, want valid", tc.label, err)
			}
			continue
		}
		got, ok := errors.AsType[*idnpolicy.Error](err)
		if !ok || got.Error() != tc.message || got.CodePoint != tc.codePoint {
			t.Errorf("%.30q: got %v (%#v), want %q at %U", tc.label, err, got, tc.message, tc.codePoint)
		}
	}
}

func TestThePolicyThatReadFurthestNamesTheRule(t *testing.T) {
	for label, want := range map[string]idnpolicy.Error{
		"కंక":  {Rule: idnpolicy.RuleRepertoire, Position: 2, Policy: "telugu"},
		"ककक-": {Rule: idnpolicy.RuleHyphen, Position: 4, Policy: "dogri"},
		"िक":   {Rule: idnpolicy.RuleSign, Position: 1, Policy: "dogri"},
		"ాక":   {Rule: idnpolicy.RuleSign, Position: 1, Policy: "telugu"},
	} {
		for _, order := range [][]*idnpolicy.Policy{builtIn, {builtIn[1], builtIn[0]}} {
			got, ok := errors.AsType[*idnpolicy.Error](idnpolicy.Check(label, order...))
			if !ok || got.Rule != want.Rule || got.Position != want.Position || got.Policy != want.Policy {
				t.Errorf("%s: got %#v, want %#v", label, got, want)
			}
		}
	}
	if got := verdict(idnpolicy.Check("क")); got != "repertoire" {
		t.Errorf("with no policy at all: got %s, want repertoire", got)
	}
}

func TestVariants(t *testing.T) {
	for label, want := range map[string][]string{
		"त्र":       {"त्त्र"},
		"त्त":       {"त"},
		"स्त्र":     nil,
		"ष्टाद्व":   {"ष्टाद्ब", "ष्ठाद्ब", "ष्ठाद्व"},
		"श्ज\u093c": nil,
	} {
		if got := variants(idnpolicy.Dogri(), label); !slices.Equal(got, want) {
			t.Errorf("%s: got %v, want %v", label, got, want)
		}
	}
	if got := variants(idnpolicy.Dogri(), "त"+strings.Repeat("क", 54)); got != nil {
		t.Errorf("a variant that is too long for the DNS was listed: %v", got)
	}
	if _, _, err := idnpolicy.Dogri().Variants("तततत", 10); verdict(err) != "variant-limit" {
		t.Errorf("an invalid label: got %v", err)
	}
}

func TestVariantsStopAtTheLimit(t *testing.T) {
	for limit, wantTruncated := range map[int]bool{0: true, 6: true, 7: false, 8: false} {
		got, truncated, err := idnpolicy.Dogri().Variants("ततत", limit)
		if err != nil || len(got) != min(limit, 7) || truncated != wantTruncated {
			t.Errorf("limit %d: got %d variants, truncated %t, %v", limit, len(got), truncated, err)
		}
	}
}

func TestANameIsNotTakenForALabel(t *testing.T) {
	_, toASCII := idnpolicy.ToASCII("किताब.भारत")
	_, toUnicode := idnpolicy.ToUnicode("xn--11b.xn--h2brj9c")
	for _, err := range []error{toASCII, toUnicode} {
		if err == nil || !strings.HasSuffix(err.Error(), "give one label, not a name") {
			t.Errorf("got %v", err)
		}
	}
}
