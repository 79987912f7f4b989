package source

import (
	"errors"
	"strings"
	"testing"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/xfr/xfrtest"
)

func TestAZoneWithNoNSAtItsApexChangesNothing(t *testing.T) {
	p := xfrtest.Start(t, "", xfrtest.WholeZone("1", "a NS ns"))
	o := follow(zone, upstreamOf(p))
	o.expect(t, "a", "")
	for _, axfr := range [][]string{{"2", "2"}, {"2", "b NS ns", "2"}, {"2", "other. NS ns", "2"}} {
		p.Set(xfrtest.Script{Serial: "2", AXFR: axfr})
		o.expect(t, "a", "no NS record at its apex")
	}
}

func TestARecordThatComesTwiceCountsOnce(t *testing.T) {
	p := xfrtest.Start(t, "", xfrtest.WholeZone("1", "a NS ns", "b NS ns", "A 5 NS NS", "t TXT text", "t TXT TEXT"))
	o := follow(zone, upstreamOf(p))
	o.expect(t, "a b t", "")
	for _, step := range []struct {
		ixfr   []string
		labels string
	}{
		{[]string{"2", "1", "a NS ns", "2", "c NS ns", "c NS ns", "2"}, "b c t"},
		{[]string{"3", "2", "c NS ns", "b NS ns", "b NS ns", "3", "3"}, "t"},
		{[]string{"4", "3", "t TXT text", "4", "4"}, "t"}, // letter case tells texts apart
	} {
		p.Set(xfrtest.Script{Serial: step.ixfr[0], IXFR: step.ixfr})
		o.expect(t, step.labels, "")
	}
}

func TestAnAnswerToAnotherQuestionOrWithTCIsAFailure(t *testing.T) {
	const flags, name, qtype = 2, 13, 22
	for _, tc := range []struct {
		at    int
		flip  byte
		cause string
	}{{flags, 0x02, "truncated"}, {name, 1, "another question"}, {qtype, 1, "another question"}, {name, 'a' - 'A', ""}} {
		for message := range 3 {
			script := xfrtest.WholeZone("1", "a NS ns")
			script.Tamper = func(i int, wire []byte) {
				if i == message {
					wire[tc.at] ^= tc.flip
				}
			}
			follow(zone, upstreamOf(xfrtest.Start(t, "", script))).expect(t, map[bool]string{true: "a"}[tc.cause == ""], tc.cause)
		}
	}
}

func TestASerialThatGoesBackGetsOneWarning(t *testing.T) {
	p := xfrtest.Start(t, "", xfrtest.WholeZone("10", "new NS ns"))
	o := follow(zone, upstreamOf(p))
	o.expect(t, "new", "")
	p.Set(xfrtest.WholeZone("5", "old NS ns"))
	for _, want := range []int{1, 0} {
		o.expect(t, "old", "")
		if got := strings.Join(o.last.Warnings, "\n"); strings.Count(got, "went back from 10 to 5") != want {
			t.Errorf("got the warnings %q, want %d", got, want)
		}
	}
}

func TestAnUnsignedRefusalTakesNoLabelsAway(t *testing.T) {
	p, key := xfrtest.Start(t, "secret", xfrtest.WholeZone("1", "a NS ns")), testKey(t, "secret")
	upstream := upstreamOf(p)
	o := &owner{source: NewPrimary(zone, upstream, key, false)}
	o.expect(t, "a", "")
	p.Set(xfrtest.Script{})
	o.expect(t, "a", "REFUSED without a valid signature")
	if _, err := o.fetch(t); errors.Is(err, ErrNoZone) {
		t.Errorf("got %v", err)
	}
	reloaded := &owner{source: NewPrimary(zone, upstream, key, false)}
	reloaded.expect(t, "a", "")
}
