//go:build unix

package rig

import (
	"fmt"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/miekg/dns"
)

// A Peer is any DNS server on loopback.
type Peer struct {
	Address, Port string

	t testing.TB
}

// NewPeer chooses an address for a server.
func NewPeer(tb testing.TB) Peer {
	tb.Helper()
	address, port := FreeAddress(tb)
	return Peer{address, port, tb}
}

const bufferSize = 1232

// Question returns a query for the address of an ASCII name, with EDNS.
func Question(name string) *dns.Msg {
	return new(dns.Msg).SetQuestion(name, dns.TypeA).SetEdns0(bufferSize, false)
}

// Try sends a query that may fail. It waits for at least a second.
func (p Peer) Try(client dns.Client, query *dns.Msg) (*dns.Msg, error) {
	client.Timeout = max(client.Timeout, time.Second)
	reply, _, err := client.Exchange(query, p.Address)
	return reply, err
}

// Exchange sends a query that must get a reply.
func (p Peer) Exchange(network string, query *dns.Msg) *dns.Msg {
	p.t.Helper()
	reply, err := p.Try(dns.Client{Net: network, Timeout: 20 * time.Second}, query)
	Must(p.t, err)
	return reply
}

// Ask asks for the address of an ASCII name, over UDP.
func (p Peer) Ask(name string) *dns.Msg {
	p.t.Helper()
	return p.Exchange("udp", Question(name))
}

// AskDNSSEC is Ask with the DO bit.
func (p Peer) AskDNSSEC(name string) *dns.Msg {
	p.t.Helper()
	query := Question(name)
	query.IsEdns0().SetDo()
	return p.Exchange("udp", query)
}

// Expect checks what RuleOf gives for each name, which may be in Unicode.
func (p Peer) Expect(want map[string]string) {
	p.t.Helper()
	for name, rule := range want {
		if got := RuleOf(p.Ask(ASCII(name))); got != rule {
			p.t.Errorf("%s: got %s, want %s", name, got, rule)
		}
	}
}

// Await waits until RuleOf gives rule for a name, which may be in Unicode.
func (p Peer) Await(name, rule string) {
	p.t.Helper()
	Eventually(p.t, name+" to be "+rule, func() bool { return RuleOf(p.Ask(ASCII(name))) == rule })
}

// Serial returns the serial of भारत, if the server has the zone.
func (p Peer) Serial() (serial uint32, ok bool) {
	reply, err := p.Try(dns.Client{Net: "tcp"}, new(dns.Msg).SetQuestion(Bharat, dns.TypeSOA))
	if err == nil && len(reply.Answer) > 0 {
		if soa, ok := reply.Answer[0].(*dns.SOA); ok {
			return soa.Serial, true
		}
	}
	return 0, false
}

// AwaitZone waits until the server has भारत.
func (p Peer) AwaitZone() {
	p.t.Helper()
	Eventually(p.t, "the zone to load", func() bool {
		_, ok := p.Serial()
		return ok
	})
}

// AwaitSerial waits until the server has this serial of भारत.
func (p Peer) AwaitSerial(want uint32) {
	p.t.Helper()
	Eventually(p.t, fmt.Sprint("serial ", want), func() bool {
		serial, ok := p.Serial()
		return ok && serial == want
	})
}

// KeepAsking checks answers until the function that it returns is called. A name may
// have several right rules, as in "sign|valid". The function gives the number of
// answers, and of the queries that got none.
func (p Peer) KeepAsking(want map[string]string) (stop func() (answered, lost int64)) {
	var done atomic.Bool
	var answers, losses atomic.Int64
	var clients sync.WaitGroup
	for name, rules := range want {
		clients.Go(func() {
			for !done.Load() {
				reply, err := p.Try(dns.Client{Timeout: 5 * time.Second}, Question(ASCII(name)))
				if err != nil {
					losses.Add(1)
					continue
				}
				answers.Add(1)
				if !slices.Contains(strings.Split(rules, "|"), RuleOf(reply)) {
					p.t.Errorf("%s: got %s, want %s", name, RuleOf(reply), rules)
					return
				}
				time.Sleep(time.Millisecond) // leaves the server some CPU on a small machine
			}
		})
	}
	stop = func() (int64, int64) {
		done.Store(true)
		clients.Wait()
		return answers.Load(), losses.Load()
	}
	p.t.Cleanup(func() { stop() })
	return stop
}
