package seniority

import (
	"maps"
	"testing"
	"time"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy"
)

// Under Dogri, these two block each other.
const pata, patta = "xn--h2bl5d", "xn--h2baq6f7c"

var start = time.Date(2026, 1, 1, 12, 0, 0, 0, time.UTC)

func days(n int) time.Duration { return time.Duration(n) * 24 * time.Hour }

func registry(labels ...string) *idnpolicy.Registry {
	b := idnpolicy.NewBuilder(idnpolicy.Dogri())
	for _, label := range labels {
		_, _ = b.Add(label, 0) // invalid labels are registered too
	}
	return b.Build()
}

func TestDoubtfulDatesMakeNoJuniors(t *testing.T) {
	midnight := start.Truncate(days(1))
	for name, c := range map[string]struct {
		older, newer time.Time
		want         Juniors
	}{
		"two days":             {midnight, midnight.Add(days(1)), Juniors{patta: pata}},
		"two times of one day": {start, start.Add(time.Second), Juniors{patta: pata}},
		"a day and a time":     {midnight, start, nil},
		"early in India":       {midnight.Add(-4 * time.Hour), midnight, nil},
		"late in America":      {midnight, midnight.Add(28 * time.Hour), nil},
		"the morning before":   {midnight.Add(-15 * time.Hour), midnight, Juniors{patta: pata}},
		"the evening after":    {midnight, midnight.Add(42 * time.Hour), Juniors{patta: pata}},
		"one time":             {start, start, nil},
		"no date":              {time.Time{}, start, nil},
		"the epoch":            {time.Unix(0, 0), start, nil},
		"the end of time":      {start, time.Date(9999, 12, 31, 0, 0, 0, 0, time.UTC), nil},
	} {
		var dates List
		dates.Add(pata, Registration{Created: Date(c.older)})
		dates.Add(patta, Registration{Created: Date(c.newer)})
		r := registry(pata, patta)
		if got := dates.Rank(r).Juniors(r.Contains); !maps.Equal(got, c.want) {
			t.Errorf("%s: the juniors are %v, want %v", name, got, c.want)
		}
	}
}
