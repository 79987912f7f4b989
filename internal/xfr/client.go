// Package xfr is the client of zone transfers (RFCs 1995 and 5936), with TSIG (RFC 8945).
package xfr

import (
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
	// answerTimeout is for connecting and for an SOA. silenceTimeout is for each
	// message of a transfer, and transferTimeout for all of it.
	answerTimeout   = 5 * time.Second
	silenceTimeout  = 15 * time.Second
	transferTimeout = time.Hour
)

// A Client asks one primary, over TCP. It does not use dns.Transfer, which stops
// an IXFR early across a wrap of the serial, and wants every message signed.
type Client struct {
	Address netip.AddrPort
	Key     *Key
}

// An RcodeError is an answer that says no.
type RcodeError struct{ Rcode, tsigError int }

func (e RcodeError) Error() string {
	switch {
	case e.tsigError == dns.RcodeBadTime:
		return "it answered BADTIME, so its clock and ours differ too much; correct the time on both servers"
	case e.tsigError != 0:
		return "it does not accept our key (" + dns.RcodeToString[e.tsigError] + "); give both servers the same name, algorithm and secret"
	case e.Rcode == dns.RcodeRefused || e.Rcode == dns.RcodeNotAuth:
		return "it answered " + dns.RcodeToString[e.Rcode] + "; check that it has the zone, and allows transfers to our address and key"
	}
	return fmt.Sprintf("it answered with rcode %d %s", e.Rcode, dns.RcodeToString[e.Rcode])
}

// exchange sends a query, and passes each message of the answer to take until
// that says it has the last. Until exchange returns nil, no message can be trusted.
func (c Client) exchange(ctx context.Context, query *dns.Msg, timeout time.Duration, take func(*dns.Msg) (last bool, err error)) error {
	ctx, cancel := context.WithTimeout(ctx, transferTimeout)
	defer cancel()
	conn, err := (&net.Dialer{Timeout: answerTimeout}).DialContext(ctx, "tcp", c.Address.String())
	if err != nil {
		return plainError(ctx, err)
	}
	defer conn.Close()
	defer context.AfterFunc(ctx, func() { _ = conn.Close() })()

	stream, signatures := dns.Conn{Conn: conn}, tsigStream{key: c.Key}
	query.RecursionDesired = false
	wire, err := signatures.sign(query)
	if err != nil {
		return err
	}
	_ = conn.SetDeadline(time.Now().Add(timeout))
	if _, err := stream.Write(wire); err != nil {
		return plainError(ctx, err)
	}
	for last := false; !last; {
		_ = conn.SetDeadline(time.Now().Add(timeout))
		wire, err := stream.ReadMsgHeader(nil)
		if err != nil {
			return plainError(ctx, err)
		}
		reply, err := unpackReply(wire, query)
		if err != nil {
			return err
		}
		if err := signatures.verify(wire, reply); err != nil {
			return err
		}
		last, err = take(reply)
		if err != nil {
			return err
		}
	}
	return signatures.finish()
}

func unpackReply(wire []byte, query *dns.Msg) (*dns.Msg, error) {
	reply := new(dns.Msg)
	if err := reply.Unpack(wire); err != nil {
		return nil, fmt.Errorf("it sent a malformed message: %w", err)
	}
	if reply.Id != query.Id || !reply.Response {
		return nil, errors.New("it sent a message that is not an answer to our query")
	}
	// A name that does not exist still tells which zone it would be in.
	if reply.Rcode == dns.RcodeSuccess || reply.Rcode == dns.RcodeNameError && query.Question[0].Qtype == dns.TypeSOA {
		return reply, nil
	}
	refusal := RcodeError{Rcode: reply.Rcode}
	if tsig := reply.IsTsig(); tsig != nil {
		refusal.tsigError = int(tsig.Error)
	}
	return nil, refusal
}

// ErrSilent means that the primary did not answer in time.
var ErrSilent = errors.New("it did not answer in time")

// plainError drops our own port from an error, which would make each one look new.
func plainError(ctx context.Context, err error) error {
	switch op, isOp := errors.AsType[*net.OpError](err); {
	case errors.Is(ctx.Err(), context.DeadlineExceeded):
		return fmt.Errorf("it did not finish within %s", transferTimeout)
	case ctx.Err() != nil:
		return ctx.Err()
	case errors.Is(err, os.ErrDeadlineExceeded), isOp && op.Timeout():
		return ErrSilent
	case errors.Is(err, io.EOF), errors.Is(err, io.ErrUnexpectedEOF):
		return errors.New("it closed the connection before the end of its answer")
	case isOp:
		return op.Err
	}
	return err
}
