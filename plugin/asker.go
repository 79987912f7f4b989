package plugin

import (
	"context"

	"github.com/coredns/coredns/core/dnsserver"
	"github.com/miekg/dns"
)

// An asker is who sent a query. Some plugins send queries of their own down the
// whole chain, with the client's address.
type asker int

const (
	client asker = iota
	// aliasFollower wants the target of a CNAME or DNAME, which is not judged.
	aliasFollower
	// translator is dns64 or siit, which asks for the client's name a second time.
	// It must be denied too, or it would make an answer, but it is not counted again.
	translator
)

func askerOf(ctx context.Context, w dns.ResponseWriter, r *dns.Msg, neighbors chain) asker {
	if depth, _ := ctx.Value(dnsserver.LoopKey{}).(int); depth > 0 {
		return aliasFollower
	}
	if !hasReentered(w) {
		return client
	}
	if qtype := r.Question[0].Qtype; (qtype == dns.TypeA || qtype == dns.TypeAAAA) && (neighbors.has("dns64") || neighbors.has("siit")) {
		return translator
	}
	return aliasFollower
}
