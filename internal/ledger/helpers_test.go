package ledger

import (
	"maps"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/testenv"
)

const zone = "xn--h2brj9c."

// Under Dogri, the two of a pair block each other.
var (
	pata, patta   = ascii("पता"), ascii("पत्ता")
	kitab, kittab = ascii("किताब"), ascii("कित्ताब")
	start         = time.Date(2026, 1, 1, 12, 0, 0, 0, time.UTC)
)

func TestMain(m *testing.M) {
	testenv.SeedProperties("300")
	os.Exit(m.Run())
}

func ascii(label string) string {
	text, err := idnpolicy.ToASCII(label)
	if err != nil {
		panic(err)
	}
	return text
}

func days(n int) time.Duration { return time.Duration(n) * 24 * time.Hour }

func registryUnder(policy *idnpolicy.Policy, labels ...string) *idnpolicy.Registry {
	b := idnpolicy.NewBuilder(policy)
	for _, label := range labels {
		_, _ = b.Add(label, 0) // invalid labels are registered too
	}
	return b.Build()
}

func registry(labels ...string) *idnpolicy.Registry {
	return registryUnder(idnpolicy.Dogri(), labels...)
}

func newPath(tb testing.TB) string { return filepath.Join(tb.TempDir(), "ledger") }

func open(tb testing.TB, path string) *Ledger {
	tb.Helper()
	l, err := Open(path)
	must(tb, err)
	tb.Cleanup(l.Abandon)
	return l
}

func must(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

func expect(tb testing.TB, what string, got, want Juniors) {
	tb.Helper()
	if !maps.Equal(got, want) {
		tb.Errorf("%s: the juniors are %v, want %v", what, got, want)
	}
}
