package export

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"slices"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/zonefile"
)

// A record in a spool starts with five numbers of 16 bits: its type, the type that
// it covers, and the lengths of its owner, host and file name. Then come its line
// and the length of its text, in 32 bits. A repeated owner or file name is empty.
const spoolHeader = 18

// A spool keeps a zone's records in a temporary file. So the input is parsed only
// once, and the records that are written are the very ones that were judged.
type spool struct {
	file  *os.File
	out   *bufio.Writer
	frame []byte
	last  zonefile.Record
}

func newSpool() (*spool, error) {
	file, err := os.CreateTemp("", "idnpolicy-zone-")
	if err != nil {
		return nil, spoolError(err)
	}
	_ = os.Remove(file.Name()) // where this works, not even kill -9 leaves the file behind
	return &spool{file: file, out: bufio.NewWriterSize(file, 1<<16)}, nil
}

func spoolError(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("cannot keep a temporary copy of the zone: %w; set TMPDIR to a directory with room for it", err)
}

func (s *spool) close() {
	_ = s.file.Close()
	_ = os.Remove(s.file.Name())
}

func (s *spool) add(r *zonefile.Record) error {
	owner, file := unlessSame(r.Owner, s.last.Owner), unlessSame(r.File, s.last.File)
	s.last.Owner, s.last.File = r.Owner, r.File
	frame := s.frame[:0]
	for _, n := range [...]uint16{r.Type, r.Covered, uint16(len(owner)), uint16(len(r.Host)), uint16(len(file))} {
		frame = binary.BigEndian.AppendUint16(frame, n)
	}
	frame = append(binary.BigEndian.AppendUint32(frame, uint32(r.Line)), 0, 0, 0, 0)
	frame = append(append(append(frame, owner...), r.Host...), file...)
	s.frame = r.AppendText(frame)
	binary.BigEndian.PutUint32(s.frame[14:], uint32(len(s.frame)-len(frame)))
	_, err := s.out.Write(s.frame)
	return spoolError(err)
}

func unlessSame(text, last string) string {
	if text == last {
		return ""
	}
	return text
}

// each visits the records in order, with their exported fields and their text.
func (s *spool) each(visit func(r *zonefile.Record, text []byte) error) error {
	if err := s.out.Flush(); err != nil {
		return spoolError(err)
	}
	in := bufio.NewReaderSize(io.NewSectionReader(s.file, 0, math.MaxInt64), 1<<16)
	var r zonefile.Record
	var body []byte
	header := make([]byte, spoolHeader)
	number := func(at int) uint16 { return binary.BigEndian.Uint16(header[at:]) }
	for {
		if _, err := io.ReadFull(in, header); errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return spoolError(err)
		}
		host := int(number(4))
		file := host + int(number(6))
		text := file + int(number(8))
		size := text + int(binary.BigEndian.Uint32(header[14:]))
		body = slices.Grow(body[:0], size)[:size]
		if _, err := io.ReadFull(in, body); err != nil {
			return spoolError(err)
		}
		if host > 0 {
			r.Owner = string(body[:host])
		}
		if text > file {
			r.File = string(body[file:text])
		}
		r.Type, r.Covered, r.Host, r.Line = number(0), number(2), string(body[host:file]), int(binary.BigEndian.Uint32(header[10:]))
		if err := visit(&r, body[text:]); err != nil {
			return err
		}
	}
}
