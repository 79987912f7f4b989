package typos

import "testing"

// The command's tests cover Telugu and Devanagari, on whole dictionaries.
func TestOlderSpellingsKeepTheirMeaning(t *testing.T) {
	for typed, want := range map[string]string{
		"അവന്\u200d":     "അവൻ",
		"ക\u0d4cതുകം":    "ക\u0d57തുകം",
		"হঠাত্\u200d":    "হঠাৎ",
		"ا\u064fردو":     "اردو",
		"خوش\u200cآمدید": "خوش-آمدید",
	} {
		if got := Candidates(typed)[0]; got != want {
			t.Errorf("%+q: got %+q, want %+q", typed, got, want)
		}
	}
}
