// Package traffic reads the DNS queries in captures and query logs. It tells the
// formats by their content, and its memory does not grow with the file.
package traffic

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"net/netip"
	"time"
)

// A Query is one request that a client sent.
type Query struct {
	// Name is spelled as miekg/dns spells it, in any case.
	Name   string
	Type   uint16
	Opcode int
	// Client and Time are zero if the file does not give them.
	Client netip.Addr
	Time   time.Time
}

const (
	bufferSize = 256 << 10 // holds the longest line or dnstap frame
	gzipMagic  = "\x1F\x8B"
	expected   = `expected pcap, pcapng, dnstap, BIND's query log, CoreDNS's log, or lines such as "example.भारत A", plain or gzipped`
)

// packers are the first octets of files that another program must unpack.
var packers = []struct{ magic, name, command string }{
	{"\xFD7zXZ\x00", "xz", "xzcat"},
	{"\x28\xB5\x2F\xFD", "zstd", "zstdcat"},
	{"BZh91AY", "bzip2", "bzcat"},
	{"PK\x03\x04", "ZIP", "unzip -p"},
}

// Read calls visit for each query in r. What cannot be read is counted in the
// result. The only error is that r holds no query at all.
func Read(r io.Reader, visit func(Query)) (Result, error) {
	in, err := unpack(r)
	if err != nil {
		return Result{}, err
	}
	out := &recorder{visit: visit}
	start, _ := in.Peek(signatureSize)
	switch {
	case pcapByteOrder(start) != nil:
		readPcap(in, out)
	case bytes.HasPrefix(start, []byte(pcapngMagic)):
		readPcapng(in, out)
	case startsFrameStream(start):
		readDnstap(in, out)
	default:
		readText(in, out)
	}
	if out.Queries == 0 {
		return out.Result, out.noQueries()
	}
	return out.Result, nil
}

// signatureSize is enough octets to tell every format.
const signatureSize = 12

func unpack(r io.Reader) (*bufio.Reader, error) {
	in := bufio.NewReaderSize(&stickyReader{Reader: r}, bufferSize)
	start, err := in.Peek(signatureSize)
	switch {
	case len(start) == 0 && errors.Is(err, io.EOF):
		return nil, errors.New("is empty; " + expected)
	case len(start) == 0:
		return nil, err
	case bytes.HasPrefix(start, []byte(gzipMagic)):
		unzipped, err := gzip.NewReader(in)
		if err != nil {
			return nil, fmt.Errorf("is a damaged gzip file: %w", err)
		}
		return bufio.NewReaderSize(&stickyReader{Reader: unzipped}, bufferSize), nil
	}
	for _, p := range packers {
		if bytes.HasPrefix(start, []byte(p.magic)) {
			return nil, fmt.Errorf(`is compressed with %s; unpack it first, as in "%s FILE | idnpolicy replay -"`, p.name, p.command)
		}
	}
	return in, nil
}

// A stickyReader repeats its first error. A bufio.Reader gives each error only
// once, so a Peek would hide it from the read that follows.
type stickyReader struct {
	io.Reader
	err error
}

func (s *stickyReader) Read(p []byte) (n int, err error) {
	if s.err == nil {
		n, s.err = s.Reader.Read(p)
	}
	return n, s.err
}
