package lists

import (
	"fmt"
	"regexp"
	"strings"

	"github.com/miekg/dns"
)

// What dig and kdig write around the records of a transfer.
var (
	transferStarts = regexp.MustCompile(`^; <<>> DiG .*[ =](?i:axfr|ixfr=\d+)( |$)|^;; [AI]XFR for `)
	transferEnds   = regexp.MustCompile(`^;; XFR size: |^;; Received \d+ B \(\d+ messages`)
	transferFails  = regexp.MustCompile(`^; Transfer failed\.|^;; (communications error|no servers could be reached|connection timed out|Connection to .* failed|ERROR: )`)
	transferForged = regexp.MustCompile(`^;; (Couldn't verify signature|WARNING -- Some TSIG could not be validated|WARNING: reply verification)`)
)

func isAboutTransfer(comment string) bool {
	return transferStarts.MatchString(comment) || transferFails.MatchString(comment) || transferForged.MatchString(comment)
}

// A transfer follows a zone file to see whether it is a saved zone transfer, and
// whether that is whole: it ends with the SOA that it began with (RFC 5936, section 2.2).
type transfer struct {
	// announced is set from the tool's opening comment until the first record.
	announced Place
	// soa is the last SOA, and records counts those that came after it.
	soa     Record
	records int
	// open is set while a closing SOA is due. retrying is set if the tool has lost
	// the connection since, so that the next SOA starts the transfer again.
	open, retrying bool
	// failure is what the tool reported, unless a later attempt has succeeded.
	failure, forgery error
	last             Place
}

func (t *transfer) readComment(place Place, text string) {
	if !strings.HasPrefix(text, ";; ") && !strings.HasPrefix(text, "; <<>>") && !strings.HasPrefix(text, "; Transfer") {
		return
	}
	report := quote(strings.TrimLeft(text, "; "))
	switch {
	case transferStarts.MatchString(text):
		t.announced, t.retrying = place, t.open
	case transferForged.MatchString(text) && t.forgery == nil:
		t.forgery = place.errorf("the zone transfer failed its TSIG check (%s); check the key, and transfer the zone again", report)
	case transferFails.MatchString(text) && t.failure == nil:
		t.failure, t.retrying = place.errorf("the zone transfer failed (%s); transfer the zone again", report), true
		if t.records > 0 && t.soa.Type != 0 {
			t.failure = place.errorf("the zone transfer failed (%s) and has no closing SOA record, so names are missing; transfer the zone again", report)
		}
	case transferFails.MatchString(text):
		t.retrying = true
	case transferEnds.MatchString(text) && t.records > 0:
		t.open = false // somebody has removed the closing SOA of a whole transfer
	}
}

// admit reports whether a record is part of the zone. The closing SOA and the
// TSIG of each message are not.
func (t *transfer) admit(r *Record) (bool, error) {
	if r.Type == dns.TypeTSIG {
		return false, nil
	}
	announced := t.announced.Line > 0
	t.announced, t.last = Place{}, r.Place
	if r.Type != dns.TypeSOA {
		t.records++
		return true, nil
	}
	repeated := r.Owner == t.soa.Owner && r.serial == t.soa.serial
	switch {
	case r.Owner == t.soa.Owner && !repeated && t.records == 0 && t.soa.Line > 0:
		return false, r.errorf("this is an incremental transfer (IXFR), which has only the changes to a zone; transfer the whole zone with AXFR")
	case t.open && !repeated:
		return false, t.finish()
	case repeated && (t.retrying || announced):
		t.open, t.retrying, t.records = true, false, 0
	case repeated:
		t.open, t.failure, t.records, t.soa.Line = false, nil, 0, 0
	default:
		t.soa, t.records, t.open, t.retrying = *r, 0, announced || t.failure != nil, false
	}
	return !repeated, nil
}

// explain adds the likely cause to an error in a record.
func (t *transfer) explain(err error) error {
	if t.open {
		return fmt.Errorf("%w (this is a zone transfer, and no closing SOA record has come)", err)
	}
	return err
}

// finish returns an error unless every transfer so far is whole.
func (t *transfer) finish() error {
	switch {
	case t.forgery != nil:
		return t.forgery
	case t.failure != nil:
		return t.failure
	case t.open:
		return t.last.errorf("the zone transfer has no closing SOA record, so names are missing; transfer the whole zone again with AXFR")
	case t.announced.Line > 0:
		return t.announced.errorf("the zone transfer failed: it has no records; transfer the zone again")
	}
	return nil
}
