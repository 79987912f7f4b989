//go:build unix

package test

import (
	"bytes"
	"io"
	"net"
	"sync/atomic"
	"testing"
	"time"

	"github.com/miekg/dns"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/rig"
)

// A fault is what a proxy does to the first long message of a connection, and so to a
// transfer but not to a query for the serial. It returns whether to go on.
type fault func(client net.Conn, message []byte) (goOn bool)

func cutInAMessage(client net.Conn, message []byte) bool {
	_, _ = client.Write(message[:len(message)/2])
	return false
}

func cutAfterAMessage(client net.Conn, message []byte) bool {
	_, _ = client.Write(message)
	return false
}

// alterAName leaves a message that parses, but that its signature no longer fits.
func alterAName(client net.Conn, message []byte) bool {
	_, err := client.Write(bytes.Replace(message, []byte("name-"), []byte("same-"), 1))
	return err == nil
}

// hang keeps the connection open until the client gives up.
func hang(client net.Conn, message []byte) bool {
	_, _ = client.Write(message)
	_, _ = io.Copy(io.Discard, client)
	return false
}

// A proxy stands between the plugin and a real primary, as a bad network would.
type proxy struct {
	rig.Peer
	primary rig.Peer
	fault   atomic.Pointer[fault] // nil passes everything on
	faults  atomic.Int64          // how often one has struck
}

func startProxy(t *testing.T, primary rig.Peer) *proxy {
	t.Helper()
	p := &proxy{Peer: rig.NewPeer(t), primary: primary}
	tcp, err := net.Listen("tcp", p.Address)
	rig.Must(t, err)
	udp, err := net.ListenPacket("udp", p.Address)
	rig.Must(t, err)
	t.Cleanup(func() { _, _ = tcp.Close(), udp.Close() })
	go p.passDatagrams(udp)
	go func() {
		for {
			client, err := tcp.Accept()
			if err != nil {
				return
			}
			go p.passStream(client)
		}
	}()
	return p
}

func (p *proxy) passDatagrams(listener net.PacketConn) {
	buffer := make([]byte, dns.MaxMsgSize)
	for {
		n, client, err := listener.ReadFrom(buffer)
		if err != nil {
			return
		}
		primary, err := net.Dial("udp", p.primary.Address)
		if err != nil {
			continue
		}
		_ = primary.SetDeadline(time.Now().Add(5 * time.Second))
		_, _ = primary.Write(buffer[:n])
		if n, err = primary.Read(buffer); err == nil {
			_, _ = listener.WriteTo(buffer[:n], client)
		}
		_ = primary.Close()
	}
}

func (p *proxy) passStream(client net.Conn) {
	const long = 1000
	defer client.Close()
	primary, err := net.Dial("tcp", p.primary.Address)
	if err != nil {
		return
	}
	defer primary.Close()
	go func() {
		_, _ = io.Copy(primary, client)
		_ = primary.Close()
	}()
	for struck := false; ; {
		message := make([]byte, 2+dns.MaxMsgSize)
		if _, err := io.ReadFull(primary, message[:2]); err != nil {
			return
		}
		message = message[:2+int(message[0])<<8+int(message[1])]
		if _, err := io.ReadFull(primary, message[2:]); err != nil {
			return
		}
		if fault := p.fault.Load(); fault != nil && !struck && len(message) > long {
			struck = true
			p.faults.Add(1)
			if !(*fault)(client, message) {
				return
			}
		} else if _, err := client.Write(message); err != nil {
			return
		}
	}
}
