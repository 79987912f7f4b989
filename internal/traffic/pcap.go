package traffic

import (
	"bufio"
	"encoding/binary"
	"errors"
	"io"
	"time"

	"github.com/gopacket/gopacket/layers"
	"github.com/gopacket/gopacket/pcapgo"
)

const (
	pcapngMagic = "\x0A\x0D\x0D\x0A"
	// maxPacket is libpcap's limit.
	maxPacket        = 256 << 10
	pcapRecordHeader = 16
)

// pcapByteOrder returns nil unless start is the header of a pcap file, version 2.4.
func pcapByteOrder(start []byte) binary.ByteOrder {
	const microseconds, nanoseconds = 0xA1B2C3D4, 0xA1B23C4D
	var order binary.ByteOrder = binary.LittleEndian
	if len(start) < 8 || start[0] != 0xA1 && start[3] != 0xA1 {
		return nil
	}
	if start[0] == 0xA1 {
		order = binary.BigEndian
	}
	if magic := order.Uint32(start); magic != microseconds && magic != nanoseconds || order.Uint16(start[4:]) != 2 || order.Uint16(start[6:]) != 4 {
		return nil
	}
	return order
}

// readPcap reads a pcap file, or several that were joined end to end. Given a
// bufio.Reader, pcapgo adds no buffer of its own, so both can read from in.
func readPcap(in *bufio.Reader, out *recorder) {
	capture := newCapture("pcap", out)
	defer capture.finish()
	var file *pcapgo.Reader
	var order binary.ByteOrder
	var last time.Time
	for {
		next, err := in.Peek(pcapRecordHeader)
		if len(next) == 0 && errors.Is(err, io.EOF) {
			return
		}
		if newOrder := pcapByteOrder(next); newOrder != nil {
			order = newOrder
			if file, err = pcapgo.NewReader(in); err == nil {
				continue
			}
		}
		out.position++
		if err != nil {
			out.stop(err)
			return
		}
		if !hasPossibleLengths(next, order) {
			if !seekRecord(in, order, last) {
				out.stop(errDamaged)
				return
			}
			out.skip(causeDamaged)
			continue
		}
		if cut := cutBeforeNextFile(in, order); cut > 0 {
			out.skip(causeCutShort)
			_, _ = in.Discard(cut)
			continue
		}
		data, info, err := file.ZeroCopyReadPacketData()
		if err != nil {
			out.stop(err)
			return
		}
		last = info.Timestamp
		capture.read(file.LinkType(), data, &info)
	}
}

func readPcapng(in *bufio.Reader, out *recorder) {
	// pcapgo keeps as much as a block's length says, and a damaged one can say 4 GiB.
	const maxBlocks = 16 << 20
	capture := newCapture("pcapng", out)
	defer capture.finish()
	limited := &io.LimitedReader{R: in, N: maxBlocks}
	file, err := pcapgo.NewNgReader(limited, pcapgo.NgReaderOptions{WantMixedLinkType: true, SkipUnknownVersion: true})
	if err != nil {
		out.position++
		out.stop(err)
		return
	}
	for {
		data, info, err := file.ZeroCopyReadPacketData()
		if limited.N == 0 {
			err = errors.New("a block is over the limit of 16 MiB")
		} else if errors.Is(err, io.ErrUnexpectedEOF) && maxBlocks-limited.N > maxPacket {
			err = errDamaged // no packet is so long: a wrong length has hidden the rest
		}
		if errors.Is(err, io.EOF) {
			// pcapgo also says EOF for a compressed file that is cut between two blocks.
			if _, err = in.Peek(1); errors.Is(err, io.EOF) {
				return
			}
		}
		out.position++
		if err != nil {
			out.stop(err)
			return
		}
		limited.N = maxBlocks
		link, _ := info.AncillaryData[0].(layers.LinkType)
		capture.read(link, data, &info)
	}
}
