// Package wakeup lets one goroutine tell another that there is work, without waiting for it.
package wakeup

// A Signal delivers one value for any number of Sends since the last was received.
type Signal chan struct{}

// New returns a Signal that has not been sent.
func New() Signal { return make(Signal, 1) }

// Send never blocks.
func (s Signal) Send() {
	select {
	case s <- struct{}{}:
	default:
	}
}
