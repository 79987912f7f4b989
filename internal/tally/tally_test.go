package tally

import (
	"cmp"
	"maps"
	"os"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/testenv"
)

func TestMain(m *testing.M) {
	testenv.SeedProperties("300")
	os.Exit(m.Run())
}

func TestARankingKeepsItsPromises(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		capacity := rapid.IntRange(1, 30).Draw(t, "capacity")
		stream := rapid.SliceOfN(rapid.OneOf(rapid.IntRange(0, 2), rapid.IntRange(0, 500)), 50, 300).Draw(t, "stream")
		ranking, truth := NewRanking[int](capacity), map[int]int{}
		for _, key := range stream {
			ranking.Add(key)
			truth[key]++
		}
		top, counted := ranking.Top(len(stream), cmp.Compare), map[int]int{}
		if len(top) > capacity || ranking.Estimated() != (len(truth) > capacity) || !slices.IsSortedFunc(top, func(a, b Ranked[int]) int { return b.Count - a.Count }) {
			t.Fatalf("got %v, estimated: %t", top, ranking.Estimated())
		}
		for _, r := range top {
			if counted[r.Key] = r.Count; r.Count > truth[r.Key] || !ranking.Estimated() && r.Count != truth[r.Key] {
				t.Errorf("got %+v, but the true count is %d", r, truth[r.Key])
			}
		}
		for key, count := range truth {
			if count-counted[key] > 2*len(stream)/capacity {
				t.Errorf("%d came %d times, but is counted %d times", key, count, counted[key])
			}
		}
	})
}

func TestATimelineIsBoundedAndLosesNothing(t *testing.T) {
	start := time.Date(1971, 1, 1, 0, 0, 0, 0, time.UTC)
	for gap, wantStep := range map[time.Duration]time.Duration{
		time.Millisecond: time.Second, time.Second: 15 * time.Second, time.Minute: 15 * time.Minute, 112 * time.Hour: 28 * 24 * time.Hour,
	} {
		var timeline Timeline
		timeline.Add(time.Time{}, Counts{Queries: 1})
		want := map[time.Time]Counts{}
		for i := range 10000 {
			at := start.Add(time.Duration(i*7919%10000) * gap)
			timeline.Add(at, Counts{3, 2, 1})
			period := time.Unix(at.Unix()-at.Unix()%int64(wantStep.Seconds()), 0).UTC()
			n := want[period].Registered + 1
			want[period] = Counts{3 * n, 2 * n, n}
		}
		if got := maps.Collect(timeline.Periods()); !maps.Equal(got, want) || timeline.Step() != wantStep || len(got) > maxPeriods {
			t.Errorf("gap %v: got %d periods of %v, want %d of %v", gap, len(got), timeline.Step(), len(want), wantStep)
		}
	}
}
