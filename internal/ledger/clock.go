package ledger

import "time"

const (
	day = 24 * 60 * 60
	// grace is how many seconds a label that left is remembered.
	grace = 90 * day
	// longestStep lets a weekly export count in full. A longer step of the wall
	// clock cannot be told from a wrong clock.
	longestStep = 8 * day
	// lastTime is the end of the year 9999, the last that the file can hold.
	lastTime = 253402300799
)

// A clock counts the time that has surely passed for a zone. Where it errs, it
// counts too little, so that a label is remembered for longer.
type clock struct {
	// wall is the latest time that was counted, in Unix seconds.
	wall int64
	age  time.Duration
	// reading is the last time given in this process, if it was monotonic.
	reading time.Time
}

func unixTime(t time.Time) int64 { return min(max(t.Unix(), 1), lastTime) }

func (c clock) seconds() int64 { return int64(c.age / time.Second) }

// at returns the clock as it stands at now.
func (c clock) at(now time.Time) clock {
	wall := unixTime(now)
	// A clock that went back must catch up before it counts again, but one that
	// was once years ahead must not stop the count for years.
	next := clock{wall: wall, age: c.age}
	if wall < c.wall && c.wall <= wall+grace {
		next.wall = c.wall
	}
	if now != now.Round(0) { // only == sees the monotonic reading that Round strips
		next.reading = now
	}
	switch step := wall - c.wall; {
	case !c.reading.IsZero() && !next.reading.IsZero():
		if now.Before(c.reading) { // two callers overtook each other
			next.reading = c.reading
		}
		next.age += next.reading.Sub(c.reading)
	case c.wall != 0 && 0 < step && step <= longestStep:
		next.age += time.Duration(step) * time.Second
	}
	return next
}
