package ledger

import "github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy"

// Recorded returns those of the recorded juniors that r has beside a senior which
// still blocks them. Unlike Preview it takes no label of r for a new arrival, so
// r need not come from the source that the ledger follows.
func (l *Ledger) Recorded(zone string, r *idnpolicy.Registry) Juniors {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	h := l.zones[zone]
	if h == nil {
		return Juniors{}
	}
	return h.juniors(r, h.rule(r, changesOf(r, nil), h.clock, true))
}
