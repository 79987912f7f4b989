package main

import (
	"strings"
	"testing"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/testenv"
)

func TestVectors(t *testing.T) {
	for _, policy := range []string{"telugu", "dogri"} {
		rows := append(testenv.Rows(t, "vectors/"+policy+".tsv"), testenv.Rows(t, "vectors/malformed.tsv")...)
		var input strings.Builder
		for _, row := range rows {
			input.WriteString(row[0] + "\n")
		}
		checked := records[checkRecord](t, command(input.String(), "check", "--json", "--policy", policy))
		listed := records[variantsRecord](t, command(input.String(), "variants", "--json", "--policy", policy))
		if len(checked) != len(rows) || len(listed) != len(rows) {
			t.Fatalf("got %d and %d answers for %d rows", len(checked), len(listed), len(rows))
		}
		for i, row := range rows {
			row = append(row, row[0], "") // a malformed label is shown as it is, and has no variants
			got := checked[i]
			if rule := strings.TrimSuffix(row[1], "valid"); got.Rule != rule || (got.Verdict == "valid") != (rule == "") ||
				got.Input != row[0] || got.ASCII != row[0] || got.Unicode != row[2] {
				t.Errorf("got %+v, want %v", got, row)
			}
			if got := listed[i]; strings.Join(got.Variants, " ") != row[3] || got.Truncated || got.Variants == nil {
				t.Errorf("got %+v, want %v", got, row)
			}
		}
	}
}

func TestCheck(t *testing.T) {
	full, bare := file(t, "किताब.भारत\nपता.सरकार.भारत\n"), file(t, "किताब\n")
	for _, tc := range []struct{ flags, name, want string }{
		{"", "  XN--11B.Xn--H2brj9c. ", "valid"},
		{"--zone भारत", "https://िक.भारत:8443/a?b", "invalid sign"},
		{"--zone भारत", `"िक.भारत", # from the sheet`, "invalid sign"},
		{"", "<xn--11b7f.xn--h2brj9c>", "invalid sign"},
		{"--registered " + full, "कित्ताब.भारत\u200c", "valid कित्ताब.भारत"},
		{"", "\u095C.भारत", "valid"},
		{"", "తెలుగు.भारत", "invalid repertoire"},
		{"", "తెలుగు.in", "valid"},
		{"", "తెలుగు", "valid"},
		{"", "िक.किताब.भारत", "valid"},
		{"", "", "invalid length"},
		{"", strings.Repeat("क", 400), "invalid length"},
		{"", "nic.भारत", "ascii"},
		{"--ascii check", "nic.भारत", "invalid repertoire"},
		{"--labels all", "िक.किताब.भारत", "invalid sign"},
		{"--policy telugu,dogri", "తెలుగు.भारत", "valid"},
		{"--zone भारत", "తెలుగు", "invalid repertoire"},
		{"--zone भारत", "िक.in", "valid"},
		{"--zone .", "తెలుగు", "valid"},
		{"--zone .", "िक", "invalid sign"},
		{"--zone .", "కంం", "invalid sign"},

		{"--registered " + full, "कित्ताब.भारत", "blocked variant xn--11b4aya5ed"},
		{"--registered " + full, "कित्ताब", "valid"},
		{"--registered " + full, "पत्ता.सरकार.भारत", "valid"},
		{"--registered " + full + " --zone सरकार.भारत --zone भारत", "पत्ता.सरकार.भारत", "blocked variant xn--h2bl5d"},
		{"--registered " + full + " --zone .", "कित्ताब", "blocked variant xn--11b4aya5ed"},
		{"--registered " + bare, "कित्ताब", "blocked variant xn--11b4aya5ed"},
		{"--registered " + bare, "कित्ताब.भारत", "blocked variant xn--11b4aya5ed"},
		{"--registered " + bare, "कित्ताब.in", "blocked variant xn--11b4aya5ed"},
		{"--registered " + bare + " --allow-file " + file(t, "कित्ताब.भारत\n"), "कित्ताब.भारत", "valid"},

		{"", "कु'न.भारत", "invalid repertoire कुʼन.भारत"},
		{"", "कु’न", "invalid repertoire कुʼन"},
		{"", "క్\u200cష౧౨", "invalid repertoire క్ష12"},
		{"", "क्\u200dष९", "invalid repertoire क्ष9"},
		{"", "'क", "invalid repertoire"},
		{"", "క.భారత్\u200c", "valid క.భారత్"},
	} {
		got := records[checkRecord](t, command("", append(strings.Fields("check --json "+tc.flags), tc.name)...))[0]
		if summary := strings.Join(strings.Fields(string(got.Verdict)+" "+got.Rule+" "+got.BlockedBy+" "+got.Suggestion), " "); summary != tc.want {
			t.Errorf("%s %.30q: got %s, want %s", tc.flags, tc.name, summary, tc.want)
		}
	}
}

func TestOneBadLineDoesNotStopTheRest(t *testing.T) {
	got := command("\uFEFFक\r\n\xff\xfe\n\n# note\n"+strings.Repeat("x", 1<<20)+"\na..b\nख", "check", "--json")
	var rules []string
	for _, r := range records[checkRecord](t, got) {
		rules = append(rules, r.Rule)
	}
	if want := ",punycode,length,length,"; strings.Join(rules, ",") != want || got.status != exitFindings {
		t.Errorf("got %q and status %d, want %q", rules, got.status, want)
	}
}

func TestEveryRuleIsExplained(t *testing.T) {
	ruleset := file(t, `<lgr xmlns="urn:ietf:params:xml:ns:lgr-1.0"><data><char cp="2603"/><char cp="00E9"><var cp="00E9" type="invalid"/></char></data></lgr>`)
	names := strings.Fields("xn-- a..b माँ क- िक क़ क्अ क्ष्म्य क्क्क तततत ☃ é")
	got := command("", append([]string{"check", "--policy", "dogri", "--lgr", ruleset}, names...)...).stdout
	for rule, words := range plainWords {
		if !strings.Contains(got, "  "+string(rule)+": ") || !strings.Contains(got, words) {
			t.Errorf("no explanation of %s in\n%s", rule, got)
		}
	}
	if len(plainWords) != len(names) || plainWords[idnpolicy.RuleVariant] != "" {
		t.Errorf("%d rules have words, and %d are tried", len(plainWords), len(names))
	}
}

func TestTheAksharasThatDifferAreMarked(t *testing.T) {
	for pair, want := range map[[2]string]string{
		{"तकत", "त्तकत्त"}: "[त्त]क[त्त]", {"कुʼत1", "कुʼत्त1"}: "कुʼ[त्त]1", {"क-यम", "कऱ्यम"}: "क[ऱ्य]म", {"कऱ्यम", "क-यम"}: "क[-][य]म",
	} {
		got := ""
		for _, a := range compareAksharas(pair[0], pair[1]) {
			if a.differs {
				a.text = "[" + a.text + "]"
			}
			got += a.text
		}
		if got != want {
			t.Errorf("%v: got %s, want %s", pair, got, want)
		}
	}
}
