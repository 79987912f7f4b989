package dnsname

import "testing"

func TestEncoded(t *testing.T) {
	for name, want := range map[string]string{
		`www.\224\164\149.in.`: "www.xn--11b.in.", `\224\165\156.`: "xn--e2b8c.", `\255.a\.b.`: `\255.a\.b.`, "a.": "a.", ".": ".",
	} {
		if got := Encoded(name); got != want {
			t.Errorf("%q: got %q, want %q", name, got, want)
		}
	}
}

func TestFromDisplayDoesNotNormalize(t *testing.T) {
	if got, want := FromDisplay(`\224\164\149.`+"\u095C.In."), `\224\164\149.xn--23b.In.`; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestDescribeGivesTheALabelOfRawUTF8(t *testing.T) {
	if got, want := Describe(`\224\164\149.in.`), `\224\164\149.in (क.in in raw UTF-8, which is not an A-label; write xn--11b.in)`; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}
