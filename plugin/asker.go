package plugin

import (
	"context"
	"reflect"

	"github.com/coredns/coredns/core/dnsserver"
	"github.com/coredns/coredns/request"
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

// hasReentered finds the queries for which a plugin, such as template, does not
// raise LoopKey. Each entry to the server wraps the writer in one ScrubWriter, and
// every wrapper in between has the writer that it wraps as a field.
func hasReentered(w dns.ResponseWriter) bool {
	const mostWrappers = 64
	entries, writer := 0, reflect.ValueOf(w)
	for range mostWrappers {
		writer = reflect.Indirect(writer)
		if writer.Kind() != reflect.Struct {
			break
		}
		if writer.Type() == reflect.TypeFor[request.ScrubWriter]() {
			entries++
		}
		writer = wrappedBy(writer)
	}
	return entries > 1
}

func wrappedBy(wrapper reflect.Value) reflect.Value {
	for i := range wrapper.NumField() {
		if field := wrapper.Field(i); field.Type() == reflect.TypeFor[dns.ResponseWriter]() {
			return field.Elem()
		}
	}
	// Some embed another wrapper instead, as the one of prometheus does.
	if wrapper.NumField() > 0 {
		return wrapper.Field(0)
	}
	return reflect.Value{}
}
