package traffic

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"net/netip"
	"time"

	dnstap "github.com/dnstap/golang-dnstap"
	framestream "github.com/farsightsec/golang-framestream"
	"google.golang.org/protobuf/proto"
)

// frameEscape, a length of zero, comes before each control frame of Frame Streams.
const frameEscape = "\x00\x00\x00\x00"

func startsFrameStream(start []byte) bool {
	const controlStart = "\x00\x00\x00\x02"
	return len(start) >= 12 && string(start[:4]) == frameEscape && string(start[8:12]) == controlStart
}

// readDnstap reads a dnstap file, or several that were joined end to end. Given a
// bufio.Reader, the library adds no buffer of its own, so both can read from in.
func readDnstap(in *bufio.Reader, out *recorder) {
	// A frame can hold a query and its response, of 64 KiB each.
	const maxFrame = 192 << 10
	out.unit = "message"
	buffer := make([]byte, maxFrame)
	var frames dnstap.Reader
	var tap dnstap.Dnstap
	for {
		next, err := in.Peek(signatureSize)
		if len(next) == 0 && errors.Is(err, io.EOF) {
			return
		}
		var size int
		if bytes.HasPrefix(next, []byte(frameEscape)) {
			if frames, err = readControlFrame(in, frames); err == nil {
				continue
			}
		} else {
			size, err = frames.ReadFrame(buffer)
		}
		out.position++
		switch {
		case errors.Is(err, framestream.ErrDataFrameTooLarge):
			// The library has passed over as much as the length said, up to 4 GiB.
			if _, err := in.Peek(1); err != nil {
				out.stop(errDamaged)
				return
			}
			out.skip(causeDamaged)
		case err != nil:
			out.stop(err)
			return
		case proto.Unmarshal(buffer[:size], &tap) != nil || tap.GetMessage() == nil:
			out.skip(causeNotDnstap)
		default:
			readTapMessage(tap.GetMessage(), out)
		}
	}
}

// readControlFrame returns the reader for the frames that follow. The library's
// reader would end at the first STOP frame.
func readControlFrame(in *bufio.Reader, current dnstap.Reader) (dnstap.Reader, error) {
	if next, _ := in.Peek(signatureSize); startsFrameStream(next) {
		return dnstap.NewReader(in, nil)
	}
	return current, new(framestream.ControlFrame).DecodeEscape(in)
}

// readTapMessage takes only a query that came from a client. The response may
// repeat it, and so may the query that the server sent on to another.
func readTapMessage(m *dnstap.Message, out *recorder) {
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
