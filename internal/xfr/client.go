// Package xfr is the client of zone transfers (RFCs 1995 and 5936), with TSIG (RFC 8945).
package xfr

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/netip"
	"os"
	"time"

	"github.com/miekg/dns"
)

const (
	// answerTimeout is for connecting and for a single answer, and transferTimeout for all of a transfer.
	answerTimeout   = 5 * time.Second
	transferTimeout = time.Hour
)

// silenceTimeout is for each message of a transfer. Tests shorten it.
var silenceTimeout = 15 * time.Second

// A Client asks one server. It does not use dns.Transfer, which stops an IXFR
// early across a wrap of the serial, and wants every message signed.
type Client struct {
	Address netip.AddrPort
	// Key signs what we send, and must sign the answers. It may be nil.
	Key *Key
	// Source is the address to send from. The zero value leaves it to the system.
	Source netip.Addr
}

// An rcodeError is an answer that says no.
type rcodeError struct {
	rcode, tsigError int
	// unproven is set if we have a key, and the answer is not signed with it. Anyone could have sent
	// it (RFC 8945, section 5.4), but real servers answer so too, for a key or a zone that they lack.
	unproven bool
}

func (e rcodeError) Error() string {
	switch {
	case e.tsigError == dns.RcodeBadTime:
		return "it answered BADTIME, so its clock and ours differ too much; correct the time on both servers"
	case e.tsigError != 0:
		return "it does not accept our key (" + dns.RcodeToString[e.tsigError] + "); give both servers the same name, algorithm and secret"
	case e.unproven:
		return "it answered " + dns.RcodeToString[e.rcode] + " without a valid signature; check that it has the zone and our key"
	case e.rcode == dns.RcodeRefused || e.rcode == dns.RcodeNotAuth:
		return "it answered " + dns.RcodeToString[e.rcode] + "; check that it has the zone, and allows transfers to our address and key"
	}
	return fmt.Sprintf("it answered with rcode %d %s", e.rcode, dns.RcodeToString[e.rcode])
}

// exchange sends a query, and passes each message of the answer to take until
// that says it has the last. Until exchange returns nil, no message can be trusted.
func (c Client) exchange(ctx context.Context, network string, query *dns.Msg, timeout time.Duration, take func(*message) (last bool, err error)) error {
	ctx, cancel := context.WithTimeout(ctx, transferTimeout)
	defer cancel()
	conn, err := c.dial(ctx, network)
	if err != nil {
		return plainError(ctx, err)
	}
	defer conn.Close()
	defer context.AfterFunc(ctx, func() { _ = conn.Close() })()

	stream, signatures := dns.Conn{Conn: conn}, tsigStream{key: c.Key}
	query.RecursionDesired = false
	sent, err := signatures.sign(query)
	if err != nil {
		return err
	}
	_ = conn.SetDeadline(time.Now().Add(timeout))
	if _, err := stream.Write(sent); err != nil {
		return plainError(ctx, err)
	}
	buffer := make([]byte, dns.MaxMsgSize)
	for last := false; !last; {
		_ = conn.SetDeadline(time.Now().Add(timeout))
		size, err := stream.Read(buffer)
		if err != nil {
			return plainError(ctx, err)
		}
		reply, err := parseReply(buffer[:size], sent)
		if err != nil {
			return err
		}
		unverified := signatures.verify(reply)
		if err := cmp.Or(refusal(reply, query, unverified != nil), unverified); err != nil {
			return err
		}
		last, err = take(reply)
		if err != nil {
			return err
		}
	}
	return signatures.finish()
}

func (c Client) dial(ctx context.Context, network string) (net.Conn, error) {
	dialer, source := net.Dialer{Timeout: answerTimeout}, netip.AddrPortFrom(c.Source, 0)
	switch {
	case !c.Source.IsValid():
	case network == "udp":
		dialer.LocalAddr = net.UDPAddrFromAddrPort(source)
	default:
		dialer.LocalAddr = net.TCPAddrFromAddrPort(source)
	}
	return dialer.DialContext(ctx, network, c.Address.String())
}

// refusal returns an rcodeError if the reply says no.
func refusal(reply *message, query *dns.Msg, unproven bool) error {
	// A name that does not exist still tells which zone it would be in.
	if reply.rcode == dns.RcodeSuccess || reply.rcode == dns.RcodeNameError && query.Question[0].Qtype == dns.TypeSOA {
		return nil
	}
	err := rcodeError{rcode: reply.rcode, unproven: unproven}
	if reply.tsig != nil {
		err.tsigError = int(reply.tsig.Error)
	}
	return err
}

var errSilent = errors.New("it did not answer in time")

// plainError drops our own port from an error, which would make each one look new.
func plainError(ctx context.Context, err error) error {
	switch op, isOp := errors.AsType[*net.OpError](err); {
	case errors.Is(ctx.Err(), context.DeadlineExceeded):
		return fmt.Errorf("it did not finish within %s", transferTimeout)
	case ctx.Err() != nil:
		return ctx.Err()
	case errors.Is(err, os.ErrDeadlineExceeded), isOp && op.Timeout():
		return errSilent
	case errors.Is(err, io.EOF), errors.Is(err, io.ErrUnexpectedEOF):
		return errors.New("it closed the connection before the end of its answer")
	case isOp:
		return op.Err
	}
	return err
}
