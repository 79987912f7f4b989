package main

import (
	"strings"
	"testing"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/explain"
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
		{"--registered " + full, "कित्ताब.भारत\u200c", "invalid repertoire"}, // without the ZWNJ it is blocked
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
		{"--zone .", "కంం", "invalid sign కం"},

		{"--registered " + full, "कित्ताब.भारत", "blocked variant xn--11b4aya5ed"},
		{"--registered " + full, "कित्ताब", "valid"},
		{"--registered " + full, "पत्ता.सरकार.भारत", "valid"},
		{"--registered " + full + " --zone सरकार.भारत --zone भारत", "पत्ता.सरकार.भारत", "blocked variant xn--h2bl5d"},
		{"--registered " + full + " --zone .", "कित्ताब", "blocked variant xn--11b4aya5ed"},
		{"--registered " + bare, "कित्ताब", "blocked variant xn--11b4aya5ed"},
		{"--registered " + bare, "कित्ताब.भारत", "blocked variant xn--11b4aya5ed"},
		{"--registered " + bare, "कित्ताब.in", "blocked variant xn--11b4aya5ed"},
		{"--registered " + bare + " --allow-file " + file(t, "कित्ताब.भारत\n"), "कित्ताब.भारत", "valid"},
	} {
		if got := checkSummary(t, tc.flags, tc.name); got != tc.want {
			t.Errorf("%s %.30q: got %s, want %s", tc.flags, tc.name, got, tc.want)
		}
	}
}

// checkSummary gives the verdict, the rule, the blocker and the suggestion.
func checkSummary(t *testing.T, flags, name string) string {
	t.Helper()
	answer := command("", append(strings.Fields("check --json "+flags), "--", name)...)
	if answer.status == exitTrouble {
		t.Fatal(answer.stderr)
	}
	got := records[checkRecord](t, answer)[0]
	return strings.Join(strings.Fields(string(got.Verdict)+" "+got.Rule+" "+got.BlockedBy+" "+got.Suggestion), " ")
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
	for rule, name := range map[idnpolicy.Rule]string{
		"punycode": "xn--", "length": "a..b", "repertoire": "माँ", "hyphen": "क-", "sign": "िक", "nukta": "क\u093c", "halant": "क्अ",
		"cluster": "क्ष्म्य", "repeat": "क्क्क", "variant-limit": "तततत", "idna": "☃", "lgr": "é",
	} {
		got := command("", "check", "--policy", "dogri", "--lgr", ruleset, name).stdout
		if !strings.Contains(got, "  "+string(rule)+": ") || !strings.Contains(got, explain.Sentence(rule)) {
			t.Errorf("no explanation of %s in\n%s", rule, got)
		}
	}
}

func TestWhatCheckAddsToAVerdict(t *testing.T) {
	const (
		noVariants = "Variants were not checked"
		noDeeper   = "Deeper labels were not checked"
		devanagari = "The policy devanagari accepts it"
	)
	registered := "--registered " + file(t, "किताब.भारत\nमाँ.भारत\n") + " "
	for _, tc := range []struct{ args, want, unwanted string }{
		{"किताब.भारत", noVariants, ", registered"},
		{"िक.भारत", ": invalid\n", noVariants},
		{registered + "క.భారత్", noVariants, noDeeper},
		{"nic.भारत", ": ascii", noVariants},
		{registered + "किताब.भारत", ": valid, registered\n", noVariants},
		{registered + "माँ.भारत", ": invalid, registered\n", noVariants},
		{registered + "कलम.भारत", ": valid\n", noVariants},
		{registered + "--zone भारत किताब", ": valid, registered\n", noDeeper},
		{registered + "www.किताब.भारत", ": valid, under a registered name\n", noDeeper},
		{registered + "किताब.कलम.भारत", noDeeper, "registered"},
		{registered + "--labels all किताब.कलम.भारत", ": valid\n", noDeeper},
		{registered + "कित्ताब.भारत", "It looks like किताब, which is registered.", "only log"},
		{"माँ", devanagari, "Of these"},
		{"माँ.भारत क.भारत बाळ.भारत िक.भारत", "Of these 4 names, the policy devanagari would accept 2 of the invalid ones.\n", "only log"},
		{"िक.भारत ाक.भारत", "invalid", "devanagari"},
		{"माँ.భారత్", devanagari, "Of these"},
		{"தமிழ்", "The policy tamil accepts it", "Of these"},
		{"தமிழ்.இந்தியா اردو.بھارت", "): valid\n", "invalid"},
		{"--policy telugu தமிழ்.இந்தியா", "The policy tamil accepts it", "): valid"},
		{"--zone . தமிழ்.இந்தியா", "not judged", "invalid"},
		{"--registered " + file(t, "ஔவை\n") + " ஔவை.இந்தியா ஒளவை.இந்தியா", "It looks like ஔவை, which is registered.", "invalid"},
		{"--ascii check 1--2.भारत", "invalid", "devanagari"},
		{"--policy dogri,devanagari माँ.भारत", ": valid", devanagari},
		{"पता.भारत।", "This is not a domain name, because it has U+0964 DEVANAGARI DANDA", "not judged"},
	} {
		got := command("", strings.Fields("check "+tc.args)...)
		if !strings.Contains(got.stdout, tc.want) || strings.Contains(got.stdout, tc.unwanted) {
			t.Errorf("%s: want %q and no %q in\n%s%s", tc.args, tc.want, tc.unwanted, got.stdout, got.stderr)
		}
	}

	got := records[checkRecord](t, command("किताब.भारत\nमाँ.भारत\nकित्ताब.भारत\n", strings.Fields("check --json "+registered)...))
	if len(got) != 3 || !got[0].Registered || !got[1].Registered || got[2].Registered || got[0].AcceptedBy != "" || got[1].AcceptedBy != "devanagari" {
		t.Errorf("got %+v", got)
	}
}

func TestCheckFollowsTheCorefile(t *testing.T) {
	const onlyLogs = "The server would only log this query"
	names := file(t, "Domain,Created\nपता.भारत,2015-01-31\nपत्ता.भारत,2020-01-31\n")
	for _, tc := range []struct{ settings, name, want, unwanted string }{
		{"on_invalid log", "िक.भारत", onlyLogs + " and still answer it, because the action is log.", "pause"},
		{"on_variant log", "िक.भारत", ": invalid\n", onlyLogs},
		{"on_invalid log", "क.भारत", ": valid\n", onlyLogs},
		{"pause_file " + file(t, ""), "िक.भारत", onlyLogs + " and still answer it, because the pause file exists.", "action"},
		{"", "पत्ता.भारत", ": valid, registered\n", "collision"},
		{"on_collision refuse", "पत्ता.भारत", ": blocked, registered\n  collision: blocked by xn--h2bl5d\n" +
			"  It is registered, but it looks like पता, which was registered before it.", onlyLogs},
		{"on_collision log", "पत्ता.भारत", onlyLogs, "pause"},
		{"on_collision refuse", "पता.भारत", ": valid, registered\n", "collision"},
	} {
		conf := file(t, "xn--h2brj9c {\n idnpolicy {\n registered "+names+"\n"+tc.settings+"\n }\n whoami\n}\n")
		got := command("", "check", "--conf", conf, tc.name)
		if !strings.Contains(got.stdout, tc.want) || strings.Contains(got.stdout, tc.unwanted) {
			t.Errorf("%s, %s: want %q and no %q in\n%s%s", tc.settings, tc.name, tc.want, tc.unwanted, got.stdout, got.stderr)
		}
	}
}
