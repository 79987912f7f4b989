package plugin

import (
	"context"

	"github.com/coredns/coredns/plugin"
	"github.com/coredns/coredns/plugin/metadata"
	"github.com/coredns/coredns/plugin/metrics"
	"github.com/coredns/coredns/request"
	"github.com/miekg/dns"
	"github.com/opentracing/opentracing-go"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/judge"
)

// A handler is a block's place in one plugin chain.
type handler struct {
	next plugin.Handler
	*block
	instance *instance
	process  *process
}

// Name implements plugin.Handler.
func (h *handler) Name() string { return pluginName }

// Ready implements ready.Readiness. It answers for every block, because the ready
// plugin keeps only one handler of each name.
func (h *handler) Ready() bool { return h.instance.ready() }

// ServeDNS implements plugin.Handler.
func (h *handler) ServeDNS(ctx context.Context, w dns.ResponseWriter, r *dns.Msg) (int, error) {
	if !h.instance.queried.Load() && !h.instance.queried.Swap(true) {
		go h.process.start(h.instance)
	}
	if len(r.Question) > 0 && r.Opcode == dns.OpcodeQuery {
		if relay := h.relayFor(r.Question[0]); relay != nil {
			return serveRelay(ctx, relay, w, r)
		}
	}
	switch {
	case len(r.Question) == 0:
	case r.Opcode != dns.OpcodeQuery:
		return serveNotice(ctx, h.block, h.next, w, r)
	case r.Question[0].Qtype == dns.TypeAXFR, r.Question[0].Qtype == dns.TypeIXFR:
		return serveTransfer(ctx, h.block, h.next, w, r)
	case h.enforce(ctx, w, r):
		// Any rcode that means "not yet written" would have the server write again.
		return dns.RcodeSuccess, nil
	}
	growStack(false)
	// NextOrFailure allocates at every hop. Only a trace, or the end of the chain, needs it.
	if h.next != nil && opentracing.SpanFromContext(ctx) == nil {
		return h.next.ServeDNS(ctx, w, r)
	}
	return plugin.NextOrFailure(pluginName, h.next, ctx, w, r)
}

// enforce judges a query, and reports whether it has answered it.
func (h *handler) enforce(ctx context.Context, w dns.ResponseWriter, r *dns.Msg) (answered bool) {
	name := r.Question[0].Name
	i := judge.Judging(h.names, name, r.Opcode, r.Question[0].Qtype)
	if i < 0 {
		return false
	}
	snapshot := h.zones[i].Snapshot()
	verdict := snapshot.Judge(name)
	if h.metadata {
		publishMetadata(ctx, verdict)
	}
	return verdict.Violation != nil && h.act(ctx, w, r, h.zones[i], &verdict, snapshot.Action(verdict))
}

func (h *handler) act(ctx context.Context, w dns.ResponseWriter, r *dns.Msg, z zone, verdict *judge.Verdict, taken judge.Action) (answered bool) {
	asker := askerOf(ctx, w, r, h.neighbors)
	if asker == aliasFollower || taken.Denies() && registeredMeanwhile(ctx, h.next, w, r, z, verdict) {
		return false
	}
	var reply *dns.Msg
	switch taken {
	case judge.NXDomain:
		reply = deny(ctx, h.next, w, r, z.Name)
		switch reply.Rcode {
		case dns.RcodeNameError:
		case dns.RcodeRefused:
			taken = judge.Refuse
		default:
			// The client is told to ask again, and that query will be counted.
			_ = w.WriteMsg(reply)
			return true
		}
	case judge.Refuse:
		reply = new(dns.Msg).SetRcode(r, dns.RcodeRefused)
	}

	if asker == client {
		state := request.Request{W: w, Req: r}
		h.process.violations.report(z, metrics.WithServer(ctx), metrics.WithView(ctx), r.Question[0], state.IP, verdict, taken)
	}
	if reply == nil {
		return false
	}
	explain(w, reply, r, verdict.Violation)
	// A client that has gone away is no fault of ours, and under a flood the
	// errors plugin would print a line for each.
	_ = w.WriteMsg(reply)
	return true
}

// publishMetadata records the verdict that was acted on. A metadata.Provider
// would have to judge a second time, perhaps after a reload.
func publishMetadata(ctx context.Context, verdict judge.Verdict) {
	metadata.SetValueFunc(ctx, "idnpolicy/verdict", func() string { return string(verdict.Outcome) })
	metadata.SetValueFunc(ctx, "idnpolicy/label", func() string { return unicodeField(verdict.Label) })
	if verdict.Violation != nil {
		metadata.SetValueFunc(ctx, "idnpolicy/rule", func() string { return string(verdict.Violation.Rule) })
	}
}
