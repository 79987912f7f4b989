package idnpolicy_test

import (
	"errors"
	"os"
	"testing"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/testenv"
)

func TestMain(m *testing.M) {
	testenv.SeedProperties("1000")
	os.Exit(m.Run())
}

var builtIn = []*idnpolicy.Policy{idnpolicy.Telugu(), idnpolicy.Dogri()}

// verdict spells an error as the vectors do.
func verdict(err error) string {
	if err == nil {
		return "valid"
	}
	if refusal, ok := errors.AsType[*idnpolicy.Error](err); ok {
		return string(refusal.Rule)
	}
	return "not an *Error: " + err.Error()
}

func blockedBy(err error) string {
	if refusal, ok := errors.AsType[*idnpolicy.Error](err); ok {
		return refusal.BlockedBy
	}
	return ""
}

func ascii(label string) string {
	ascii, _ := idnpolicy.ToASCII(label)
	return ascii
}

func variants(p *idnpolicy.Policy, label string) []string {
	variants, _, _ := p.Variants(label, 1000)
	return variants
}

// register keeps invalid labels too, as a zone would.
func register(labels []string, policies ...*idnpolicy.Policy) *idnpolicy.Registry {
	b := idnpolicy.NewBuilder(policies...)
	for i, label := range labels {
		_, _ = b.Add(label, int64(i))
	}
	return b.Build()
}
