package live

import (
	"context"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
)

// A health follows the attempts to load one thing that some zones depend on. It
// counts each failure, and logs each cause once.
type health struct {
	log   Logger
	zones []*Zone
	// ofSource is set if the thing is the registered names.
	ofSource bool
	// failure and setback are the causes that were last logged.
	failure, setback string
}

// report takes the outcome of an attempt. One that was cut short by ctx says nothing.
func (h *health) report(ctx context.Context, err error) {
	wasFailing := h.failure != ""
	switch {
	case ctx.Err() != nil:
	case err == nil && wasFailing:
		h.log.Infof("Reload works again")
		h.failure = ""
		h.addFailing(-1)
	case err != nil:
		if !wasFailing {
			h.addFailing(1)
		}
		h.count()
		if err.Error() != h.failure {
			h.failure = err.Error()
			h.log.Errorf("%s: %s", h.consequence(), dnsname.Visible(h.failure))
		}
	}
}

func (h *health) consequence() string {
	if h.ofSource && h.zones[0].Snapshot().Loaded.IsZero() {
		return "The first load failed, so variants are not blocked yet"
	}
	return "Reload failed, keeping the last good data"
}

// reportSetback takes a failure that left the data current, or nil if there is none.
func (h *health) reportSetback(err error) {
	if err == nil {
		h.setback = ""
		return
	}
	h.count()
	if err.Error() != h.setback {
		h.setback = err.Error()
		h.log.Errorf("The registered names are up to date, but one attempt to get them failed: %s", dnsname.Visible(h.setback))
	}
}

func (h *health) count() {
	for _, z := range h.zones {
		z.Stats.ReloadFailures.Add(1)
	}
}

func (h *health) addFailing(n int32) {
	for _, z := range h.zones {
		z.failing.Add(n)
	}
}
