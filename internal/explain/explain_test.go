package explain

import (
	"regexp"
	"strings"
	"testing"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/testenv"
)

func spell(aksharas []Akshara) string {
	var parts []string
	for _, a := range aksharas {
		if a.Marked {
			a.Text = "[" + a.Text + "]"
		}
		parts = append(parts, a.Text)
	}
	return strings.Join(parts, " ")
}

func TestCompareMarksWhatDiffers(t *testing.T) {
	for _, c := range []struct{ original, variant, want string }{
		{"पता", "पत्ता", "प [त्ता]"},
		{"అర్థం", "అర్ధం", "అ [ర్ధం]"},
		{"तकत", "त्तकत्त", "[त्त] क [त्त]"},
		{"سلام", "سلأم", "س [لأ] م"},
		{"maße", "masse", "m a [s] [s] e"},
		{"masse", "maße", "m a [ß] e"},
	} {
		if got := spell(Compare(c.original, c.variant)); got != c.want {
			t.Errorf("%s beside %s: got %s, want %s", c.variant, c.original, got, c.want)
		}
	}
}

func TestAFaultMarksItsWholeAkshara(t *testing.T) {
	for _, c := range []struct {
		label    string
		position int
		want     string
	}{
		{"क़लम", 2, "[क़] ल म"},
		{"లక్ష్మ్య", 8, "ల [క్ష్మ్య]"},
		{"िक", 1, "[ि] क"},
		{"कु'न", 3, "कु ['] न"},
		{"क\xffम", 2, "क [\xff] म"},
		{"कलम", 0, "क ल म"},
		{"कलम", 4, "क ल म"},
		{"", 1, ""},
	} {
		if got := spell(MarkPosition(c.label, c.position)); got != c.want {
			t.Errorf("%s at %d: got %s, want %s", c.label, c.position, got, c.want)
		}
	}
}

func TestEveryRuleHasItsOwnSentence(t *testing.T) {
	source := testenv.Read(t, testenv.Root()+"/idnpolicy/error.go")
	rules := regexp.MustCompile(`Rule += "(.+?)"`).FindAllStringSubmatch(source, -1)
	if len(rules) < 13 {
		t.Fatalf("found only the rules %v", rules)
	}
	for _, rule := range rules {
		if sentences[idnpolicy.Rule(rule[1])] == "" {
			t.Errorf("%s has no sentence", rule[1])
		}
	}
}
