package plugin

import (
	"slices"
	"strings"
	"testing"
	"testing/synctest"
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

func TestJunkNeverCrowdsOutARegisteredName(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		h := newHandler(t, "idnpolicy {\nregistered "+list(t, "माँ\n")+"\nlog_rate 5\n}", answerAll)
		logged.take()
		registered := 0
		for tick := range 400 { // four seconds
			exchange(t, h, question(ascii("िक.भारत")))
			if tick%25 == 24 && tick < 300 {
				exchange(t, h, question(ascii("www.माँ.भारत")))
				registered++
			}
			time.Sleep(10 * time.Millisecond)
		}
		got := logged.take()
		if lines := strings.Count(got, "violation client="); strings.Count(got, "registered=true") != registered || lines > 5*5 {
			t.Errorf("want %d lines for the registered name, got:\n%s", registered, got)
		}
	})
}

func TestAFloodBeneathOneRegisteredNameHidesNoOther(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		h := newHandler(t, "idnpolicy {\nregistered "+list(t, "माँ\nिक\n")+"\nlog_rate 2\n}", answerAll)
		for _, name := range append(slices.Repeat([]string{"junk.िक.भारत"}, 30), "माँ.भारत") {
			exchange(t, h, question(ascii(name)))
		}
		time.Sleep(3 * time.Second)
		expectLog(t, "label=माँ", "suppressed=26")
	})
}
