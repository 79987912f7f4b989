package xfr

import (
	"bytes"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/xfr/xfrtest"
)

func must(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

func TestSignatures(t *testing.T) {
	const key, other = "secret", "other"
	var many []string
	for i := range maxUnsigned {
		many = append(many, "a TXT "+strconv.Itoa(i))
	}
	only := func(indexes ...int) func(int) bool { return func(i int) bool { return slices.Contains(indexes, i) } }
	alter := func(at int) func(int, []byte) {
		return func(i int, wire []byte) {
			if i == at {
				wire[bytes.Index(wire, []byte("\x01a\xC0"))+1] = 'z'
			}
		}
	}
	for name, tc := range map[string]struct {
		theirs string
		xfrtest.Script
		cause string
	}{
		"all signed":              {key, xfrtest.Script{}, ""},
		"99 unsigned in a row":    {key, xfrtest.Script{Signs: only(0, 100, 101)}, ""},
		"100 unsigned in a row":   {key, xfrtest.Script{Signs: only(0, 101)}, "not signed"},
		"the first unsigned":      {key, xfrtest.Script{Signs: only(1, 100, 101)}, "not signed"},
		"the last unsigned":       {key, xfrtest.Script{Signs: only(0, 100)}, "not signed"},
		"a signed one altered":    {key, xfrtest.Script{Tamper: alter(3)}, "does not verify"},
		"an unsigned one altered": {key, xfrtest.Script{Signs: only(0, 50, 101), Tamper: alter(3)}, "does not verify"},
		"another secret":          {other, xfrtest.Script{}, "does not verify"},
		"no key":                  {"", xfrtest.Script{}, "not signed"},
	} {
		t.Run(name, func(t *testing.T) {
			tc.Serial, tc.AXFR = "1", xfrtest.WholeZone("1", many...).AXFR
			client := Client{Address: xfrtest.Start(t, tc.theirs, tc.Script).Address, Key: testKey(t, "c2VjcmV0")}
			_, err := client.Transfer(t.Context(), xfrtest.Zone, nil, new(collector))
			if (err == nil) != (tc.cause == "") || err != nil && !strings.Contains(err.Error(), tc.cause) {
				t.Errorf("got %v, want %q", err, tc.cause)
			}
		})
	}
}
