package traffic

import (
	"net/netip"
	"time"

	dnstap "github.com/dnstap/golang-dnstap"
	"google.golang.org/protobuf/proto"
)

// readDnstapMessage takes only a query that came from a client. The response may
// repeat it, and so may the query that the server sent on to another.
func readDnstapMessage(frame []byte, out *recorder) {
	var tap dnstap.Dnstap
	if proto.Unmarshal(frame, &tap) != nil || tap.GetMessage() == nil {
		out.skip(causeNotDnstap)
		return
	}
	m := tap.GetMessage()
	switch m.GetType() {
	case dnstap.Message_AUTH_QUERY, dnstap.Message_CLIENT_QUERY, dnstap.Message_UPDATE_QUERY, dnstap.Message_STUB_QUERY, dnstap.Message_TOOL_QUERY:
	default:
		out.others++
		return
	}
	if len(m.GetQueryMessage()) == 0 {
		out.skip(causeNoDNSMessage)
		return
	}
	var from envelope
	from.client, _ = netip.AddrFromSlice(m.GetQueryAddress())
	if seconds := m.GetQueryTimeSec(); seconds > 0 {
		from.time = time.Unix(int64(seconds), int64(m.GetQueryTimeNsec())).UTC()
	}
	readMessage(m.GetQueryMessage(), from, causeNotDNS, out)
}
