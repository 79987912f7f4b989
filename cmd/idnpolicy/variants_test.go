package main

import (
	"slices"
	"strings"
	"testing"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/testenv"
)

// lookalikes makes Kannada ರ and ಗ the blocked variants of Telugu ర and గ, which it
// alone accepts. It reserves క for the holder of గ.
const lookalikes = `<lgr xmlns="urn:ietf:params:xml:ns:lgr-1.0"><data>
<char cp="0C30"><var cp="0CB0" type="blocked"/></char>
<char cp="0C17"><var cp="0C97" type="blocked"/><var cp="0C15" type="allocatable"/></char>
<char cp="0C15"/>
<char cp="0CB0"><var cp="0CB0" type="invalid"/></char>
<char cp="0C97"><var cp="0C97" type="invalid"/></char>
</data></lgr>`

const kannada = `<lgr xmlns="urn:ietf:params:xml:ns:lgr-1.0"><data><range first-cp="0C95" last-cp="0CA8"/><char cp="0CB0"/></data></lgr>`

func TestEveryCommandSeesVariantsInAnotherScript(t *testing.T) {
	flags := []string{"--zone", "భారత్", "--policy", "telugu", "--lgr", file(t, kannada), "--variant-lgr", file(t, lookalikes)}
	with := func(args ...string) outcome { return command("", append(args, flags...)...) }

	for setting, want := range map[string][]string{"blocked": {"ರಗ"}, "all": {"రక", "ರಗ"}} {
		if got := records[variantsRecord](t, with("variants", "--json", "--variants", setting, "రగ"))[0]; !slices.Equal(got.Variants, want) {
			t.Errorf("variants %s: got %v, want %v", setting, got.Variants, want)
		}
		rpz := with("export", "rpz", "--variants", setting, file(t, "రగ\n")).stdout
		if strings.Count(rpz, " CNAME .") != 2*len(want) || !strings.Contains(rpz, "\nxn--psc3c.xn--fpcrj9c3d CNAME .\n") {
			t.Errorf("variants %s: the policy zone is\n%s", setting, rpz)
		}
	}
	if got := with("audit", "--json", "--variants", "all", file(t, "ರಗ\nరగ\nరక\n")); got.status != 1 || strings.Count(got.stdout, `"kind":"collision"`) != 1 {
		t.Errorf("audit: got %+v, want one collision", got)
	}
}

func TestTheCrossScriptExamplesOfTheManual(t *testing.T) {
	for _, tc := range []struct{ scripts, registered, lookalike string }{
		{"Telu Knda", "రంగ", "ರಂಗ"}, {"Deva Guru", "मठ", "ਸਠ"}, {"Latn Cyrl", "cope", "соре"},
	} {
		args := []string{"variants", "--json", tc.registered}
		for script := range strings.FieldsSeq(tc.scripts) {
			args = append(args, "--lgr", testenv.Shared(t, "lgr-cross/full-"+script+".xml"))
		}
		if got := records[variantsRecord](t, command("", args...))[0]; !slices.Contains(got.Variants, tc.lookalike) {
			t.Errorf("%s: got %v, want %s among them", tc.registered, got.Variants, tc.lookalike)
		}
	}
}

func TestAPolicyZoneFromACorefile(t *testing.T) {
	corefile := func(lines string) string {
		return file(t, "xn--h2brj9c {\nidnpolicy {\n"+lines+"\n}\nforward . 127.0.0.1\n}\n")
	}
	if got := command("", "export", "rpz", "--conf", corefile("registered "+file(t, "किताब\n"))); got.status != 0 || !strings.Contains(got.stdout, "\nxn--11b4aa6a3fd3h.xn--h2brj9c CNAME .\n") {
		t.Errorf("got %+v", got)
	}
	// An empty policy zone would replace a good one, and block nothing.
	for _, args := range [][]string{{"--conf", corefile("")}, {"--zone", "भारत"}} {
		if got := command("", append([]string{"export", "rpz"}, args...)...); got.status != 2 || got.stdout != "" || !strings.Contains(got.stderr, "registered names") {
			t.Errorf("%v: got %+v", args, got)
		}
	}
}
