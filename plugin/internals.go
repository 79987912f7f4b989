package plugin

// This file holds all that looks inside CoreDNS by reflection, because CoreDNS has
// no interface that tells it. The tests beside it fail if CoreDNS changes.

import (
	"net/netip"
	"reflect"

	"github.com/coredns/coredns/plugin"
	"github.com/coredns/coredns/plugin/pkg/fall"
	"github.com/coredns/coredns/plugin/transfer"
	"github.com/coredns/coredns/request"
	"github.com/miekg/dns"
)

// fallthroughZones returns the zones of a plugin's fallthrough setting. To assert
// the plugins' types instead would link all of them in, Kubernetes and the clouds too.
func fallthroughZones(h plugin.Handler) []string {
	value := reflect.Indirect(reflect.ValueOf(h))
	if value.Kind() != reflect.Struct {
		return nil
	}
	field := value.FieldByName("Fall")
	if !field.IsValid() {
		return nil
	}
	setting, _ := reflect.TypeAssert[fall.F](field)
	return setting.Zones
}

// hasReentered reports whether a plugin sent this query to the server while it was
// answering another. Only file and rewrite show that in the context, by LoopKey. We
// cannot mark the context ourselves, because the first query may never have passed us.
// But each entry to the server wraps the writer in one ScrubWriter, so we count those.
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

// transferTargets returns the "to" and "source" settings that the transfer plugin has for a zone.
func transferTargets(t *transfer.Transfer, zone string) (to []string, source netip.Addr) {
	texts := func(list reflect.Value) (texts []string) {
		for i := range list.Len() {
			texts = append(texts, list.Index(i).String())
		}
		return texts
	}
	longest := ""
	for _, pointer := range reflect.ValueOf(t).Elem().FieldByName("xfrs").Seq2() {
		setting := pointer.Elem()
		if match := plugin.Zones(texts(setting.FieldByName("Zones"))).Matches(zone); len(match) > len(longest) {
			longest, to = match, texts(setting.FieldByName("to"))
			source, _ = netip.AddrFromSlice(setting.FieldByName("source").Bytes())
		}
	}
	return to, source.Unmap()
}
