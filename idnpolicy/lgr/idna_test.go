package lgr_test

import (
	"fmt"
	"testing"

	"golang.org/x/net/idna"
)

const everything = `<range first-cp="002D" last-cp="D7FF"/><range first-cp="E000" last-cp="1FFFF"/>`

func TestIDNA2008(t *testing.T) {
	p := load(t, document(everything, ""))
	for label, want := range map[string]string{
		"straße":    "<nil>",
		"क्\u200dष": "<nil>",
		"क्\u200cष": "<nil>",
		"بَ\u200cب": "<nil>",
		"l·l":       "<nil>",
		"ア・ア":       "<nil>",
		"ب1":        "<nil>",

		"e\u0301":  "idna: the label is not in Normalization Form C",
		"न\u093c":  "idna: the label is not in Normalization Form C",
		"1ب":       "idna: the label breaks the bidi rule of RFC 5893",
		"aب":       "idna: the label breaks the bidi rule of RFC 5893",
		"क\u200dष": "idna: U+200D lacks the context that IDNA2008 requires at position 2",
		"ا\u200cب": "idna: U+200C lacks the context that IDNA2008 requires at position 2",
		"a·b":      "idna: U+00B7 lacks the context that IDNA2008 requires at position 2",
		"ب١۱":      "idna: U+06F1 lacks the context that IDNA2008 requires at position 3",
		"ाक":       "idna: leading combining mark at position 1",
		"कक--क":    "idna: hyphen first, last, or both third and fourth at position 4",
		"a☃":       "idna: U+2603 is disallowed by IDNA2008 at position 2",
		"É":        "idna: U+00C9 is disallowed by IDNA2008 at position 1",
		"بـب":      "idna: U+0640 is disallowed by IDNA2008 at position 2",
	} {
		if got := fmt.Sprint(p.Check(label)); got != want {
			t.Errorf("%+q: got %s, want %s", label, got, want)
		}
	}
}

// IDNA2008 allows a subset of what UTS #46 does.
func TestNothingPassesThatXNetIDNARefuses(t *testing.T) {
	p := load(t, document(everything, ""))
	passed := 0
	for r := rune(0x80); r < 0x20000; r++ {
		for _, label := range []string{string(r), "क" + string(r)} {
			if p.Check(label) != nil {
				continue
			}
			passed++
			if _, err := idna.Registration.ToASCII(label); err != nil {
				t.Errorf("%+q: %v", label, err)
			}
		}
	}
	if passed < 100_000 {
		t.Errorf("only %d labels passed", passed)
	}
}
