package testenv

import (
	"net"
	"os"
	"path/filepath"
	"testing"
	"time"

	dnstap "github.com/dnstap/golang-dnstap"
	"github.com/miekg/dns"
	"google.golang.org/protobuf/proto"
)

// DnstapClient is the client of each query from DnstapQuery.
const DnstapClient = "192.0.2.7"

// SocketPath returns a free path that is short enough for a Unix socket.
func SocketPath(tb testing.TB) string {
	tb.Helper()
	dir, err := os.MkdirTemp("", "tap")
	if err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(func() { _ = os.RemoveAll(dir) })
	return filepath.Join(dir, "dnstap.sock")
}

// DnstapQuery returns the dnstap message of a query for the address of an ASCII name,
// with the fields that Knot gives.
func DnstapQuery(tb testing.TB, name string) []byte {
	tb.Helper()
	query, err := new(dns.Msg).SetQuestion(name, dns.TypeA).SetEdns0(1232, true).Pack()
	if err != nil {
		tb.Fatal(err)
	}
	frame, err := proto.Marshal(&dnstap.Dnstap{
		Identity: []byte("ns1.example"), Version: []byte("test"), Type: dnstap.Dnstap_MESSAGE.Enum(),
		Message: &dnstap.Message{
			Type: dnstap.Message_AUTH_QUERY.Enum(), SocketFamily: dnstap.SocketFamily_INET.Enum(), SocketProtocol: dnstap.SocketProtocol_UDP.Enum(),
			QueryAddress: net.ParseIP(DnstapClient).To4(), QueryPort: new(uint32(40000)), ResponseAddress: []byte{192, 0, 2, 53}, ResponsePort: new(uint32(53)),
			QueryTimeSec: new(uint64(1_800_000_000)), QueryTimeNsec: new(uint32(1)), QueryMessage: query,
		},
	})
	if err != nil {
		tb.Fatal(err)
	}
	return frame
}

// A DnstapSender stands for a name server on a dnstap socket. Its Conn takes raw octets.
type DnstapSender struct {
	Conn net.Conn

	tb     testing.TB
	frames dnstap.Writer
}

// DialDnstap connects and does the handshake. The connection ends with the test.
func DialDnstap(tb testing.TB, path string) (*DnstapSender, error) {
	tb.Helper()
	conn, err := net.Dial("unix", path)
	if err != nil {
		return nil, err
	}
	tb.Cleanup(func() { _ = conn.Close() })
	frames, err := dnstap.NewWriter(conn, &dnstap.WriterOptions{Bidirectional: true, Timeout: time.Minute})
	return &DnstapSender{conn, tb, frames}, err
}

// NewDnstapSender is DialDnstap that must succeed.
func NewDnstapSender(tb testing.TB, path string) *DnstapSender {
	tb.Helper()
	s, err := DialDnstap(tb, path)
	if err != nil {
		tb.Fatal(err)
	}
	return s
}

// Ask sends a query for each ASCII name.
func (s *DnstapSender) Ask(names ...string) {
	s.tb.Helper()
	var frames [][]byte
	for _, name := range names {
		frames = append(frames, DnstapQuery(s.tb, name))
	}
	s.Send(frames...)
}

// Send sends data frames with any content.
func (s *DnstapSender) Send(frames ...[]byte) {
	s.tb.Helper()
	for _, frame := range frames {
		if _, err := s.frames.WriteFrame(frame); err != nil {
			s.tb.Fatal(err)
		}
	}
	if err := s.frames.(interface{ Flush() error }).Flush(); err != nil {
		s.tb.Fatal(err)
	}
}

// Stop ends the stream, and waits until the reader has read all of it.
func (s *DnstapSender) Stop() {
	s.tb.Helper()
	if err := s.frames.Close(); err != nil {
		s.tb.Fatal(err)
	}
	_ = s.Conn.Close()
}
