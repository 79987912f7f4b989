package plugin

import (
	"slices"
	"strings"

	"github.com/coredns/coredns/request"
	"github.com/miekg/dns"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy"
)

// maxExtraText keeps a refusal of the longest name within 512 octets: nothing
// further down shortens the text.
const maxExtraText = 100

// explain gives reply an Extended DNS Error (RFC 8914). A client that sent no
// OPT record must not get one (RFC 6891, section 7).
func explain(w dns.ResponseWriter, reply, query *dns.Msg, violation *idnpolicy.Error) {
	var options []dns.EDNS0
	if theirs := reply.IsEdns0(); theirs != nil {
		// The next plugin may still hold these slices, so they are not changed.
		options = slices.Clip(theirs.Option)
		reply.Extra = slices.DeleteFunc(slices.Clone(reply.Extra), func(rr dns.RR) bool { return rr == dns.RR(theirs) })
	}
	asked := query.IsEdns0()
	if asked == nil {
		return
	}
	ede := &dns.EDNS0_EDE{InfoCode: dns.ExtendedErrorCodeBlocked, ExtraText: extraText(violation)}
	opt := &dns.OPT{Hdr: dns.RR_Header{Name: ".", Rrtype: dns.TypeOPT}, Option: append(options, ede)}
	opt.SetUDPSize(asked.UDPSize())
	opt.SetDo(asked.Do())
	reply.Extra = append(slices.Clip(reply.Extra), opt)
	if len(reply.Ns) == 0 {
		return
	}

	// The error must give way before any record does (RFC 8914, section 3).
	room := (&request.Request{W: w, Req: query}).Size()
	if !fits(reply, room) {
		ede.ExtraText = string(violation.Rule) + ":"
	}
	if !fits(reply, room) {
		opt.Option = options
	}
}

// fits measures a reply as the server will before it truncates it.
func fits(reply *dns.Msg, room int) bool {
	if reply.Len() <= room {
		return true
	}
	reply.Compress = true
	return reply.Len() <= room
}

// extraText is the error's message, in printable ASCII and cut to fit. Only the
// name of a rule in a ruleset can call for either.
func extraText(violation *idnpolicy.Error) string {
	text := violation.Error()
	if violation.Rule == idnpolicy.RuleLGR {
		text = strings.Map(func(r rune) rune {
			if r < ' ' || r > '~' {
				return '?'
			}
			return r
		}, text)
	}
	return text[:min(len(text), maxExtraText)]
}
