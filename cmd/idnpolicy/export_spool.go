package main

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"slices"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/lists"
)

// A record in a spool starts with its type, the type that it covers, and the
// lengths of its owner and host in two octets each and of its text in four.
const spoolHeader = 12

// A spool keeps a zone's records in a temporary file. So the input is parsed only
// once, and the records that are written are the very ones that were judged.
type spool struct {
	file  *os.File
	out   *bufio.Writer
	frame []byte
	owner string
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

func (s *spool) add(r *lists.Record) error {
	owner := r.Owner
	if owner == s.owner {
		owner = ""
	}
	s.owner = r.Owner
	frame := s.frame[:0]
	for _, n := range [...]uint16{r.Type, r.Covered, uint16(len(owner)), uint16(len(r.Host)), 0, 0} {
		frame = binary.BigEndian.AppendUint16(frame, n)
	}
	frame = append(append(frame, owner...), r.Host...)
	s.frame = r.AppendText(frame)
	binary.BigEndian.PutUint32(s.frame[8:], uint32(len(s.frame)-len(frame)))
	_, err := s.out.Write(s.frame)
	return spoolError(err)
}

// each visits the records in order, with their Owner, Type, Host and Covered, and their text.
func (s *spool) each(visit func(r *lists.Record, text []byte) error) error {
	if err := s.out.Flush(); err != nil {
		return spoolError(err)
	}
	in := bufio.NewReaderSize(io.NewSectionReader(s.file, 0, math.MaxInt64), 1<<16)
	var r lists.Record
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
		text := host + int(number(6))
		size := text + int(binary.BigEndian.Uint32(header[8:]))
		body = slices.Grow(body[:0], size)[:size]
		if _, err := io.ReadFull(in, body); err != nil {
			return spoolError(err)
		}
		if host > 0 {
			r.Owner = string(body[:host])
		}
		r.Type, r.Covered, r.Host = number(0), number(2), string(body[host:text])
		if err := visit(&r, body[text:]); err != nil {
			return err
		}
	}
}
