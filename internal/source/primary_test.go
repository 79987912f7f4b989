package source

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"net/netip"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/xfr/xfrtest"
)

func TestEveryFormOfAnswerToAnIXFR(t *testing.T) {
	next := xfrtest.WholeZone("12", "b NS ns", "c NS ns")
	for name, tc := range map[string]struct {
		xfrtest.Script
		labels, asked, cause string
	}{
		"one step":                {next.WithIXFR("12", "10", "a NS ns", "x.a A 192.0.2.1", "12", "c NS ns", "12"), "b c", "IXFR", ""},
		"two steps":               {next.WithIXFR("12", "10", "11", "d NS ns", "11", "d NS ns", "12", "c NS ns", "12"), "a b c", "IXFR", ""},
		"glue keeps the label":    {next.WithIXFR("12", "10", "a NS ns", "12", "12"), "a b", "IXFR", ""},
		"case and TTL may differ": {next.WithIXFR("12", "10", "B 5 NS NS", "12", "12"), "a", "IXFR", ""},
		"NSEC3 and RRSIG": {next.WithIXFR("12", "10", "12", "h NSEC3 1 1 0 - 0p9mhaveqvm6t7vbl5lop2u3t2rp3tom NS",
			"h RRSIG NSEC3 13 2 60 20300101000000 20200101000000 1 example. AAAA", "12"), "a b", "IXFR", ""},
		"the whole zone":           {next.WithIXFR(next.AXFR...), "b c", "IXFR", ""},
		"an empty zone":            {next.WithIXFR("12", "12"), "b c", "IXFR AXFR", ""},
		"not offered":              {next, "b c", "IXFR AXFR", ""},
		"only the old SOA":         {next.WithIXFR("10"), "b c", "IXFR AXFR", ""},
		"from another serial":      {next.WithIXFR("12", "9", "12", "z NS ns", "12"), "b c", "IXFR AXFR", ""},
		"a step is missing":        {next.WithIXFR("12", "10", "11", "z NS ns", "5", "12", "12"), "b c", "IXFR AXFR", ""},
		"deletes an unknown label": {next.WithIXFR("12", "10", "z NS ns", "12", "12"), "b c", "IXFR AXFR", ""},
		"deletes another record":   {next.WithIXFR("12", "10", "b NS other", "12", "12"), "b c", "IXFR AXFR", ""},
		"cut, and so is the AXFR": {xfrtest.Script{Serial: "12", IXFR: []string{"12", "10", "b NS ns", "12"}, AXFR: []string{"12", "c NS ns"}},
			"a b", "IXFR AXFR", "closed the connection"},
		"ends with another SOA": {xfrtest.Script{Serial: "12", AXFR: []string{"12", "c NS ns", "13"}}, "a b", "IXFR AXFR", "does not end with the SOA"},
		"starts with no SOA":    {xfrtest.Script{Serial: "12", AXFR: []string{"c NS ns", "12"}}, "a b", "IXFR AXFR", "does not start with"},
		"an old zone":           {xfrtest.Script{Serial: "12", AXFR: []string{"9", "@ NS ns", "9"}}, "a b", "IXFR AXFR", "older serial"},
	} {
		t.Run(name, func(t *testing.T) {
			p := xfrtest.Start(t, "", xfrtest.WholeZone("10", "a NS ns", "x.a A 192.0.2.1", "b NS ns"))
			o := follow(zone, upstreamOf(p))
			o.expect(t, "a b", "")
			o.expect(t, "a b", "")
			if got := p.Asked(); got != "AXFR" || o.last.Moved {
				t.Errorf("for one serial it asked for %q", got)
			}
			p.Set(tc.Script)
			o.expect(t, tc.labels, tc.cause)
			if got := p.Asked(); got != tc.asked {
				t.Errorf("it asked for %q, want %q", got, tc.asked)
			}
		})
	}
}

