package plugin

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net/netip"
	"strings"
	"time"

	clog "github.com/coredns/coredns/plugin/pkg/log"
	"github.com/coredns/coredns/plugin/transfer"
	"github.com/coredns/coredns/plugin/tsig"
	"github.com/coredns/coredns/request"
	"github.com/miekg/dns"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/relay"
)

// A secondary has this long to take one message, and all of a transfer.
var (
	messageTimeout  = 30 * time.Second
	transferTimeout = time.Hour
)

// A fieldLogger is the plugin's log, with lines of fields that no rate limits.
type fieldLogger struct{ clog.P }

// Fields implements relay.Logger.
func (fieldLogger) Fields(message string, fields ...slog.Attr) { logFields(message, fields...) }

// secondaries returns who the block's transfer plugin gives a zone to.
func (b *block) secondaries(zone string) (relay.Secondaries, error) {
	var found relay.Secondaries
	for _, host := range b.listenHosts {
		if address, err := netip.ParseAddr(host); err == nil {
			found.Bound = append(found.Bound, address.Unmap())
		}
	}
	for _, h := range b.neighbors {
		plugin, ok := h.(*transfer.Transfer)
		if !ok {
			continue
		}
		to, source := transferTargets(plugin, zone)
		found.Source = source
		for _, target := range to {
			if target == "*" {
				found.Anyone = true
			} else if address, err := netip.ParseAddrPort(target); err != nil {
				return found, fmt.Errorf("relay cannot use the address %s of the transfer plugin: %w", target, err)
			} else {
				found.Add(address)
			}
		}
	}
	if !found.Anyone && len(found.Notified) == 0 {
		return found, fmt.Errorf(`relay needs the transfer plugin for the zone %s; add "transfer { to ADDRESS }" to this block, with your signer's address`, dnsname.Describe(zone))
	}
	return found, nil
}

// relayFor returns the relay that answers a query, or nil.
func (b *block) relayFor(q dns.Question) *relay.Relay {
	if q.Qtype != dns.TypeSOA && q.Qtype != dns.TypeAXFR && q.Qtype != dns.TypeIXFR {
		return nil
	}
	for _, z := range b.zones {
		if z.Relay != nil && strings.EqualFold(z.Name, q.Name) && !z.Relay.IsPartOfAnother() {
			return z.Relay
		}
	}
	return nil
}

// serveRelay answers a query for a relayed zone's SOA, or for a transfer. It does not go through the
// transfer plugin, which hides who asks, sends no compressed names, and waits for ever on a stalled client.
func serveRelay(ctx context.Context, from *relay.Relay, w dns.ResponseWriter, r *dns.Msg) (int, error) {
	state, q := request.Request{W: w, Req: r}, r.Question[0]
	client, _ := netip.ParseAddr(state.IP())
	client = client.Unmap().WithZone("")
	_, tsigPluginSigns := tsig.ValidatedKeyName(ctx)
	out := relayWriter{state, tsigPluginSigns}
	serial, soa, overTCP := ixfrSerial(r), from.SOA(), state.Proto() == "tcp"
	switch {
	case r.IsTsig() != nil && w.TsigStatus() != nil:
		_ = w.WriteMsg(signatureError(w, r))
	case q.Qclass != dns.ClassINET, q.Qtype != dns.TypeSOA && !from.Allows(client), q.Qtype == dns.TypeAXFR && !overTCP:
		_ = out.write(dns.RcodeRefused, nil)
	case q.Qtype == dns.TypeIXFR && serial == nil:
		_ = out.write(dns.RcodeFormatError, nil)
	case soa == nil:
		_ = out.write(dns.RcodeServerFailure, nil)
	case q.Qtype == dns.TypeSOA, !overTCP: // the SOA alone tells an IXFR client to use TCP (RFC 1995, section 2)
		_ = out.write(dns.RcodeSuccess, []dns.RR{soa})
	default:
		if err := out.transfer(from, client, serial); err != nil {
			log.Warningf("Zone %s: the transfer to %s failed: %s", dnsname.Describe(strings.ToLower(q.Name)), client, dnsname.Visible(err.Error()))
			_ = w.Close() // so the client cannot take what it has for the whole
		}
	}
	return dns.RcodeSuccess, nil
}

// ixfrSerial returns the serial that an IXFR starts from, or nil.
func ixfrSerial(r *dns.Msg) *uint32 {
	if r.Question[0].Qtype == dns.TypeIXFR && len(r.Ns) == 1 {
		if soa, ok := r.Ns[0].(*dns.SOA); ok {
			return &soa.Serial
		}
	}
	return nil
}

// A relayWriter writes the messages that answer one request.
type relayWriter struct {
	request.Request
	tsigPluginSigns bool
}

func (w relayWriter) write(rcode int, answer []dns.RR) error {
	reply := new(dns.Msg).SetRcode(w.Req, rcode)
	reply.Authoritative, reply.Compress, reply.Answer = rcode == dns.RcodeSuccess, true, answer
	switch {
	case w.Req.IsTsig() != nil:
		addTSIG(reply, w.W, w.Req)
	case !w.tsigPluginSigns && len(answer) > 1:
		// The server's WriteMsg would turn compression off for an unsigned message that fits without it.
		w.SizeAndDo(reply)
		wire, err := reply.Pack()
		if err == nil {
			_, err = w.W.Write(wire)
		}
		return err
	}
	return w.W.WriteMsg(reply)
}

var errStalled = errors.New("it does not read fast enough")

// transfer ends a write that blocks by closing the connection, since the server offers no deadline.
func (w relayWriter) transfer(from *relay.Relay, client netip.Addr, serial *uint32) error {
	ctx, cancel := context.WithCancelCause(from.Closing())
	defer cancel(nil)
	closed := make(chan struct{})
	stop := context.AfterFunc(ctx, func() { _ = w.W.Close(); close(closed) })
	deadline := time.Now().Add(transferTimeout)
	err := from.Transfer(client, serial, func(records []dns.RR) error {
		defer time.AfterFunc(min(messageTimeout, time.Until(deadline)), func() { cancel(errStalled) }).Stop()
		defer w.W.TsigTimersOnly(true) // for all but the first message (RFC 8945, section 5.3.1)
		return w.write(dns.RcodeSuccess, records)
	})
	if !stop() {
		<-closed
		return context.Cause(ctx)
	}
	return err
}
