package zonefile

import (
	"fmt"
	"regexp"
	"strings"

	"github.com/miekg/dns"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/textfile"
)

// What dig and kdig write around the records of a transfer.
var (
	transferStarts    = regexp.MustCompile(`^; <<>> DiG .*[ =](?i:axfr|ixfr=\d+)( |$)|^;; [AI]XFR for `)
	transferEnds      = regexp.MustCompile(`^;; (?:XFR size:|Received \d+ B \(\d+ messages,) (\d+) records`)
	transferFails     = regexp.MustCompile(`^; Transfer failed\.|^;; (communications error|no servers could be reached|connection timed out|Connection to .* failed|ERROR: )`)
	transferFailsTSIG = regexp.MustCompile(`^;; (Couldn't verify signature|WARNING -- Some TSIG could not be validated|WARNING: reply verification)`)
)

func isAboutTransfer(comment string) bool {
	return transferStarts.MatchString(comment) || transferFails.MatchString(comment) || transferFailsTSIG.MatchString(comment)
}

// A transfer follows a zone file to see whether it is a saved zone transfer, and
// whether that is whole: it ends with the SOA that it began with (RFC 5936, section 2.2).
type transfer struct {
	// announced is set from the tool's opening comment until the first record.
	announced textfile.Place
	// soa is the last SOA, and records counts those that came after it.
	soa     Record
	records int
	// open is set while a closing SOA is due. retrying is set if the tool has lost
	// the connection since, so that the next SOA starts the transfer again.
	open, retrying bool
	// failure is what the tool reported, unless a later attempt has succeeded.
	failure error
	// fatal is a failure that no later attempt makes good.
	fatal error
	last  textfile.Place
	// byTool is set once a tool has announced a transfer.
	byTool bool
}

func (t *transfer) readComment(place textfile.Place, text string) {
	if !strings.HasPrefix(text, ";; ") && !strings.HasPrefix(text, "; <<>>") && !strings.HasPrefix(text, "; Transfer") {
		return
	}
	report := textfile.Quote(strings.TrimLeft(text, "; "))
	switch {
	case transferStarts.MatchString(text):
		if t.announced.Line > 0 && t.fatal == nil {
			t.fatal = t.finish() // the transfer before this one brought nothing
		}
		t.announced, t.retrying, t.byTool = place, t.open, true
	case transferFailsTSIG.MatchString(text) && t.fatal == nil:
		t.fatal = place.Errorf("the zone transfer failed its TSIG check (%s); check the key, and transfer the zone again", report)
	case transferFails.MatchString(text) && t.failure == nil:
		t.failure, t.retrying = place.Errorf("the zone transfer failed (%s); transfer the zone again", report), true
		if t.records > 0 && t.soa.Type != 0 {
			t.failure = place.Errorf("the zone transfer failed (%s) and has no closing SOA record, so names are missing; transfer the zone again", report)
		}
	case transferFails.MatchString(text):
		t.retrying = true
	}
	// kdig counts the records even of a transfer that broke off. Any other count than
	// ours means dig +onesoa, or a whole transfer that somebody has edited since.
	if end := transferEnds.FindStringSubmatch(text); end != nil && t.records > 0 && number(end[1]) != int64(t.records)+1 {
		t.open = false
	}
}

// isInZone reports whether a record is part of the zone. The closing SOA and the
// TSIG of each message are not.
func (t *transfer) isInZone(r *Record) (bool, error) {
	if r.Type == dns.TypeTSIG {
		return false, nil
	}
	announced := t.announced.Line > 0
	t.announced = textfile.Place{}
	if r.Type != dns.TypeSOA {
		t.records, t.last = t.records+1, r.Place
		return true, nil
	}
	repeated := r.Owner == t.soa.Owner && r.serial == t.soa.serial
	switch {
	case r.Owner == t.soa.Owner && !repeated && t.records == 0 && t.soa.Line > 0:
		return false, r.Errorf("this is an incremental transfer (IXFR), which has only the changes to a zone; transfer the whole zone with AXFR")
	case t.open && !repeated && r.Owner == t.soa.Owner && !t.retrying && !announced:
		t.open = false // somebody has raised the serial at the top
		return false, nil
	case t.open && !repeated:
		return false, t.finish()
	case repeated && (t.retrying || announced):
		t.open, t.retrying, t.records = true, false, 0
	case repeated:
		t.open, t.failure, t.records, t.soa.Line = false, nil, 0, 0
	default:
		t.soa, t.records, t.open, t.retrying = *r, 0, announced || t.failure != nil, false
	}
	t.last = r.Place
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
	case t.fatal != nil:
		return t.fatal
	case t.failure != nil:
		return t.failure
	case t.open:
		return t.last.Errorf("the zone transfer has no closing SOA record, so names are missing; " +
			"transfer the whole zone again with AXFR, or, if you have edited the file, remove the first comments of dig or kdig")
	case t.announced.Line > 0:
		return t.announced.Errorf("the zone transfer failed: it has no records; transfer the zone again")
	}
	return nil
}

// restoreALabels undoes a tool's display of names. Octets that really are above
// 0x7F it writes as escapes.
func restoreALabels(fields []string) {
	for i, field := range fields {
		if !dnsname.IsASCII(field) && dnsname.EndsInSeparator(field) && !strings.Contains(field, `"`) {
			fields[i] = dnsname.FromDisplay(field)
		}
	}
}