func TestASerialThatWraps(t *testing.T) {
	p := xfrtest.Start(t, "", xfrtest.WholeZone("4294967295", "a NS ns"))
	o := follow(zone, upstreamOf(p))
	o.expect(t, "a", "")
	p.Set(xfrtest.Script{Serial: "1", IXFR: []string{"1", "4294967295", "0", "b NS ns", "0", "1", "c NS ns", "1"}})
	o.expect(t, "a b c", "")
	if *o.last.Serial != 1 || o.last.Whole {
		t.Errorf("got %+v", o.last)
	}
}

func TestGoingBackNeedsEveryPrimary(t *testing.T) {
	first, second := xfrtest.Start(t, "", xfrtest.WholeZone("10", "new NS ns")), xfrtest.Start(t, "", xfrtest.WholeZone("10", "new NS ns"))
	o := follow(zone, upstreamOf(first, second))
	o.expect(t, "new", "")
	first.Set(xfrtest.WholeZone("5", "old NS ns"))
	o.expect(t, "new", "")
	for _, other := range []xfrtest.Script{{}, xfrtest.WholeZone("6", "other NS ns")} {
		second.Set(other)
		o.expect(t, "new", "not every primary has that serial")
	}
	second.Set(xfrtest.WholeZone("5", "old NS ns"))
	o.expect(t, "old", "")
}

func TestTheNextPrimaryStandsIn(t *testing.T) {
	first := xfrtest.Start(t, "", xfrtest.Script{Serial: "1", AXFR: []string{"1", "half NS ns"}})
	second := xfrtest.Start(t, "", xfrtest.WholeZone("1", "a NS ns"))
	o := follow(zone, upstreamOf(first, second))
	o.expect(t, "a", "")
	if o.last.Setback == nil || !strings.Contains(o.last.Setback.Error(), first.Address.String()) {
		t.Errorf("the cut transfer was reported as %v", o.last.Setback)
	}
	second.Set(xfrtest.WholeZone("2", "b NS ns"))
	o.expect(t, "b", "")
}

func TestAFailureReadsTheSameEachTime(t *testing.T) {
	o := follow(zone, upstreamOf(xfrtest.Start(t, "", xfrtest.Script{Serial: "1", AXFR: []string{"1"}})))
	_, first := o.fetch(t)
	if _, again := o.fetch(t); first == nil || fmt.Sprint(again) != first.Error() {
		t.Errorf("got %v, and then %v", first, again)
	}
}

func TestAHangingPrimaryDoesNotOutlastTheContext(t *testing.T) {
	o := follow(zone, upstreamOf(xfrtest.Start(t, "", xfrtest.Script{Hang: true})))
	ctx, cancel := context.WithCancel(t.Context())
	time.AfterFunc(10*time.Millisecond, cancel)
	if _, err := o.source.Fetch(ctx, true, o); err == nil || !strings.Contains(err.Error(), context.Canceled.Error()) {
		t.Errorf("got %v", err)
	}
}

func TestAZoneThatIsNotExpectedMayBeRefused(t *testing.T) {
	upstream := upstreamOf(xfrtest.Start(t, "", xfrtest.Script{}))
	for _, expected := range []bool{true, false} {
		o := &owner{source: NewPrimary(zone, upstream, nil, expected)}
		if _, err := o.fetch(t); err == nil || errors.Is(err, ErrNoZone) == expected {
			t.Errorf("expected %t: got %v", expected, err)
		}
	}
}

