package traffic

import (
	"bufio"
	"encoding/binary"
	"time"
)

func hasPossibleLengths(record []byte, order binary.ByteOrder) bool {
	captured, sent := order.Uint32(record[8:]), order.Uint32(record[12:])
	return 0 < captured && captured <= sent && captured <= maxPacket
}

func recordTime(record []byte, order binary.ByteOrder) int64 { return int64(order.Uint32(record)) }

// looksLikeRecord reports whether data starts with the header of a packet that was
// captured within a day of the given second.
func looksLikeRecord(data []byte, order binary.ByteOrder, near int64) bool {
	const day = 24 * 60 * 60
	return len(data) >= pcapRecordHeader && hasPossibleLengths(data, order) && order.Uint32(data[12:]) <= maxPacket &&
		max(recordTime(data, order)-near, near-recordTime(data, order)) < day
}

// peekRecord returns the next record, which must have possible lengths, with the header
// that follows it. It returns less if the file or the buffer ends first.
func peekRecord(in *bufio.Reader, order binary.ByteOrder) (data []byte, recordSize int) {
	header, _ := in.Peek(pcapRecordHeader)
	recordSize = pcapRecordHeader + int(order.Uint32(header[8:]))
	data, _ = in.Peek(recordSize + pcapRecordHeader)
	return data, recordSize
}

// hasSuccessor reports whether another record starts where this one ends. It takes the results of peekRecord.
func hasSuccessor(data []byte, recordSize int, order binary.ByteOrder) bool {
	return len(data) > recordSize && looksLikeRecord(data[recordSize:], order, recordTime(data, order))
}

// cutBeforeNextFile returns how much there is of a record that was cut short, if
// another file was joined on at the cut. Otherwise it returns 0. A record that ends
// where it should is not searched, because a packet can hold anything.
func cutBeforeNextFile(in *bufio.Reader, order binary.ByteOrder) int {
	data, size := peekRecord(in, order)
	if len(data) == size || hasSuccessor(data, size, order) || len(data) > size && pcapByteOrder(data[size:]) != nil {
		return 0
	}
	for i := 1; i < min(size, len(data)); i++ {
		if pcapByteOrder(data[i:]) != nil {
			return i
		}
	}
	return 0
}

// seekRecord passes over damage, up to a file's header or a packet's. A packet must be
// near in time to the last good one, or else to its successor: days may be missing.
func seekRecord(in *bufio.Reader, order binary.ByteOrder, last time.Time) (found bool) {
	for {
		_, _ = in.Discard(1)
		next, err := in.Peek(pcapRecordHeader)
		switch {
		case err != nil:
			return false
		case pcapByteOrder(next) != nil:
			return true
		case !looksLikeRecord(next, order, recordTime(next, order)):
		case last.IsZero() || looksLikeRecord(next, order, last.Unix()):
			return true
		default:
			if data, size := peekRecord(in, order); hasSuccessor(data, size, order) {
				return true
			}
		}
	}
}
