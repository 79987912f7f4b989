//go:build unix

package rig

import (
	"strings"
	"testing"

	"github.com/miekg/dns"
)

// Tests of the plugin rely on each primary to demand its key, to notify, and to offer IXFR.
func TestEachPrimaryFeedsASecondary(t *testing.T) {
	all := Authoritatives()
	for i, software := range all {
		t.Run(software.Name, func(t *testing.T) {
			key, secondary := BINDKey(t), NewDaemon(t)
			primary := software.Start(t, Zone{Text: ZoneFile(Bharat, Invalid), Key: key, Notify: []Peer{secondary.Peer}})
			if _, err := Transfer(primary.Peer, new(dns.Msg).SetAxfr(Bharat), nil); err == nil {
				t.Error("a transfer needs no key")
			}
			primary.Publish(2, ZoneFileAt(2, Bharat, Invalid, Registered))
			changes, err := Transfer(primary.Peer, new(dns.Msg).SetIxfr(Bharat, 1, ".", "."), key)
			if err != nil || !HasOwner(changes, Registered) || HasOwner(changes, Invalid) {
				t.Errorf("the IXFR gave %v, %v", changes, err)
			}
			secondary.StartZone(all[(i+1)%len(all)], Zone{Primary: &primary.Peer, Key: key}).AwaitSerial(2)
			primary.Publish(3, ZoneFileAt(3, Bharat))
			secondary.AwaitSerial(3)
		})
	}
}

func TestEachSignerTakesUpdatesAndValidates(t *testing.T) {
	for _, software := range []Software{Knot(), BIND()} {
		t.Run(software.Name, func(t *testing.T) {
			signer := software.Start(t, Zone{Text: ZoneFile(Bharat), Dynamic: true, Sign: true})
			Update(signer.Peer, Registration(Registered))
			Eventually(t, "the delegation and NSEC3", func() bool {
				return signer.Ask(Registered).Rcode == dns.RcodeSuccess && strings.Contains(signer.AskDNSSEC(Variant).String(), "\tNSEC3\t")
			})
			resolver := StartValidator(t, StartDnsdist(t, signer.Peer).Peer)
			if reply := resolver.AskDNSSEC(Variant); reply.Rcode != dns.RcodeNameError || !reply.AuthenticatedData {
				t.Errorf("got\n%v", reply)
			}
		})
	}
}
