package testenv

import "github.com/miekg/dns"

// EDE returns the text of a reply's Extended DNS Error 15 (Blocked), if it has one.
func EDE(reply *dns.Msg) string {
	if opt := reply.IsEdns0(); opt != nil {
		for _, option := range opt.Option {
			if ede, ok := option.(*dns.EDNS0_EDE); ok && ede.InfoCode == dns.ExtendedErrorCodeBlocked {
				return ede.ExtraText
			}
		}
	}
	return ""
}
