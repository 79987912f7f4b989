package live

import (
	"context"
	"errors"
	"time"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/source"
)

// A source that is awaited or failing is tried again after firstRetry. After a
// failure the wait doubles each time, up to lastRetry.
const (
	firstRetry = 100 * time.Millisecond
	lastRetry  = 10 * time.Second
)

// every calls do at each interval until ctx ends. An interval of 0 means never.
func every(ctx context.Context, interval time.Duration, do func(context.Context)) {
	for ticks := time.Tick(interval); ; {
		select {
		case <-ctx.Done():
			return
		case <-ticks:
			do(ctx)
		}
	}
}

// follow refreshes a follower at once, at each interval, and when its source or its
// rules call for it, until ctx ends.
func follow(ctx context.Context, f *follower, interval time.Duration) {
	s := schedule{ticks: time.Tick(interval), rulesChanged: f.publisher.listen(), backoff: firstRetry}
	if notifier, ok := f.source.(source.Notified); ok {
		s.notified = notifier.Notified()
	}
	for byNotification := false; ctx.Err() == nil; byNotification = s.wait(ctx, f) {
		began := time.Now()
		rest, err := f.refresh(ctx)
		if err != nil {
			rest = max(rest, time.Since(began)) // or a transfer that fails late could run all the time
		}
		if byNotification {
			s.rested = time.After(max(rest, source.MinRest))
		}
		s.planRetry(err)
	}
}

// A schedule is the reasons for a follower's next refresh. A nil channel is no reason.
type schedule struct {
	ticks, retry           <-chan time.Time
	notified, rulesChanged <-chan struct{}
	// rested holds notifications back until it delivers.
	rested  <-chan time.Time
	backoff time.Duration
}

// planRetry leaves a broken file for the next tick: only a person can mend that.
func (s *schedule) planRetry(err error) {
	switch {
	case err == nil, errors.Is(err, source.ErrNoZone), s.notified == nil:
		s.retry, s.backoff = nil, firstRetry
	case errors.Is(err, source.ErrNotYet):
		s.retry = time.After(firstRetry)
	default:
		s.retry, s.backoff = time.After(s.backoff), min(2*s.backoff, lastRetry)
	}
}

// wait returns when a refresh is due, and reports whether a notification is why.
func (s *schedule) wait(ctx context.Context, f *follower) (byNotification bool) {
	for {
		notified := s.notified
		if s.rested != nil {
			notified = nil
		}
		select {
		case <-s.rested:
			s.rested = nil
		case <-s.rulesChanged:
			if f.followRules() {
				return false
			}
		case <-notified:
			return true
		case <-s.ticks:
			return false
		case <-s.retry:
			return false
		case <-ctx.Done():
			return false
		}
	}
}
