package punycode

import (
	"os"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"golang.org/x/net/idna"
	"pgregory.net/rapid"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/testenv"
)

func TestMain(m *testing.M) {
	testenv.SeedProperties("5000")
	os.Exit(m.Run())
}

func TestDecodeAgreesWithXNetIDNA(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		encoded := rapid.StringMatching(`[a-z0-9_-]{0,20}[a-z0-9]`).Draw(t, "encoded")
		want, err := idna.Punycode.ToUnicode("xn--" + encoded)
		wantOK := err == nil && !strings.ContainsRune(want, utf8.RuneError) // it turns surrogates into U+FFFD
		got, ok := Decode(nil, []byte(encoded))
		if ok != wantOK && !slices.Contains(got, utf8.RuneError) || ok && string(got) != want {
			t.Fatalf("got %q, %t; want %q, %v", string(got), ok, want, err)
		}
	})
}

func TestRoundTrip(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		label := []rune(rapid.String().Draw(t, "label"))
		if got, ok := Decode(nil, Append(nil, label)); !ok || !slices.Equal(got, label) {
			t.Fatalf("got %q, %t", string(got), ok)
		}
	})
}

func TestTheLongestInputDoesNotOverflow(t *testing.T) {
	label := append(slices.Repeat([]rune{'a'}, MaxEncodable-1), utf8.MaxRune)
	if got, ok := Decode(nil, Append(nil, label)); !ok || !slices.Equal(got, label) {
		t.Errorf("got %d code points, %t", len(got), ok)
	}
}
