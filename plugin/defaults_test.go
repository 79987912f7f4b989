package plugin

import (
	"strings"
	"testing"
)

func TestAZoneWithTheWrongDefaultGetsAWarning(t *testing.T) {
	const mostlyInvalid = "registered IDNs are invalid"
	for _, tc := range []struct{ zone, settings, names, want string }{
		{"example", "", "தமிழ் ஔவை www mail shop", `2 of its 2 ` + mostlyInvalid + ` under telugu and dogri, which apply because no policy is named. ` +
			`The policy tamil would accept 2 of them; write "policy tamil"`},
		{"example", "", "বাংলা தமிழ் ஔவை किताब", `write "policy tamil bengali telugu dogri"`},
		{"example", "", "münchen", "load a ruleset with lgr"},
		{"example", "", "தமிழ் किताब", ""},
		{"example", "", "www", ""},
		{"example", "policy dogri", "தமிழ்", ""},
		{"ভারত", "", "தமிழ்", ""},
	} {
		logged.take()
		newHandler(t, "idnpolicy "+tc.zone+" {\nregistered "+list(t, strings.ReplaceAll(tc.names, " ", "\n")+"\n")+"\n"+tc.settings+"\n}", answerAll)
		if got := logged.take(); !strings.Contains(got, tc.want) || strings.Contains(got, mostlyInvalid) != (tc.want != "") {
			t.Errorf("%+v: the log is\n%s", tc, got)
		}
	}
}

func TestAZoneThatIsNamedLikeAPolicyStaysAZone(t *testing.T) {
	expect(t, newHandler(t, "idnpolicy tamil", answerAll), map[string]string{"िक.tamil": "sign", "िक.இந்தியா": "pass"})
	expectLog(t, `Zone tamil: this is read as the name of a zone. If you meant the policy, write "policy tamil"`)
}

func TestDirectivesShareAListWithNoWarning(t *testing.T) {
	logged.take()
	names := " {\nregistered " + list(t, "किताब.भारत\nதமிழ்.இந்தியா\nक.in\n") + "\n}\n"
	newHandler(t, "idnpolicy भारत"+names+"idnpolicy இந்தியா"+names, answerAll)
	if got := logged.take(); strings.Count(got, "outside the zones, skipped: 1: क.in") != 2 {
		t.Errorf("the log is\n%s", got)
	}
}