func TestOneTransferServesAZoneAndItsPartAndTheNextCorefile(t *testing.T) {
	p := xfrtest.Start(t, "", xfrtest.WholeZone("1", "a NS ns", "x.gov NS ns"))
	upstream := upstreamOf(p)
	top, part := follow(zone, upstream), follow("gov."+zone, upstream)
	part.expect(t, "x", "")
	top.expect(t, "a gov", "")
	reloaded := follow(zone, upstream)
	p.Set(xfrtest.Script{Hang: true})
	reloaded.expect(t, "a gov", "")

	p.Set(xfrtest.Script{Serial: "2", IXFR: []string{"2", "1", "x.gov NS ns", "2", "y.gov NS ns", "b NS ns", "2"}})
	top.expect(t, "a b gov", "")
	part.expect(t, "y", "")
	reloaded.expect(t, "a b gov", "")
	if got := p.Asked(); got != "AXFR IXFR" || reloaded.last.Whole {
		t.Errorf("it asked for %q, and gave %+v", got, reloaded.last)
	}
}

func TestOnlyAPrimaryCanNotify(t *testing.T) {
	p := NewPrimary("gov."+zone, NewUpstream([]netip.AddrPort{netip.MustParseAddrPort("192.0.2.1:5353")}), nil, true)
	for notify, want := range map[string]bool{
		"EXAMPLE. 192.0.2.1": true, "gov.example. ::ffff:192.0.2.1": true, "example. 192.0.2.2": false, "other. 192.0.2.1": false,
	} {
		name, from, _ := strings.Cut(notify, " ")
		if got := p.Notify(name, netip.MustParseAddr(from)); got != want || (len(p.Notified()) == 1) != want {
			t.Errorf("%s: got %t", notify, got)
		}
		if want {
			<-p.Notified()
		}
	}
}

// The second owner looks in seldom, and at times is further behind than the journal reaches.
func TestAnyRunOfChangesGivesTheLabelsOfTheZone(t *testing.T) {
	random := rand.New(rand.NewPCG(1995, 0))
	p := xfrtest.Start(t, "", xfrtest.WholeZone("0"))
	upstream := upstreamOf(p)
	eager, lazy, present := follow(zone, upstream), follow(zone, upstream), map[string]bool{}
	eager.expect(t, "", "")
	for serial := 1; serial <= 300; serial++ {
		var deleted, added []string
		for _, n := range random.Perm(36)[:random.IntN(6)] {
			line := fmt.Sprintf("h%d.l%d A 192.0.2.%d", n%2, n/3, n%3)
			if present[line] {
				deleted = append(deleted, line)
				delete(present, line)
			} else {
				added, present[line] = append(added, line), true
			}
		}
		from, to := strconv.Itoa(serial-1), strconv.Itoa(serial)
		p.Set(xfrtest.Script{Serial: to, IXFR: slices.Concat([]string{to, from}, deleted, []string{to}, added, []string{to})})
		labels := map[string]bool{}
		for line := range present {
			labels[strings.Fields(line)[0][3:]] = true
		}
		want := strings.Join(slices.Sorted(maps.Keys(labels)), " ")
		eager.expect(t, want, "")
		if serial%7 == 0 && (serial < 100 || serial > 200) {
			lazy.expect(t, want, "")
		}
	}
}

func TestGlueBeneathADelegationIsMarked(t *testing.T) {
	p := xfrtest.Start(t, "", xfrtest.WholeZone("1", "gov NS ns.x.gov", "ns.x.gov A 192.0.2.1"))
	upstream := upstreamOf(p)
	top, listed := follow(zone, upstream), follow("gov."+zone, upstream)
	expect := func(o *owner, labels string, delegated bool) {
		t.Helper()
		if o.expect(t, labels, ""); o.last.Delegated != delegated || !o.last.Moved {
			t.Errorf("got %+v", o.last)
		}
	}
	expect(top, "gov", false)
	expect(listed, "x", true)
	p.Set(xfrtest.Script{Serial: "2", IXFR: []string{"2", "1", "2", "ns.y.gov A 192.0.2.1", "2"}})
	expect(listed, "x y", true)
	p.Set(xfrtest.WholeZone("3", "z.gov NS ns").WithIXFR("3", "2", "gov NS ns.x.gov", "3", "3"))
	expect(listed, "z", false)
}
