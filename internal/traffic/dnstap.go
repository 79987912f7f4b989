package traffic

import (
	"net/netip"
	"time"

	dnstap "github.com/dnstap/golang-dnstap"
	"google.golang.org/protobuf/encoding/protowire"
)

// A dnstapMessage is the fields of dnstap.proto's Message that a query needs.
type dnstapMessage struct {
	kind           dnstap.Message_Type
	address, query []byte
	seconds        uint64
	nanoseconds    uint32
}

// readDnstapMessage takes only a query that came from a client. The response may
// repeat it, and so may the query that the server sent on to another.
func readDnstapMessage(frame []byte, out *recorder) {
	var m dnstapMessage
	if !m.decode(frame) {
		out.skip(causeNotDnstap)
		return
	}
	switch m.kind {
	case dnstap.Message_AUTH_QUERY, dnstap.Message_CLIENT_QUERY, dnstap.Message_UPDATE_QUERY, dnstap.Message_STUB_QUERY, dnstap.Message_TOOL_QUERY:
	case dnstap.Message_RESOLVER_QUERY, dnstap.Message_FORWARDER_QUERY:
		out.others[ownQueries]++
		return
	default:
		out.others[responses]++
		return
	}
	if len(m.query) == 0 {
		out.skip(causeNoDNSMessage)
		return
	}
	var from origin
	from.client, _ = netip.AddrFromSlice(m.address)
	if m.seconds > 0 {
		from.time = time.Unix(int64(m.seconds), int64(m.nanoseconds)).UTC()
	}
	readMessage(m.query, from, causeNotDNS, out)
}

// decode reads a Dnstap frame in place. proto.Unmarshal allocates for each field, and
// takes about 7 times as long (BenchmarkDnstapMessage). That is more than the verdict takes.
func (m *dnstapMessage) decode(frame []byte) bool {
	const message = 14
	for len(frame) > 0 {
		var f field
		if frame = f.cut(frame); f.is(message, protowire.BytesType) && !m.decodeFields(f.bytes) || f.number == 0 {
			return false
		}
	}
	return m.kind != 0
}

func (m *dnstapMessage) decodeFields(message []byte) bool {
	const kind, queryAddress, queryTimeSec, queryTimeNsec, queryMessage = 1, 4, 8, 9, 10
	for len(message) > 0 {
		var f field
		switch message = f.cut(message); {
		case f.number == 0:
			return false
		case f.is(kind, protowire.VarintType):
			m.kind = dnstap.Message_Type(f.value)
		case f.is(queryAddress, protowire.BytesType):
			m.address = f.bytes
		case f.is(queryTimeSec, protowire.VarintType):
			m.seconds = f.value
		case f.is(queryTimeNsec, protowire.Fixed32Type):
			m.nanoseconds = uint32(f.value)
		case f.is(queryMessage, protowire.BytesType):
			m.query = f.bytes
		}
	}
	return true
}

// A field is one field of a Protocol Buffers message. Its number is 0 if it is damaged.
type field struct {
	number   protowire.Number
	wireType protowire.Type
	value    uint64
	bytes    []byte
}

func (f *field) is(number protowire.Number, wireType protowire.Type) bool {
	return f.number == number && f.wireType == wireType
}

// cut reads the first field of a message, and returns the rest.
func (f *field) cut(message []byte) []byte {
	number, wireType, size := protowire.ConsumeTag(message)
	if size < 0 {
		return nil
	}
	switch message = message[size:]; wireType {
	case protowire.VarintType:
		f.value, size = protowire.ConsumeVarint(message)
	case protowire.BytesType:
		f.bytes, size = protowire.ConsumeBytes(message)
	case protowire.Fixed32Type:
		var value uint32
		value, size = protowire.ConsumeFixed32(message)
		f.value = uint64(value)
	default:
		size = protowire.ConsumeFieldValue(number, wireType, message)
	}
	if size < 0 {
		return nil
	}
	f.number, f.wireType = number, wireType
	return message[size:]
}
