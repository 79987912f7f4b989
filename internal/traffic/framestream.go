package traffic

import (
	"bufio"
	"encoding/binary"
	"errors"
	"io"

	dnstap "github.com/dnstap/golang-dnstap"
	framestream "github.com/farsightsec/golang-framestream"
)

const (
	// maxFrame has room for a query and its response, of 64 KiB each.
	maxFrame        = 192 << 10
	frameLengthSize = 4
)

var (
	errLongFrame   = errors.New(causeLongFrame)
	errContentType = errors.New("the stream's content type is not dnstap")
)

func startsFrameStream(start []byte) bool {
	const escape, controlStart = "\x00\x00\x00\x00", "\x00\x00\x00\x02"
	return len(start) >= 12 && string(start[:4]) == escape && string(start[8:12]) == controlStart
}

// ReadDnstapSender reads a name server's connection until it ends, and answers its
// handshake. It calls visit for each query, and skip for each message that cannot be
// read. There are only a few different causes.
//
// It gives up at a frame that is over the limit. That length may be damage, and a
// sender that connects again starts at a frame's beginning.
func ReadDnstapSender(conn io.ReadWriter, visit func(Query), skip func(cause string)) {
	in, out := bufio.NewReaderSize(conn, frameLengthSize+maxFrame), &recorder{visit: visit, onSkip: skip}
	switch err := readFrames(in, conn, out); {
	case errors.Is(err, io.ErrUnexpectedEOF):
		skip("the connection ended in the middle of it")
	case errors.Is(err, framestream.ErrDecode):
		skip("a control frame is damaged")
	case errors.Is(err, errLongFrame), errors.Is(err, errContentType):
		skip(err.Error())
	}
}

// readDnstap reads a dnstap file, or several that were joined end to end.
func readDnstap(in *bufio.Reader, out *recorder) {
	out.format, out.unit = "dnstap", "message"
	for {
		err := readFrames(in, io.Discard, out)
		if errors.Is(err, errLongFrame) {
			if err = discardFrame(in); err == nil {
				out.skip(causeLongFrame)
				continue
			}
		}
		if err != nil {
			out.stop(err)
		}
		return
	}
}

// discardFrame takes a frame that reaches the end of the file for a damaged length.
func discardFrame(in *bufio.Reader) error {
	length, _ := in.Peek(frameLengthSize)
	_, _ = io.CopyN(io.Discard, in, frameLengthSize+int64(binary.BigEndian.Uint32(length)))
	if _, err := in.Peek(1); err != nil {
		return errDamaged
	}
	return nil
}

// readFrames reads Frame Streams up to the end of in, or up to a frame that is at fault.
//
// The library's Reader is not used, because it ends at the first STOP frame, and
// passes over a frame of up to 4 GiB before it says that the frame is too long.
func readFrames(in *bufio.Reader, sender io.Writer, out *recorder) error {
	for {
		length, err := in.Peek(frameLengthSize)
		switch {
		case len(length) == 0 && errors.Is(err, io.EOF):
			return nil
		case err != nil:
		case binary.BigEndian.Uint32(length) == 0:
			err = answerControlFrame(in, sender)
		default:
			err = readDataFrame(in, binary.BigEndian.Uint32(length), out)
		}
		if err != nil {
			out.position++
			if errors.Is(err, io.EOF) {
				return io.ErrUnexpectedEOF
			}
			return err
		}
	}
}

func readDataFrame(in *bufio.Reader, size uint32, out *recorder) error {
	if size > maxFrame {
		return errLongFrame
	}
	frame, err := in.Peek(frameLengthSize + int(size))
	if err != nil {
		return err
	}
	out.position++
	readDnstapMessage(frame[frameLengthSize:], out)
	_, err = in.Discard(len(frame))
	return err
}

func answerControlFrame(in io.Reader, sender io.Writer) error {
	var control framestream.ControlFrame
	if err := control.DecodeEscape(in); err != nil {
		return err
	}
	if !control.MatchContentType(dnstap.FSContentType) {
		return errContentType
	}
	var answer framestream.ControlFrame
	switch control.ControlType {
	case framestream.CONTROL_READY:
		answer = framestream.ControlFrame{ControlType: framestream.CONTROL_ACCEPT, ContentTypes: [][]byte{dnstap.FSContentType}}
	case framestream.CONTROL_STOP:
		answer = framestream.ControlFinish
	default:
		return nil
	}
	return answer.EncodeFlush(bufio.NewWriter(sender))
}
