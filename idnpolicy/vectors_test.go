package idnpolicy_test

import (
	"regexp"
	"strconv"
	"strings"
	"testing"

	"golang.org/x/text/unicode/norm"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/testenv"
)

func TestVectors(t *testing.T) {
	for _, p := range builtIn {
		for _, row := range testenv.Rows(t, "vectors/"+p.Name()+".tsv") {
			aLabel, want, uLabel, wantVariants := row[0], row[1], row[2], row[3]
			for _, spelling := range []string{aLabel, strings.ToUpper(aLabel), uLabel} {
				if got := verdict(p.Check(spelling)); got != want {
					t.Errorf("%s: got %s, want %s", spelling, got, want)
				}
				if got := strings.Join(variants(p, spelling), " "); got != wantVariants {
					t.Errorf("%s: got variants %q, want %q", spelling, got, wantVariants)
				}
			}
			if got, _ := idnpolicy.ToUnicode(aLabel); got != uLabel || ascii(uLabel) != aLabel {
				t.Errorf("%s and %s convert to %s and %s", aLabel, uLabel, got, ascii(uLabel))
			}
		}
	}
}

func TestMalformedVectors(t *testing.T) {
	escape := regexp.MustCompile(`\\\d{3}`)
	for _, row := range testenv.Rows(t, "vectors/malformed.tsv") {
		octets := escape.ReplaceAllStringFunc(row[0], func(digits string) string {
			octet, _ := strconv.Atoi(digits[1:])
			return string([]byte{byte(octet)})
		})
		if _, err := idnpolicy.ToUnicode(octets); verdict(err) != row[1] {
			t.Errorf("ToUnicode(%s): got %v, want %s", row[0], err, row[1])
		}
		// Raw UTF-8 is malformed on the wire, but to Check it is a U-label.
		if err := idnpolicy.Check(octets, builtIn...); strings.HasPrefix(octets, "xn--") && verdict(err) != row[1] {
			t.Errorf("Check(%s): got %v, want %s", row[0], err, row[1])
		}
	}
}

func TestRealWords(t *testing.T) {
	for _, tc := range []struct {
		name           string
		policy         *idnpolicy.Policy
		words          func(testing.TB) []string
		valid, refused int
	}{
		{"Telugu", idnpolicy.Telugu(), testenv.TeluguWords, 125_009, 73},
		{"Hindi", idnpolicy.Dogri(), testenv.HindiWords, 14_991, 992},
		{"Dogri", idnpolicy.Dogri(), func(tb testing.TB) []string {
			return testenv.Lines(tb, testenv.Shared(tb, "real/dogri-words.txt"))
		}, 7_302, 329},
	} {
		t.Run(tc.name, func(t *testing.T) {
			valid, refused := map[string]bool{}, map[string]bool{}
			for _, word := range tc.words(t) {
				if word = norm.NFC.String(word); tc.policy.Check(word) == nil {
					valid[word] = true
				} else {
					refused[word] = true
				}
			}
			if len(valid) != tc.valid || len(refused) != tc.refused {
				t.Errorf("got %d valid and %d refused, want %d and %d", len(valid), len(refused), tc.valid, tc.refused)
			}
		})
	}
}
