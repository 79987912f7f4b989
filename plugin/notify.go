package plugin

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"net/netip"
	"time"

	"github.com/coredns/coredns/core/dnsserver"
	"github.com/coredns/coredns/plugin"
	"github.com/coredns/coredns/request"
	"github.com/miekg/dns"
)

// acceptKeys gives the keys of primary_key to the server. Only it sees a NOTIFY as
// it came over the wire, so only it can verify one.
func acceptKeys(server *dnsserver.Config, b *block) error {
	for _, d := range b.directives {
		key := d.keeper.Key
		if key == nil {
			continue
		}
		if secret, known := server.TsigSecret[key.Name]; known && secret != key.Secret() {
			return d.settings.At(fmt.Errorf("primary_key: this block has another key with the name %s and a different secret; rename one", key.Name), "primary_key")
		}
		secrets := map[string]string{key.Name: key.Secret(), key.Spelling: key.Secret()}
		maps.Copy(secrets, server.TsigSecret) // the tsig plugin still holds the old map
		server.TsigSecret = secrets
	}
	return nil
}

// serveNotice handles NOTIFY, UPDATE and any other opcode but QUERY.
func serveNotice(ctx context.Context, b *block, next plugin.Handler, w dns.ResponseWriter, r *dns.Msg) (int, error) {
	// By the time that the next plugin returns, it has made the change.
	defer func() {
		for _, d := range b.directives {
			d.keeper.NotifyServed()
		}
	}()
	if r.Opcode != dns.OpcodeNotify || !notifyPrimaries(b, w, r) {
		return plugin.NextOrFailure(pluginName, next, ctx, w, r)
	}
	if r.IsTsig() != nil && w.TsigStatus() != nil {
		return dns.RcodeSuccess, w.WriteMsg(signatureError(w, r))
	}
	answer := &notifyWriter{ResponseWriter: w, notify: r}
	if b.neighbors.has("secondary") {
		_, _ = plugin.NextOrFailure(pluginName, next, ctx, answer, r) // if it does not answer, we do
	}
	reply := new(dns.Msg).SetReply(r)
	reply.Authoritative = true
	return dns.RcodeSuccess, answer.WriteMsg(reply)
}

// notifyPrimaries reports whether a primary of any directive sent the NOTIFY.
func notifyPrimaries(b *block, w dns.ResponseWriter, r *dns.Msg) (ours bool) {
	from, _ := netip.ParseAddr((&request.Request{W: w, Req: r}).IP())
	for _, d := range b.directives {
		ours = d.keeper.NotifyPrimaries(r.Question[0].Name, from) || ours
	}
	return ours
}

// A notifyWriter sends the first answer that accepts a NOTIFY, and signs it if
// that was signed. It must not be used for one whose signature is bad.
type notifyWriter struct {
	dns.ResponseWriter
	notify   *dns.Msg
	answered bool
}

// WriteMsg implements dns.ResponseWriter.
func (w *notifyWriter) WriteMsg(reply *dns.Msg) error {
	if w.answered || reply.Rcode != dns.RcodeSuccess {
		return nil
	}
	w.answered = true
	if w.notify.IsTsig() != nil && reply.IsTsig() == nil {
		addTSIG(reply, w, w.notify)
	}
	return w.ResponseWriter.WriteMsg(reply)
}

// signatureError returns the reply to a request whose signature did not verify (RFC 8945, section 5.2).
func signatureError(w dns.ResponseWriter, r *dns.Msg) *dns.Msg {
	reply := new(dns.Msg).SetRcode(r, dns.RcodeNotAuth)
	tsig := addTSIG(reply, w, r)
	switch status := w.TsigStatus(); {
	case errors.Is(status, dns.ErrSecret), errors.Is(status, dns.ErrKeyAlg):
		tsig.Error = dns.RcodeBadKey
	case errors.Is(status, dns.ErrTime):
		// The sender can verify a reply only with its own time, so ours goes into the other data.
		tsig.Error, tsig.OtherLen, tsig.OtherData = dns.RcodeBadTime, 6, fmt.Sprintf("%012x", tsig.TimeSigned)
		tsig.TimeSigned = r.IsTsig().TimeSigned
	default:
		tsig.Error = dns.RcodeBadSig
	}
	return reply
}

// addTSIG has the server sign the reply to a signed request, unless it is BADKEY or BADSIG.
func addTSIG(reply *dns.Msg, w dns.ResponseWriter, r *dns.Msg) *dns.TSIG {
	// The server would add an OPT after the TSIG, which must come last.
	(&request.Request{W: w, Req: r}).SizeAndDo(reply)
	asked := r.IsTsig()
	return reply.SetTsig(asked.Hdr.Name, asked.Algorithm, asked.Fudge, time.Now().Unix()).IsTsig()
}
