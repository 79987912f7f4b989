//go:build unix

package rig

import (
	"testing"

	"github.com/miekg/dns"
)

func TestOnlyAnAnswerFromTheBackendIsAPass(t *testing.T) {
	soa, err := dns.NewRR(Bharat + " SOA ns.example. hostmaster.example. 1 1 1 1 1")
	Must(t, err)
	for _, tc := range []struct {
		rcode     int
		authority []dns.RR
		buffer    uint16
		ede, want string
	}{
		{dns.RcodeSuccess, []dns.RR{soa}, 0, "", "valid"},
		{dns.RcodeNameError, []dns.RR{soa}, 1232, "", "valid"},
		{dns.RcodeNameError, []dns.RR{soa}, 1232, "sign: why", "sign"},
		{dns.RcodeRefused, nil, 1232, "sign: why", "sign"},
		{dns.RcodeRefused, nil, 1232, "", "REFUSED"},
		{dns.RcodeSuccess, nil, 1232, "", "NOERROR"},
		{dns.RcodeNameError, nil, 1232, "", "NXDOMAIN"},
		{dns.RcodeNameError, []dns.RR{soa}, 0, "", "NXDOMAIN"},
	} {
		reply := &dns.Msg{MsgHdr: dns.MsgHdr{Rcode: tc.rcode}, Ns: tc.authority}
		if tc.buffer > 0 {
			reply.SetEdns0(tc.buffer, false)
		}
		if tc.ede != "" {
			reply.IsEdns0().Option = []dns.EDNS0{&dns.EDNS0_EDE{InfoCode: dns.ExtendedErrorCodeBlocked, ExtraText: tc.ede}}
		}
		if got := RuleOf(reply); got != tc.want {
			t.Errorf("got %s, want %s for\n%v", got, tc.want, reply)
		}
	}
}
