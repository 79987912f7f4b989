//go:build unix

package test

import (
	"bytes"
	"fmt"
	"maps"
	"math/rand/v2"
	"net"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/miekg/dns"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/rig"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/testenv"
)

func TestTheRelaySurvivesBeingKilled(t *testing.T) {
	t.Parallel() // it mostly sleeps
	random := rand.New(rand.NewPCG(9, 200))
	p := newPipeline(t)
	p.primary.StartZone(rig.Knot(), rig.Zone{Text: rig.ZoneFile(bharat, append(manyNames(300), pata)...), Key: p.up, Dynamic: true})
	r := p.newRelay(p.primary.Peer)
	sleep := func(atMost time.Duration) { time.Sleep(time.Duration(random.Int64N(int64(atMost)))) }
	kill := func() {
		if r.Exited() {
			t.Fatalf("the relay did not start again:\n%s", r.Log())
		}
		r.Kill()
	}
	// These strike while the store is made, and during the first load.
	for range 20 {
		rig.Must(t, os.RemoveAll(filepath.Join(r.Dir, "store")))
		r.Spawn(r.corefile)
		rig.Eventually(t, "the store", func() bool { _, err := os.Stat(filepath.Join(r.Dir, "store")); return err == nil })
		sleep(20 * time.Millisecond)
		kill()
		r.start().Kill()
	}

	secondary := newStrictSecondary(r.start())
	stop := repeat(t, func() { _ = secondary.refresh() }) // the relay is often down

	names, present := []string{patta, taal, ttaal, invalid, registered, "a." + bharat, "ns.a." + bharat, "b." + bharat}, map[string]bool{}
	for range 200 {
		kill()
		r.pause(random.IntN(3) == 0)
		if random.IntN(5) == 0 {
			r.Spawn(r.corefile) // the next kill may come during start-up
		} else {
			r.Start(r.corefile)
		}
		for range random.IntN(3) {
			name, update := names[random.IntN(len(names))], rig.Deletion
			if present[name] = !present[name]; present[name] {
				update = rig.Registration
			}
			rig.Update(p.primary.Peer, update(name))
			sleep(20 * time.Millisecond)
		}
		sleep(80 * time.Millisecond)
	}
	stop()
	r.pause(false)
	secondary.catchUp()
	t.Logf("the secondary took %d IXFRs and %d whole zones", secondary.changes, secondary.wholeZones)
	if secondary.changes == 0 {
		t.Error("no version was served between the kills")
	}
}

func TestTheRelayRestartsWithoutItsInputs(t *testing.T) {
	r := startRelay(t, rig.ZoneFile(bharat, pata, patta))
	secondary := newStrictSecondary(r)
	r.Kill()
	r.primary.Stop()
	r.Replace("registry.csv", "\x00\x01 damaged")
	r.Start(r.corefile)
	secondary.expectNoChange()
	if reply := r.Exchange("udp", new(dns.Msg).SetQuestion(bharat, dns.TypeSOA)); !reply.Authoritative || secondary.has(patta) {
		t.Errorf("want an authoritative SOA and no junior, got\n%v", reply)
	}

	r.primary.Restart()
	r.primary.AwaitZone()
	rig.Update(r.primary.Peer, rig.Registration(registered))
	rig.Eventually(t, "the change", func() bool { return secondary.refresh() == nil && secondary.has(registered) })
	if n := transfersBy(r.primary, "AXFR"); n > 0 || secondary.wholeZones > 0 || secondary.has(patta) {
		t.Errorf("got %d whole zones in and %d out, or the junior", n, secondary.wholeZones)
	}
}

func TestADamagedStoreStopsStartUp(t *testing.T) {
	r := startRelay(t, rig.ZoneFile(bharat, manyNames(5000)...))
	if log := rig.FailToStart(t, r.corefile, r.Dir); !strings.Contains(log, "store") {
		t.Errorf("a second writer got: %s", log)
	}
	secondary := newStrictSecondary(r)
	r.Stop()
	path := r.storeFile()
	good := []byte(testenv.Read(t, path))
	middle := bytes.Index(good, []byte("name-2500")) &^ 4095
	for name, damaged := range map[string][]byte{
		"another file":     []byte(strings.Repeat("not a store\n", 5000)),
		"no header":        slices.Concat(make([]byte, 8192), good[8192:]),
		"cut short":        good[:middle],
		"a page of zeros":  slices.Concat(good[:middle], make([]byte, 4096), good[middle+4096:]),
		"a page of ones":   slices.Concat(good[:middle], bytes.Repeat([]byte{0xFF}, 4096), good[middle+4096:]),
		"an altered name":  bytes.ReplaceAll(good, []byte("name-2500"), []byte("name-250x")),
		"an altered value": bytes.ReplaceAll(good, []byte("\x02ns\x07example"), []byte("\x02nx\x07example")),
	} {
		t.Run(name, func(t *testing.T) {
			testenv.Write(t, path, string(damaged))
			if log := rig.FailToStart(t, r.corefile, r.Dir); !strings.Contains(log, filepath.Base(path)) || testenv.Read(t, path) != string(damaged) {
				t.Errorf("want an error that names the file, and the file as it was; got: %s", log)
			}
		})
	}
	testenv.Write(t, path, string(good))
	r.start()
	secondary.expectNoChange()
}

