//go:build unix

package test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/miekg/dns"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/rig"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/testenv"
)

func TestTheExampleRelaysAllFifteenZones(t *testing.T) {
	const senior, junior = "ஔவை.இந்தியா", "ஒளவை.இந்தியா"
	passing, registry := map[string][]string{}, "Domain,Created\n"+senior+",2020-01-01\n"+junior+",2021-01-01\n"
	rows := testenv.Rows(t, "real/domains.tsv")
	for _, row := range rows {
		tld := row[0][strings.LastIndex(row[0], ".")+1:] + "."
		passing[tld] = append(passing[tld], row[0])
		if strings.Count(row[0], ".") == 1 {
			registry += row[0] + ",2019-01-01\n"
		}
	}
	if len(rows) != 161 || len(passing) != 15 {
		t.Fatalf("got %d names in %d zones", len(rows), len(passing))
	}
	tamil := rig.ASCII("இந்தியா")
	passing[tamil] = append(passing[tamil], senior)
	passing[bharat] = append(passing[bharat], "माँ.भारत", "कुʼन.भारत")
	denied := map[string]map[string]string{}
	for tld := range passing {
		denied[tld] = map[string]string{"münchen." + tld: "repertoire"}
	}
	denied[tamil][junior] = "collision"

	primary, upstream, downstream := rig.NewDaemon(t), rig.NewKey("upstream"), rig.NewKey("transfer-key")
	config := fmt.Sprintf("server:\n  listen: 127.0.0.1@%s\n%sacl:\n  - id: relay\n    key: %s\n    action: transfer\nzone:\n",
		primary.Port, upstream.ForKnot(), upstream.Name)
	for tld, names := range passing {
		for name := range denied[tld] {
			names = append(names, name)
		}
		primary.Write(tld+"zone", rig.ZoneFile(tld, names...))
		config += "  - domain: " + tld + "\n    storage: .\n    acl: relay\n"
	}
	primary.StartConfig(rig.Knot(), config)

	s := rig.NewServer(t, rig.Files{"upstream.key": upstream.ForBIND(), "transfer.key": downstream.ForBIND(), "registry.csv": registry}.Write(t))
	corefile := site{"192.0.2.1:53": primary.Peer, "192.0.2.3:53": rig.NewPeer(t)}.example(t, "fifteen/Corefile", s.Dir)
	s.Start(strings.ReplaceAll(corefile, ":53", ":{port}"))

	for tld, names := range passing {
		var records []dns.RR
		rig.Eventually(t, "a transfer of "+tld, func() bool {
			var err error
			records, err = rig.Transfer(s.Peer, new(dns.Msg).SetAxfr(tld), downstream)
			return err == nil
		})
		for _, name := range names {
			if !rig.HasOwner(records, name) {
				t.Errorf("the transfer lacks %s", name)
			}
			if reply := s.Ask(rig.ASCII(name)); reply.Rcode != dns.RcodeSuccess || len(reply.Ns) != 1 || reply.Ns[0].Header().Rrtype != dns.TypeNS {
				t.Errorf("%s got no referral:\n%v", name, reply)
			}
		}
		for name := range denied[tld] {
			if rig.HasOwner(records, name) {
				t.Errorf("the transfer has %s", name)
			}
		}
		s.Expect(denied[tld])
	}
	if strings.Contains(s.Log(), "skipped") {
		t.Errorf("a directive warns of the names of the other:\n%s", s.Log())
	}
}
