// Package traffic reads the DNS queries in captures and query logs. It tells the
// formats by their content, and its memory does not grow with the file.
package traffic

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"io"
	"net/netip"
	"time"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/textfile"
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
	// bufferSize holds the longest line, and the longest dnstap frame.
	bufferSize = 256 << 10
	// signatureSize is enough octets to tell every format.
	signatureSize = textfile.TarMarkEnd
)

// Read calls visit for each query in r, which may be compressed. What cannot be read is counted in the
// result. The only error is that r holds no query at all.
func Read(r io.Reader, visit func(Query)) (Result, error) {
	unpacked, err := textfile.Unpack(r)
	if err != nil {
		return Result{}, err
	}
	in, out := bufio.NewReaderSize(unpacked, bufferSize), &recorder{visit: visit}
	start, _ := in.Peek(signatureSize)
	if err := refuseForeignFormat(start); err != nil {
		return Result{}, err
	}
	// A tar archive of plain logs can be read as text, so it is refused only if it gives no query.
	errTar := textfile.CheckNotTar(start)
	switch {
	case len(start) == 0:
		return Result{}, errors.New("is empty; " + expected)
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
		return out.Result, cmp.Or(errTar, out.noQueries())
	}
	return out.Result, nil
}
