package plugin

import (
	"context"

	"github.com/coredns/coredns/plugin"
	"github.com/coredns/coredns/plugin/metadata"
	"github.com/miekg/dns"
	"github.com/opentracing/opentracing-go"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/judge"
)

// An action is what happens to a query that violates the policy.
type action string

const (
	refuse   action = "refuse"
	nxdomain action = "nxdomain"
	logOnly  action = "log"
)

// A handler is a block's place in one plugin chain.
type handler struct {
	next plugin.Handler
	*block
	instance *instance
}

// Name implements plugin.Handler.
func (h *handler) Name() string { return pluginName }

// Ready implements ready.Readiness. It answers for every block, because the ready
// plugin keeps only one handler of each name.
func (h *handler) Ready() bool { return h.instance.ready() }

// ServeDNS implements plugin.Handler.
func (h *handler) ServeDNS(ctx context.Context, w dns.ResponseWriter, r *dns.Msg) (int, error) {
	if r.Opcode != dns.OpcodeQuery {
		return h.serveOtherOpcode(ctx, w, r)
	}
	if h.enforce(ctx, w, r) {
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

// serveOtherOpcode passes NOTIFY and UPDATE on, and then has the served zones
// looked at: by the time they return, the change is made.
func (h *handler) serveOtherOpcode(ctx context.Context, w dns.ResponseWriter, r *dns.Msg) (int, error) {
	rcode, err := plugin.NextOrFailure(pluginName, h.next, ctx, w, r)
	for _, l := range h.loaders {
		l.nudge()
	}
	return rcode, err
}

// enforce judges a query, and reports whether it has answered it.
func (h *handler) enforce(ctx context.Context, w dns.ResponseWriter, r *dns.Msg) (answered bool) {
	z := h.governing(r)
	if z == nil {
		return false
	}
	verdict := z.current.Load().Judge(r.Question[0].Name)
	if h.metadata {
		publishMetadata(ctx, verdict)
	}
	return verdict.Violation != nil && h.act(ctx, w, r, z, &verdict)
}

// governing returns the zone that judges a query, or nil if none does.
func (h *handler) governing(r *dns.Msg) *zone {
	if len(r.Question) == 0 {
		return nil
	}
	q := &r.Question[0]
	i := judge.Governing(h.names, q.Name)
	if i < 0 || len(q.Name) == len(h.names[i]) || q.Qtype == dns.TypeAXFR || q.Qtype == dns.TypeIXFR {
		return nil
	}
	return h.zones[i]
}

func (h *handler) act(ctx context.Context, w dns.ResponseWriter, r *dns.Msg, z *zone, verdict *judge.Verdict) (answered bool) {
	taken := z.onInvalid
	if verdict.Outcome == judge.Blocked {
		taken = z.onVariant
	}
	var reply *dns.Msg
	if taken == nxdomain {
		if reply = h.denial(ctx, w, r, z.name); reply == nil {
			taken = refuse
		}
	}
	if taken == refuse {
		reply = new(dns.Msg).SetRcode(r, dns.RcodeRefused)
	}

	countViolation(ctx, z.name, verdict.Violation.Rule, taken)
	z.violations.record(w, r, verdict, taken)
	if reply == nil {
		return false
	}
	explain(reply, r, verdict.Violation)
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

func unicodeField(label string) string { return dnsname.Field(dnsname.UnicodeLabel(label)) }
