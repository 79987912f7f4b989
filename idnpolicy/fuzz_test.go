package idnpolicy_test

import (
	"strings"
	"testing"

	"golang.org/x/net/idna"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy"
)

func FuzzLabel(f *testing.F) {
	for _, seed := range []string{
		"", "xn--", "XN--11B", "xn--11b7f", "xn--ib9b", "xn--1-l2e6jaaihw8jsa1mbdb", "a\xffb",
		"कित्ताब", "అబ్ద్దాల", "ज़्ज़्ज़", "క--క", strings.Repeat("9", 64),
	} {
		f.Add(seed)
	}
	registry := register([]string{"किताब", "అబ్ద్ధాల", "त", "त्त्त"}, builtIn...)

	f.Fuzz(func(t *testing.T, label string) {
		validity := idnpolicy.Check(label, builtIn...)
		if got := verdict(registry.Check(label)); got != verdict(validity) && (got != "variant" || validity != nil) {
			t.Fatalf("the registry says %s, the policies %v", got, validity)
		}
		aLabel, err := idnpolicy.ToASCII(label)
		if err != nil {
			if validity == nil || verdict(err) != verdict(validity) && verdict(err) != "repertoire" {
				t.Fatalf("ToASCII says %v, the policies %v", err, validity)
			}
			return
		}
		uLabel, err := idnpolicy.ToUnicode(aLabel)
		if err != nil {
			t.Fatalf("%s does not decode: %v", aLabel, err)
		}
		// x/net/idna can refuse U+FFFD, and decodes a U-label that starts with xn-- again.
		if !strings.Contains(uLabel, "\ufffd") && !strings.HasPrefix(uLabel, "xn--") {
			if want, err := idna.Punycode.ToASCII(uLabel); err != nil || want != aLabel {
				t.Fatalf("%q is %s to us, and to x/net/idna %s, %v", uLabel, aLabel, want, err)
			}
		}
		for _, p := range builtIn {
			for _, variant := range variants(p, label) {
				if got := blockedBy(register([]string{label}, p).Check(variant)); got != aLabel {
					t.Fatalf("the variant %s is blocked by %q", variant, got)
				}
			}
		}
	})
}
