package textfile

import "bytes"

// A lineSplitter splits text at LF, CRLF or CR.
type lineSplitter struct {
	// endsMidLine is set if the last line had no line end.
	endsMidLine         bool
	afterCR, discarding bool
}

// split is a bufio.SplitFunc. It gives the start of an overlong line as soon as
// the limit is passed, and then discards the rest.
func (l *lineSplitter) split(data []byte, atEOF bool) (advance int, token []byte, err error) {
	for advance < len(data) {
		rest := data[advance:]
		if l.afterCR {
			l.afterCR = false
			if rest[0] == '\n' {
				advance++
				continue
			}
		}
		end := lineEnd(rest)
		switch {
		case end >= 0 && l.discarding:
			l.afterCR, l.discarding = rest[end] == '\r', false
			advance += end + 1
		case end >= 0:
			l.afterCR = rest[end] == '\r'
			return advance + end + 1, rest[:end], nil
		case l.discarding:
			return len(data), nil, nil
		case len(rest) > MaxLine || atEOF:
			l.discarding, l.endsMidLine = true, string(rest) != "\x1A"
			return len(data), rest, nil
		default:
			return advance, nil, nil
		}
	}
	return advance, nil, nil
}

// lineEnd finds the first CR or LF, several times faster than bytes.IndexAny. It
// looks in steps, so that a file with only one of the two is not searched far.
func lineEnd(data []byte) int {
	const step = 256
	for start := 0; start < len(data); start += step {
		part := data[start:min(start+step, len(data))]
		end := bytes.IndexByte(part, '\n')
		if end >= 0 {
			part = part[:end]
		}
		if cr := bytes.IndexByte(part, '\r'); cr >= 0 {
			end = cr
		}
		if end >= 0 {
			return start + end
		}
	}
	return -1
}
