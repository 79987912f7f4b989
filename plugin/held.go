package plugin

import (
	"iter"
	"slices"
	"time"

	"github.com/miekg/dns"
)

// A heldTransfer is a writer that keeps the messages of a transfer back, so that
// all of it can be judged before any goes out. The records stay the backend's.
type heldTransfer struct {
	dns.ResponseWriter
	messages []*dns.Msg
	// timersOnlyFrom is the index of the first message whose TSIG covers only the timers, or 0.
	timersOnlyFrom int
}

// WriteMsg implements dns.ResponseWriter.
func (t *heldTransfer) WriteMsg(m *dns.Msg) error {
	t.messages = append(t.messages, m)
	return nil
}

// TsigTimersOnly implements dns.ResponseWriter. Passed on now, it would spoil the
// signature of the first message.
func (t *heldTransfer) TsigTimersOnly(on bool) {
	if on && t.timersOnlyFrom == 0 {
		t.timersOnlyFrom = len(t.messages)
	}
}

func (t *heldTransfer) records() iter.Seq[dns.RR] {
	return func(yield func(dns.RR) bool) {
		for _, m := range t.messages {
			for _, rr := range m.Answer {
				if !yield(rr) {
					return
				}
			}
		}
	}
}

// form counts the records, and reports whether they are a whole zone: an SOA
// first and last, and none in between.
func (t *heldTransfer) form() (records int, whole bool) {
	var soas []int
	for rr := range t.records() {
		if rr.Header().Rrtype == dns.TypeSOA {
			soas = append(soas, records)
		}
		records++
	}
	return records, slices.Equal(soas, []int{0, records - 1})
}

// send writes the messages without the records that drop picks.
func (t *heldTransfer) send(drop func(dns.RR) bool) error {
	for i, m := range t.messages {
		if i > 0 && i == t.timersOnlyFrom {
			t.ResponseWriter.TsigTimersOnly(true)
		}
		out := *m
		out.Answer = slices.DeleteFunc(slices.Clone(m.Answer), drop)
		if len(out.Answer) == 0 && i > 0 {
			continue
		}
		if tsig := out.IsTsig(); tsig != nil {
			tsig.TimeSigned = uint64(time.Now().Unix()) // the wait for the registry may have been long
		}
		if err := t.ResponseWriter.WriteMsg(&out); err != nil {
			return err
		}
	}
	return nil
}