// bulk returns records of about 8 MB, which is more than the sockets of a transfer can hold.
func bulk(prefix string) string {
	var records strings.Builder
	for i := range 2000 {
		fmt.Fprintf(&records, "%s-%d TXT%s\n", prefix, i, strings.Repeat(" "+strings.Repeat("x", 250), 16))
	}
	return records.String()
}

// stall starts an AXFR, and stops reading it. The function that it returns reads the
// rest, which must be the version that it began with.
func (s *strictSecondary) stall() (resume func()) {
	t, want := s.relay.t, maps.Clone(s.content)
	t.Helper()
	conn, err := net.Dial("tcp", s.relay.Address)
	rig.Must(t, err)
	t.Cleanup(func() { _ = conn.Close() })
	rig.Must(t, conn.(*net.TCPConn).SetReadBuffer(1<<17))
	query := new(dns.Msg).SetAxfr(bharat)
	transfer := dns.Transfer{Conn: &dns.Conn{Conn: conn}, ReadTimeout: time.Minute, TsigSecret: s.relay.down.Sign(query)}
	envelopes, err := transfer.In(query, "")
	rig.Must(t, err)
	first := <-envelopes
	rig.Must(t, first.Error)
	return func() {
		t.Helper()
		records := first.RR
		for envelope := range envelopes {
			rig.Must(t, envelope.Error)
			records = append(records, envelope.RR...)
		}
		if difference := contentOf(records).difference(want); difference != "" {
			t.Errorf("the stalled transfer\n%s", difference)
		}
	}
}

func TestAStalledSecondaryHoldsNobodyUp(t *testing.T) {
	p := newPipeline(t)
	p.primary.StartZone(rig.Knot(), rig.Zone{Text: rig.ZoneFile(bharat, pata, patta) + bulk("a"), Key: p.up})
	r := p.newRelay(p.primary.Peer).start()
	secondary := newStrictSecondary(r)
	resume := secondary.stall()
	// The store must grow for this.
	p.primary.Publish(5, rig.ZoneFileAt(5, bharat, pata, patta)+bulk("a")+bulk("b"))
	r.AwaitSerial(5)
	r.pause(true)
	r.AwaitSerial(6)
	resume() // this fails if the versions had to wait until the relay gave the transfer up
	rig.Must(t, secondary.refresh())
	if !secondary.has(patta) || !secondary.has("b-1999."+bharat) {
		t.Error("the other secondary lacks a change")
	}
}

func TestAReloadDuringATransferOut(t *testing.T) {
	t.Parallel() // CoreDNS waits for the old connection
	r := startRelay(t, rig.ZoneFile(bharat, pata, patta)+bulk("a"))
	secondary := newStrictSecondary(r)
	resume, stop := secondary.stall(), r.keepAskingForTheSOA()
	if !r.ReloadCorefile(r.corefile) {
		t.Fatal("the reload failed")
	}
	rig.Update(r.primary.Peer, rig.Registration(registered))
	r.AwaitSerial(secondary.serial + 1)
	resume()
	rig.Must(t, secondary.refresh())
	stop()
	if n := transfersBy(r.primary, "AXFR"); n != 1 || secondary.wholeZones > 0 || !secondary.has(registered) {
		t.Errorf("got %d whole zones in and %d more out, or no change", n, secondary.wholeZones)
	}
}

func TestAReloadDuringATransferIn(t *testing.T) {
	p := newPipeline(t)
	p.primary.StartZone(rig.Knot(), rig.Zone{Text: rig.ZoneFile(bharat, pata, patta), Key: p.up})
	proxy, hanging := startProxy(t, p.primary.Peer), fault(hang)
	r := p.newRelay(proxy.Peer).start()
	secondary, stop := newStrictSecondary(r), r.keepAskingForTheSOA()
	proxy.fault.Store(&hanging)
	p.primary.Publish(5, rig.ZoneFileAt(5, bharat, append(manyNames(5000), pata, patta)...))
	rig.Eventually(t, "the transfer to hang", func() bool { return proxy.faults.Load() > 0 })
	secondary.expectNoChange()
	r.pause(true)
	rig.Eventually(t, "the pause", func() bool { return secondary.refresh() == nil && secondary.has(patta) })
	r.ExpectMetric(0, failureCount) // so the pause did not wait for the transfer to time out

	proxy.fault.Store(nil)
	if !r.ReloadCorefile(r.corefile) {
		t.Fatal("the reload failed")
	}
	r.AwaitSerial(5)
	if n := transfersBy(p.primary, "AXFR"); n != 1 {
		t.Errorf("got %d AXFRs, want 1", n)
	}
	rig.Must(t, secondary.refresh())
	stop()
}

// keepAskingForTheSOA fails the test at an answer with no SOA, until the function that it returns is called.
func (r *relay) keepAskingForTheSOA() (stop func()) {
	return repeat(r.t, func() {
		// CoreDNS itself can lose a datagram in a reload.
		if reply, err := r.Try(dns.Client{}, new(dns.Msg).SetQuestion(bharat, dns.TypeSOA)); err == nil && len(reply.Answer) == 0 {
			r.t.Errorf("got\n%v", reply)
		}
	})
}

// repeat calls do in the background, until the test fails or stop is called.
func repeat(t *testing.T, do func()) (stop func()) {
	t.Helper()
	var done atomic.Bool
	var running sync.WaitGroup
	running.Go(func() {
		for ; !done.Load() && !t.Failed(); time.Sleep(5 * time.Millisecond) {
			do()
		}
	})
	stop = func() { done.Store(true); running.Wait() }
	t.Cleanup(stop)
	return stop
}
