package traffic

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"strings"

	"golang.org/x/text/encoding/unicode"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/textfile"
)

const maxLine = 64 << 10

// readText tells the format of each line by itself, so that logs can be joined,
// and can pass through syslog. Unlike a list of names, a log may have any size.
func readText(in *bufio.Reader, out *recorder) {
	out.format, out.unit = "text", "line"
	in = inUTF8(in)
	// A file may start with the repetition of a line that is in the file before.
	previous := entry{cause: causeLostLine}
	for {
		line, err := nextLine(in)
		if line == "" && errors.Is(err, io.EOF) {
			return
		}
		out.position++
		switch {
		case errors.Is(err, bufio.ErrTooLong):
			previous = entry{cause: causeLongLine}
			out.skip(causeLongLine)
		case err != nil && !errors.Is(err, io.EOF):
			out.stop(err)
			return
		default:
			previous = readLine(line, previous, out)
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
	return bufio.NewReaderSize(unicode.UTF16(order, unicode.UseBOM).NewDecoder().Reader(in), bufferSize)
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

// An entry is what a line says: a query, or a cause to skip the line, or else some other thing.
type entry struct {
	query Query
	cause string
	other other
}

// readLine records a line. It takes the entry of the line before, and returns this line's.
func readLine(line string, previous entry, out *recorder) entry {
	// A log that was emptied under its writer starts with zeros. DOS tools end with Ctrl-Z.
	line = dnsname.Trim(strings.Trim(line, "\x00\x1A"))
	if line == "" || line[0] == '#' || line[0] == ';' {
		out.others[comments]++
		return previous
	}
	line, logged := unwrapJSON(line)
	inner, count := unwrapRepeated(line)
	e := previous
	if inner != "" || line == "" {
		e = parseEntry(inner)
	} else if repeated := leadingTime(line); !repeated.IsZero() {
		e.query.Time = repeated
	}
	if e.query.Time.IsZero() {
		e.query.Time = logged
	}

	switch {
	case count > maxRepeats:
		out.skip(causeRepeats)
	case e.cause != "":
		if e.cause == causeNotAQuery && out.unknownLine == "" {
			out.unknownLine = textfile.Quote(line)
		}
		out.skip(e.cause)
	case e.query.Name == "":
		out.others[e.other]++
	default:
		for range count {
			out.query(e.query)
		}
	}
	return e
}

func parseEntry(line string) entry {
	if line == "" {
		return entry{other: comments}
	}
	for _, parse := range [...]func(string) (Query, bool){parseCoreDNSJSON, parseBIND, parseCoreDNS, parseDnsdist, parseNameAndType} {
		if q, ok := parse(line); ok {
			return entry{query: q}
		}
	}
	if e, ok := parseUnbound(line); ok {
		return e
	}
	switch {
	case isDnsdistResponse(line):
		return entry{other: responses}
	case isCoreDNSMessage(line):
		return entry{other: serverMessages}
	default:
		return entry{cause: causeNotAQuery}
	}
}
