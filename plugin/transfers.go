package plugin

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/coredns/coredns/plugin"
	"github.com/miekg/dns"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/config"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/judge"
)

// checkTransfers holds a directive's transfers setting against the block's plugins.
func checkTransfers(s *config.Settings, neighbors chain) error {
	if s.Transfers == config.TransfersUnsaid && neighbors.has("forward") {
		log.Warningf(`Zone %s: forward passes zone transfers on, and the backend sees them come from this server's address. `+
			`If it trusts that address, anyone can read the zone. Write "transfers refuse" to prevent that, or "transfers pass" to turn this warning off`,
			dnsname.Describe(s.Zones[0]))
	}
	if s.Transfers != config.TransfersFilter || s.Relay != "" {
		return nil
	}
	// Of the two ccTLDs that the root implies, one is enough.
	unserved := slices.DeleteFunc(slices.Clone(s.Zones), neighbors.mayServe)
	if len(unserved) == len(s.Zones) || len(unserved) > 0 && !s.Implied {
		return s.At(fmt.Errorf("transfers filter: this block does not have the zone %s to transfer; serve it here with file, auto, secondary or dynupdate",
			dnsname.Describe(unserved[0])), "transfers")
	}
	if !neighbors.has("transfer") {
		log.Warningf("Zone %s: transfers filter has no effect, because the block has no transfer plugin. Add that plugin, with your signer's address", dnsname.Describe(s.Zones[0]))
	}
	return nil
}

// serveTransfer handles AXFR and IXFR.
func serveTransfer(ctx context.Context, b *block, next plugin.Handler, w dns.ResponseWriter, r *dns.Msg) (int, error) {
	apex := strings.ToLower(r.Question[0].Name)
	inside := b.zonesWithin(apex)
	// The closest zone decides on a refusal. A zone above all of ours holds their names too.
	deciding := inside
	if i := judge.Governing(b.names, apex); i >= 0 {
		deciding = b.zones[i : i+1]
	}
	switch {
	case anyHas(deciding, config.TransfersRefuse):
		_ = w.WriteMsg(new(dns.Msg).SetRcode(r, dns.RcodeRefused))
		return dns.RcodeSuccess, nil
	case anyHas(inside, config.TransfersFilter):
		held := &heldTransfer{ResponseWriter: w}
		rcode, err := plugin.NextOrFailure(pluginName, b.neighbors.forTransfers(next), ctx, held, r)
		if !plugin.ClientWrite(rcode) || err != nil {
			return rcode, err
		}
		return sendFiltered(ctx, apex, inside, held)
	}
	return plugin.NextOrFailure(pluginName, next, ctx, w, r)
}

func anyHas(zones []zone, setting config.Transfers) bool {
	return slices.ContainsFunc(zones, func(z zone) bool { return z.settings.Transfers == setting })
}
