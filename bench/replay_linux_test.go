package bench

import (
	"bufio"
	"flag"
	"fmt"
	"math/rand/v2"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
	"github.com/gopacket/gopacket/pcapgo"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/rig"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/testenv"
)

var replayQueries = flag.Int("replay-queries", 1_000_000, "the size of the captures of BenchmarkReplay")

// BenchmarkReplay compares replay with tcpdump printing the same capture, and
// replay's memory at two sizes. replay's time includes loading the registry.
func BenchmarkReplay(b *testing.B) {
	const registrySize, pairs = 100_000, 5
	dir, n := b.TempDir(), *replayQueries
	labels := aLabels(testenv.Devanagari.Words(2*registrySize, 1))
	list := testenv.Write(b, filepath.Join(dir, "names.txt"), strings.Join(labels[:registrySize], "."+rig.Bharat+"\n")+"."+rig.Bharat+"\n")
	random := rand.New(rand.NewPCG(1, 1))
	mixed := func(i int) string {
		switch i % 10 {
		case 0:
			return distinctJunk(i)
		case 1:
			return fmt.Sprintf("host%d.%s", i, rig.Bharat)
		case 2:
			return labels[registrySize+random.IntN(registrySize)] + "." + rig.Bharat
		default:
			return "www." + labels[random.IntN(registrySize)] + "." + rig.Bharat
		}
	}

	var results table
	for _, mix := range []struct {
		title string
		name  func(int) string
	}{{"70% registered, 10% each unregistered, ASCII and invalid", mixed}, {"all invalid and distinct", distinctJunk}} {
		capture := writeCapture(b, filepath.Join(dir, "queries.pcap"), n, mix.name)
		replay := []string{rig.Binary(b, "idnpolicy"), "replay", "--json", "--registered", list, capture}
		if out, _ := rig.RunStatus(b, dir, replay[0], replay[1:]...); !strings.Contains(out, fmt.Sprintf(`"summary","queries":%d,`, n)) {
			b.Fatalf("replay did not read all the queries:\n%s", out)
		}
		cpu := alternate(pairs, cpuOfCommand(b, replay...), cpuOfCommand(b, testenv.Program(b, "tcpdump"), "-Z", "root", "-nr", capture))
		results.atMost(fmt.Sprintf("CPU of replay over tcpdump -nr, %d queries, %s", n, mix.title), cpu[0].over(cpu[1]), 0.5)
		results.note("CPU of replay and of tcpdump", fmt.Sprintf("%.2f s, %.2f s", cpu[0].mean(), cpu[1].mean()))
	}

	small, large := replayMemory(b, n), replayMemory(b, 10*n)
	results.atMost(fmt.Sprintf("Memory of replay at %d distinct junk names over that at %d", 10*n, n), ratio{value: large / small}, 1.5)
	results.note("Memory at the smaller and the larger", fmt.Sprintf("%.1f MB, %.1f MB", small, large))
	results.print(b)
}

// distinctJunk is a well-formed A-label with a matra at its start.
func distinctJunk(i int) string {
	label := []rune("ि")
	for range 6 {
		label, i = append(label, 'क'+rune(i%19)), i/19
	}
	return aLabels([]string{string(label)})[0] + "." + rig.Bharat
}

// writeCapture writes n queries over UDP, from 65,536 networks, with no responses.
func writeCapture(b *testing.B, path string, n int, name func(int) string) string {
	b.Helper()
	file, err := os.Create(path)
	rig.Must(b, err)
	defer file.Close()
	out := bufio.NewWriter(file)
	w := pcapgo.NewWriter(out)
	rig.Must(b, w.WriteFileHeader(65535, layers.LinkTypeEthernet))
	buffer, start := gopacket.NewSerializeBuffer(), time.Date(2026, 1, 1, 0, 0, 0, 0, time.UTC)
	ethernet := &layers.Ethernet{SrcMAC: make([]byte, 6), DstMAC: make([]byte, 6), EthernetType: layers.EthernetTypeIPv4}
	for i := range n {
		message, err := rig.Question(name(i)).Pack()
		rig.Must(b, err)
		client := i / 10 * 7919
		rig.Must(b, gopacket.SerializeLayers(buffer, gopacket.SerializeOptions{FixLengths: true}, ethernet,
			&layers.IPv4{Version: 4, TTL: 60, Protocol: layers.IPProtocolUDP, SrcIP: net.IP{127, byte(client >> 8), byte(client), 1}, DstIP: net.IP{127, 0, 0, 1}},
			&layers.UDP{SrcPort: layers.UDPPort(40000 + i%9000), DstPort: 53}, gopacket.Payload(message)))
		size := len(buffer.Bytes())
		rig.Must(b, w.WritePacket(gopacket.CaptureInfo{Timestamp: start.Add(time.Duration(i) * time.Millisecond), CaptureLength: size, Length: size}, buffer.Bytes()))
	}
	rig.Must(b, out.Flush())
	return path
}

// cpuOfCommand makes a contestant of a program whose output goes to /dev/null.
func cpuOfCommand(b *testing.B, args ...string) func() float64 {
	return func() float64 {
		cmd := exec.Command(args[0], args[1:]...)
		// Without TZ, tcpdump looks at /etc/localtime for every packet, which would flatter us.
		cmd.Env = append(os.Environ(), "TZ=UTC")
		// replay exits with 1 if a registered name is denied.
		if err := cmd.Run(); cmd.ProcessState == nil || cmd.ProcessState.ExitCode() > 1 || err != nil && args[1] != "replay" {
			b.Fatalf("%s: %v", args[0], err)
		}
		return (cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime()).Seconds()
	}
}

// replayMemory has no registry, which would hide what the traffic takes.
func replayMemory(b *testing.B, names int) (megabytes float64) {
	b.Helper()
	cmd := exec.Command(rig.Binary(b, "idnpolicy"), "replay", "-")
	cmd.Stdin = stream(b, names, func(i int) string { return distinctJunk(i) + " A\n" })
	stderr, status, megabytes := runMeasured(b, cmd)
	if status != 0 || strings.Contains(stderr, "skipped") {
		b.Fatalf("exit status %d: %s", status, stderr)
	}
	return megabytes
}
