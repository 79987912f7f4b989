package plugin

import (
	"strings"
	"testing"
	"time"
)

func TestNoSecondHasMoreLinesThanTheRate(t *testing.T) {
	l := newViolationLog(3)
	for _, step := range []struct {
		milliseconds time.Duration
		want         bool
	}{
		{0, true}, {0, true}, {900, true}, {950, false}, {999, false},
		{1000, true}, {1000, true}, {1000, false}, {1899, false}, {1900, true}, {1901, false},
	} {
		if got := l.admit(step.milliseconds * time.Millisecond); got != step.want {
			t.Errorf("at %d ms: got %t", step.milliseconds, got)
		}
	}
}

func TestARateOfZeroLogsNothing(t *testing.T) {
	h := newHandler(t, "idnpolicy {\nlog_rate 0\n}", answerAll)
	expect(t, h, map[string]string{"िक.भारत": "sign"})
	h.zones[0].violations.summarize()
	if got := logged.take(); strings.Contains(got, "violation") {
		t.Errorf("got %s", got)
	}
}

func TestAQueryCannotForgeALogLine(t *testing.T) {
	expect(t, newHandler(t, "idnpolicy", answerAll), map[string]string{"क\\010 x=\u202e\x1b.भारत": "repertoire"})
	expectLog(t, ` name=xn--\010\032x=\027-`, ` label=क\u000A\u0020x=\u202E\u001B rule=repertoire`)
}
