package xfr

import (
	"context"
	"errors"
	"fmt"

	"github.com/miekg/dns"
)

// Notify tells a secondary of a zone's new SOA (RFC 1996), and waits for its answer.
// It sends one datagram, so the caller must try again after an error.
func (c Client) Notify(ctx context.Context, soa Record) error {
	apex, _, err := dns.UnpackDomainName(soa.Owner, 0)
	if err != nil {
		return err
	}
	query := new(dns.Msg).SetNotify(apex)
	query.Answer = []dns.RR{&dns.RFC3597{
		Hdr: dns.RR_Header{Name: apex, Rrtype: soa.Type, Class: soa.Class, Ttl: soa.TTL}, Rdata: fmt.Sprintf("%x", soa.Data),
	}}
	err = c.exchange(ctx, "udp", query, answerTimeout, func(*message) (bool, error) { return true, nil })
	if refusal, ok := errors.AsType[rcodeError](err); ok && refusal.tsigError == 0 {
		return fmt.Errorf("it answered %s; check that it has the zone, and allows NOTIFY from our address", dns.RcodeToString[refusal.rcode])
	}
	return err
}
