package plugin

import (
	"fmt"
	"slices"

	"github.com/coredns/coredns/plugin"
	"github.com/coredns/coredns/plugin/transfer"
)

// mustFollow and mustPrecede say what is lost when a plugin is on our wrong side.
var (
	mustFollow = map[string]string{
		"prometheus": "its metrics do not count the refusals",
		"log":        "it does not log the refusals",
		"tsig":       "refusals of signed queries are not signed",
	}
	mustPrecede = map[string]string{
		"cache":   "cached answers stay after a verdict changes, and lose their Extended DNS Error",
		"minimal": "zone transfers lose all but their last message",
		"dnssec":  "idnpolicy cannot tell that the zone is signed, so validators may reject its NXDOMAIN",
	}
	// backends answer queries, as does every transfer.Transferer.
	backends = []string{
		"template", "hosts", "route53", "azure", "clouddns", "etcd", "forward", "grpc", "erratic", "whoami", "nomad",
	}
)

// orderWarnings checks our place among a block's handlers, given in chain order.
// The order is fixed when CoreDNS is built, not by the Corefile.
func orderWarnings(handlers []plugin.Handler) []string {
	var warnings []string
	side := "after"
	for _, h := range handlers {
		name, loss := h.Name(), ""
		_, transfers := h.(transfer.Transferer)
		switch {
		case name == pluginName:
			side = "before"
		case side == "before":
			loss = mustFollow[name]
		case transfers || slices.Contains(backends, name):
			loss = "queries that it answers are never checked"
		default:
			loss = mustPrecede[name]
		}
		if loss != "" {
			warnings = append(warnings, fmt.Sprintf(
				"This CoreDNS runs %s %s %s: %s. Rebuild it with %[1]s on the line after acl in plugin.cfg",
				pluginName, side, name, loss))
		}
	}
	return warnings
}
