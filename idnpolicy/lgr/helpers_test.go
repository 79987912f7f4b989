package lgr_test

import (
	"errors"
	"os"
	"strings"
	"testing"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy"
	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy/lgr"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/testenv"
)

func TestMain(m *testing.M) {
	testenv.SeedProperties("300")
	os.Exit(m.Run())
}

var publishedTags = strings.Fields("hi und-Arab und-Beng und-Deva und-Gujr und-Guru und-Knda und-Mlym und-Orya und-Taml und-Telu")

func load(tb testing.TB, xml string) *idnpolicy.Policy {
	tb.Helper()
	p, err := lgr.Load(strings.NewReader(xml), "test.xml")
	if err != nil {
		tb.Fatal(err)
	}
	return p
}

func published(tb testing.TB, tag string) *idnpolicy.Policy {
	tb.Helper()
	return load(tb, testenv.Read(tb, testenv.Shared(tb, "lgr/"+tag+".xml")))
}

// document puts the data on line 2 and the rules on line 3.
func document(data, rules string) string {
	return `<lgr xmlns="urn:ietf:params:xml:ns:lgr-1.0">` + "\n<data>" + data + "</data>\n<rules>" + rules + "</rules></lgr>"
}

const letters = `<range first-cp="0061" last-cp="007A"/>`

func verdict(err error) string {
	if refusal, ok := errors.AsType[*idnpolicy.Error](err); ok {
		return string(refusal.Rule)
	}
	return "valid"
}

func register(p *idnpolicy.Policy, labels ...string) *idnpolicy.Registry {
	return registerUnder([]*idnpolicy.Policy{p}, labels...)
}

func registerUnder(policies []*idnpolicy.Policy, labels ...string) *idnpolicy.Registry {
	b := idnpolicy.NewBuilder(policies...)
	for i, label := range labels {
		_, _ = b.Add(label, int64(i))
	}
	return b.Build()
}

func variants(p *idnpolicy.Policy, label string) string {
	all, truncated, _ := p.Variants(label, 10_000)
	if truncated {
		all = append(all, "…")
	}
	return strings.Join(all, " ")
}
