//go:build unix

package rig

import (
	"math/rand/v2"
	"net"
	"strconv"
	"testing"
)

// Servers get ports from this range, and the next range of the same size holds their
// claims. Both are below the ephemeral ports, which any client could take.
const firstPort, portCount = 10_000, 11_000

// FreeAddress returns a loopback address that is free for UDP and TCP. Until the test
// ends, a socket on a second port claims it against all other tests, in any process.
func FreeAddress(tb testing.TB) (address, port string) {
	tb.Helper()
	for range portCount {
		number := firstPort + rand.IntN(portCount)
		claim, err := net.ListenPacket("udp", "127.0.0.1:"+strconv.Itoa(number+portCount))
		if err != nil {
			continue
		}
		port = strconv.Itoa(number)
		if isFree("127.0.0.1:" + port) {
			tb.Cleanup(func() { _ = claim.Close() })
			return "127.0.0.1:" + port, port
		}
		_ = claim.Close()
	}
	tb.Fatal("no port is free")
	return "", ""
}

func isFree(address string) bool {
	tcp, err := net.Listen("tcp", address)
	if err != nil {
		return false
	}
	defer tcp.Close()
	udp, err := net.ListenPacket("udp", address)
	return err == nil && udp.Close() == nil
}
