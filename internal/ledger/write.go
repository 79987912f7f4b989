package ledger

import (
	"bufio"
	"fmt"
	"hash/crc32"
	"io"
	"maps"
	"net/url"
	"slices"
	"strconv"
	"time"
)

// writeAll writes a whole ledger, and returns the number of its lines.
func writeAll(w io.Writer, zones map[string]*history) (lines int, err error) {
	out := bufio.NewWriterSize(w, 1<<16)
	_, _ = out.WriteString(firstLine + "\n") // Flush reports a failure
	var line []byte
	for _, zone := range slices.Sorted(maps.Keys(zones)) {
		h := zones[zone]
		line = fmt.Appendf(appendHeading(line[:0], h.heading), " labels=%d\n", h.table.registered)
		sum := crc32.ChecksumIEEE(line)
		_, _ = out.Write(line)
		for label, i := range h.table.all() {
			s := h.table.standings[i]
			if s.forgotten(h.clock) {
				continue
			}
			line = appendLabel(line[:0], label, s, h.seniors[string(label)])
			sum = crc32.Update(sum, crc32.IEEETable, line)
			if _, err := out.Write(line); err != nil {
				return 0, err
			}
			lines++
		}
		_, _ = out.Write(appendEnd(line[:0], sum))
		lines += 2
	}
	return lines + 1, out.Flush()
}

// appendLoad appends a heading, the lines of its labels, and their checksum.
func appendLoad(dst []byte, h heading, labels []byte) []byte {
	start := len(dst)
	dst = append(append(appendHeading(dst, h), '\n'), labels...)
	return appendEnd(dst, crc32.ChecksumIEEE(dst[start:]))
}

// appendHeading leaves the line open, for writeAll to add the number of labels.
func appendHeading(dst []byte, h heading) []byte {
	dst = appendName(append(dst, "zone "...), []byte(h.zone))
	dst = appendTime(append(dst, ' '), h.clock.wall)
	dst = fmt.Appendf(dst, " age=%d", h.clock.seconds())
	if h.clock.seconds() < h.doubtUntil {
		dst = appendTime(append(dst, " doubt-since="...), h.doubtSince)
		dst = fmt.Appendf(dst, " doubt-until=%d", h.doubtUntil)
	}
	if h.lost {
		dst = append(dst, " lost"...)
	}
	return dst
}

func appendLabel(dst, label []byte, s standing, senior string) []byte {
	dst = appendName(append(dst, "label "...), label)
	dst = appendTime(append(dst, ' '), s.since)
	if s.invalid {
		dst = append(dst, " invalid"...)
	}
	if !s.registered {
		dst = strconv.AppendUint(append(dst, " left="...), uint64(s.left), 10)
	}
	if senior != "" {
		dst = appendName(append(dst, " senior="...), []byte(senior))
	}
	return append(dst, '\n')
}

func appendEnd(dst []byte, sum uint32) []byte { return fmt.Appendf(dst, "end %08x\n", sum) }

func appendTime(dst []byte, seconds int64) []byte {
	if seconds == undated {
		return append(dst, '-')
	}
	return time.Unix(min(seconds, lastTime), 0).UTC().AppendFormat(dst, time.RFC3339)
}

func appendName(dst, name []byte) []byte {
	if slices.ContainsFunc(name, func(c byte) bool { return c <= ' ' || c > '~' || c == '%' }) {
		return append(dst, url.PathEscape(string(name))...)
	}
	return append(dst, name...)
}
