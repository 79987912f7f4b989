package lgr_test

import (
	"io"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy"
	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy/lgr"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/testenv"
)

func forEachExport(t *testing.T, test func(t *testing.T, builtIn *idnpolicy.Policy, xml string)) {
	t.Helper()
	for _, p := range []*idnpolicy.Policy{idnpolicy.Telugu(), idnpolicy.Dogri()} {
		t.Run(p.Name(), func(t *testing.T) { test(t, p, export(t, p)) })
	}
}

func export(tb testing.TB, p *idnpolicy.Policy) string {
	tb.Helper()
	var xml strings.Builder
	if err := lgr.Export(&xml, p); err != nil {
		tb.Fatal(err)
	}
	return xml.String()
}

func TestExportsFollowTheSchema(t *testing.T) {
	policies := []*idnpolicy.Policy{idnpolicy.Telugu(), idnpolicy.Dogri()}
	for _, s := range scripts {
		policies = append(policies, s.policy())
	}
	args, dir := []string{testenv.Shared(t, "lgr/lgr.rng")}, t.TempDir()
	for _, p := range policies {
		args = append(args, testenv.Write(t, filepath.Join(dir, p.Name()+".xml"), export(t, p)))
	}
	if out, err := exec.Command(testenv.Program(t, "jing"), args...).CombinedOutput(); err != nil {
		t.Errorf("%v\n%s", err, out)
	}
}

func TestExportsGiveTheVectors(t *testing.T) {
	forEachExport(t, func(t *testing.T, builtIn *idnpolicy.Policy, xml string) {
		p := load(t, xml)
		for _, row := range testenv.Rows(t, "vectors/"+builtIn.Name()+".tsv") {
			if err, got := p.Check(row[0]), variants(p, row[0]); (err == nil) != (row[1] == "valid") || got != row[3] {
				t.Errorf("%s: got %v and %q, want %s and %q", row[2], err, got, row[1], row[3])
			}
		}
	})
}

func TestExportsAgreeWithThePolicies(t *testing.T) {
	pieces := map[string][]string{
		"telugu": strings.Fields("బ్ద ద్ద ర్ప ప్ప ద్ బ్ ర్ ప్ ద ధ ల ప స క ్ ా ం ఁ అ ఽ 1 -"),
		"dogri":  strings.Fields("त त त्त श्व द्र त् श् र् ज् ज\u093c् ज र व क \u093c ् ा ं ʼ अ ऽ 1 -"),
	}
	forEachExport(t, func(t *testing.T, builtIn *idnpolicy.Policy, xml string) {
		p := load(t, xml)
		rapid.Check(t, func(t *rapid.T) {
			// The label grows while it can still be valid, so every fault is met first.
			label := ""
			for _, piece := range rapid.SliceOfN(rapid.SampledFrom(pieces[builtIn.Name()]), 20, 40).Draw(t, "pieces") {
				longer := label + piece
				if got, want := p.Check(longer), builtIn.Check(longer); (got == nil) != (want == nil) {
					t.Fatalf("%s: got %v, want %v", longer, got, want)
				}
				if builtIn.Check(longer+"1") == nil {
					label = longer
				}
			}
			if got, want := firstVariants(p, label), firstVariants(builtIn, label); got != want {
				t.Fatalf("%s: got variants %q, want %q", label, got, want)
			}
		})
	})
}

func TestARulesetIsNotExported(t *testing.T) {
	if err := lgr.Export(io.Discard, load(t, document(letters, ""))); err == nil {
		t.Error("got no error")
	}
}
