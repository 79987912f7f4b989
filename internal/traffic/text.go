package traffic

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"strings"

	"golang.org/x/text/encoding/unicode"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
)

const maxLine = 64 << 10

// readText tells the format of each line by itself, so that logs can be joined,
// and can pass through syslog. Unlike a list of names, a log may have any size.
func readText(in *bufio.Reader, out *recorder) {
	out.unit = "line"
	in = inUTF8(in)
	for {
		line, err := nextLine(in)
		if line == "" && errors.Is(err, io.EOF) {
			return
		}
		out.position++
		switch {
		case errors.Is(err, bufio.ErrTooLong):
			out.skip(causeLongLine)
		case err != nil && !errors.Is(err, io.EOF):
			out.stop(err)
			return
		default:
			readLine(line, out)
		}
	}
}

// inUTF8 decodes UTF-16, in which Windows PowerShell saves a program's output.
func inUTF8(in *bufio.Reader) *bufio.Reader {
	start, _ := in.Peek(2)
	order := unicode.LittleEndian
	switch {
	case len(start) < 2:
		return in
	case string(start) == "\xFF\xFE", start[0] != 0 && start[1] == 0:
	case string(start) == "\xFE\xFF", start[0] == 0 && start[1] != 0:
		order = unicode.BigEndian
	default:
		return in
	}
	return bufio.NewReaderSize(&stickyReader{Reader: unicode.UTF16(order, unicode.UseBOM).NewDecoder().Reader(in)}, bufferSize)
}

// nextLine returns a line without its LF, CRLF or CR. It passes over a line that
// is too long, and returns bufio.ErrTooLong for it.
func nextLine(in *bufio.Reader) (string, error) {
	var tooLong error
	for searched := 0; ; {
		data, err := in.Peek(max(in.Buffered(), searched+1))
		end := bytes.IndexAny(data[searched:], "\r\n")
		if end < 0 && err == nil {
			if searched = len(data); searched > maxLine {
				_, _ = in.Discard(searched)
				searched, tooLong = 0, bufio.ErrTooLong
			}
			continue
		}
		if end < 0 {
			end = len(data) - searched
		}
		end += searched
		if tooLong != nil || end > maxLine {
			err = bufio.ErrTooLong
		}
		line := string(data[:end])
		_, _ = in.Discard(end)
		skipLineEnd(in)
		return line, err
	}
}

func skipLineEnd(in *bufio.Reader) {
	for _, mark := range []byte("\r\n") {
		if next, _ := in.Peek(1); len(next) == 1 && next[0] == mark {
			_, _ = in.Discard(1)
		}
	}
}

func readLine(line string, out *recorder) {
	// A log that was emptied under its writer starts with zeros. DOS tools end with Ctrl-Z.
	line = dnsname.Trim(strings.Trim(line, "\x00\x1A"))
	if line == "" || line[0] == '#' || line[0] == ';' {
		return
	}
	for _, parse := range [...]func(string) (Query, bool){parseCoreDNSJSON, parseBIND, parseCoreDNS, parseNameAndType} {
		if q, ok := parse(line); ok {
			out.query(q)
			return
		}
	}
	if !isCoreDNSMessage(line) {
		out.skip(causeNotAQuery)
	}
}
