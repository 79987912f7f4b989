package ledger

import (
	"bytes"
	"os"
	"testing"
	"time"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy"
)

func export(t *testing.T, path string, r *idnpolicy.Registry, dates map[string]time.Time, juniors Juniors) *Ledger {
	t.Helper()
	var text bytes.Buffer
	since := func(label string) int64 { return max(dates[label].Unix(), undated) }
	must(t, Export(&text, []DatedZone{{zone, r, since, juniors}}, start))
	must(t, os.WriteFile(path, text.Bytes(), 0o600))
	l, err := Read(path)
	must(t, err)
	return l
}

func TestJuniorComesAndIsReleased(t *testing.T) {
	l := open(t, newPath(t))
	expect(t, "a new ledger", l.Record(zone, registry(pata, kitab, kittab), start), nil)
	first := l.Record(zone, registry(pata, patta, kitab, kittab), start)
	expect(t, "another zone", l.Record("example.", registry(pata, patta), start), nil)
	expect(t, "an empty serial", l.Record(zone, registry(), start), nil)
	expect(t, "both are back", l.Record(zone, registry(pata, patta), start), Juniors{patta: pata})
	expect(t, "the senior is on hold", l.Record(zone, registry(patta), start), nil)
	expect(t, "the senior is back", l.Record(zone, registry(pata, patta), start), nil)
	expect(t, "what was returned earlier", first, Juniors{patta: pata})
}

func TestChangeThatDoesNotFitIsAWholeLoad(t *testing.T) {
	l := open(t, newPath(t))
	l.Record(zone, registry(pata), start)
	l.RecordChange(zone, registry(kitab), &Change{Added: []string{kitab}}, start) // says nothing of pata
	expect(t, "its look-alike comes as it returns", l.RecordChange(zone, registry(kitab, pata, patta), &Change{Added: []string{pata, patta}}, start), nil)
}

func TestNinetyDays(t *testing.T) {
	live := time.Now()
	every := func(step, n int) (times []time.Time) {
		for i := 1; i <= n; i++ {
			times = append(times, start.Add(days(i*step)))
		}
		return times
	}
	for name, c := range map[string]struct {
		left      time.Time
		loads     []time.Time
		forgotten bool
	}{
		"90 daily loads":                 {start, every(1, 90), false},
		"91 daily loads":                 {start, every(1, 91), true},
		"13 weekly loads":                {start, every(7, 13), true},
		"a jump of a year":               {start, every(365, 1), false},
		"91 quiet days in one process":   {live, []time.Time{live.Add(days(91))}, true},
		"a clock that was a week behind": {start, append(append(every(1, 85), start.Add(days(78))), start.Add(days(85))), false},
		"a clock that was in 1970":       {time.Unix(0, 0), every(1, 89), false},
		"a clock that was years ahead":   {start.Add(days(9000)), every(1, 92), true},
	} {
		l := open(t, newPath(t))
		l.Record(zone, registry(pata), c.left)
		l.Record(zone, registry(), c.left)
		for _, now := range c.loads {
			l.Record(zone, registry(patta), now)
		}
		want := Juniors{}
		if c.forgotten {
			want[pata] = patta
		}
		expect(t, name, l.Record(zone, registry(pata, patta), c.loads[len(c.loads)-1]), want)
	}
}

func TestExportedLabelWithNoDateIsNoSenior(t *testing.T) {
	dates := map[string]time.Time{kitab: start.Add(days(400))} // still older than all that comes later
	l := export(t, newPath(t), registry(pata, kitab), dates, Juniors{})
	expect(t, "look-alikes of both come", l.Record(zone, registry(pata, kitab, patta, kittab), start), Juniors{kittab: kitab})
}

func TestOrderHoldsOverARestartWithTheClockSetBack(t *testing.T) {
	path, policy := newPath(t), toyPolicies(t)[1].real // क and ग both block ख, but not each other
	l := open(t, path)
	l.Record(zone, registryUnder(policy, "ग"), start)
	must(t, l.Close())
	l, earlier := open(t, path), start.Add(-days(1))
	l.Record(zone, registryUnder(policy, "ग", "क"), earlier)
	expect(t, "the older blocker", l.Record(zone, registryUnder(policy, "ग", "क", "ख"), earlier), Juniors{ascii("ख"): ascii("ग")})
}
