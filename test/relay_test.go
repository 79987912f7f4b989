//go:build unix

package test

import (
	"fmt"
	"net"
	"net/netip"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/miekg/dns"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/rig"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/testenv"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/xfr"
)

// delegation has glue and a DS.
func delegation(name string, ttl int) string {
	return fmt.Sprintf("%[1]s %[2]d NS ns.%[1]s\n%[1]s %[2]d DS 1 13 2 %064[2]x\nns.%[1]s %[2]d A 127.0.0.1\n", rig.ASCII(name), ttl)
}

// transferSizes matches the lines in which Knot, BIND and NSD give the size of a transfer that they took.
var transferSizes = regexp.MustCompile(`(?:incoming.* finished|Transfer completed|received update).* (\d+) bytes[ ,\n]`)

// largeTransfersTakenBy counts those of over 3,000 bytes.
func largeTransfersTakenBy(d *rig.Daemon) (n int) {
	for _, match := range transferSizes.FindAllStringSubmatch(d.Log(), -1) {
		if size, _ := strconv.Atoi(match[1]); size > 3000 {
			n++
		}
	}
	return n
}

func TestTheRelayIsExactBetweenRealServers(t *testing.T) {
	for _, software := range []rig.Software{rig.Knot(), rig.BIND()} {
		t.Run(software.Name, func(t *testing.T) {
			t.Parallel() // the servers wait before they notify
			p := newPipeline(t)
			knot, bind, nsd := rig.NewDaemon(t), rig.NewDaemon(t), rig.NewDaemon(t)
			r := p.newRelay(p.primary.Peer, knot.Peer, bind.Peer, nsd.Peer)
			serial := uint32(100)
			zone := func(records ...string) string {
				return rig.ZoneFileAt(serial, bharat, manyNames(200)...) + strings.Join(records, "")
			}
			publish := func(records ...string) func() {
				return func() {
					serial++
					p.primary.Publish(serial, zone(records...))
				}
			}
			p.primary.StartZone(software, rig.Zone{Text: zone(delegation(pata, 60), delegation(invalid, 60)), Key: p.up, Notify: []rig.Peer{r.Peer}})
			strict := newStrictSecondary(r.start())
			knot.StartZone(rig.Knot(), rig.Zone{Primary: &r.Peer, Key: p.down, Sign: true})
			bind.StartZone(rig.BIND(), rig.Zone{Primary: &r.Peer, Key: p.down, Sign: true})
			nsd.StartZone(rig.NSD(), rig.Zone{Primary: &r.Peer, Key: p.down})

			const unknown = "odd TYPE65280 \\# 3 c00c41\n"
			for _, step := range []struct {
				what    string
				do      func()
				in, out []string
			}{
				{"the first load", func() {}, []string{pata}, []string{invalid, "ns." + invalid}},
				{"additions", publish(delegation(pata, 60), delegation(invalid, 60), delegation(patta, 60), delegation(taal, 60), unknown),
					[]string{"ns." + taal, "odd." + bharat}, []string{patta, "ns." + patta}},
				{"new TTLs and DS records, and a deletion", publish(delegation(pata, 90), delegation(invalid, 90), delegation(patta, 90), unknown),
					[]string{pata}, []string{patta, taal}},
				{"a pause", func() { r.pause(true) }, []string{invalid, "ns." + patta}, nil},
				{"its end", func() { r.pause(false) }, nil, []string{invalid, "ns." + patta}},
				{"an exemption", func() { r.Replace("allow", invalid+"\n") }, []string{invalid}, []string{patta}},
				{"another senior", func() { r.Replace("registry.csv", strings.Replace(registry, "2021", "2019", 1)) }, []string{patta}, []string{pata}},
				{"a restart", func() {
					r.Kill()
					publish(delegation(pata, 90), delegation(patta, 90), delegation(ttaal, 90), "www TXT secure\n")()
					r.start()
				}, []string{patta}, []string{pata, ttaal, invalid}},
			} {
				t.Log("after", step.what)
				step.do()
				strict.catchUp()
				if slices.ContainsFunc(step.out, strict.has) || slices.ContainsFunc(step.in, func(name string) bool { return !strict.has(name) }) {
					t.Fatalf("want %v, and not %v", step.in, step.out)
				}
				for name, secondary := range map[string]*rig.Daemon{"Knot": knot, "BIND": bind, "NSD": nsd} {
					awaitContent(t, name, secondary.Peer, p.down, strict.content)
				}
			}

			for _, signer := range []*rig.Daemon{knot, bind} {
				expectSecureAnswers(t, signer, map[string]int{pata: dns.RcodeNameError, ttaal: dns.RcodeNameError, patta: dns.RcodeSuccess})
			}
			for name, secondary := range map[string]*rig.Daemon{"Knot": knot, "BIND": bind, "NSD": nsd} {
				if n := largeTransfersTakenBy(secondary); n != 1 {
					t.Errorf("%s took the whole zone %d times", name, n)
				}
			}
		})
	}
}

// expectSecureAnswers asks Unbound for the DS of each name, which the signer answers itself.
func expectSecureAnswers(t *testing.T, signer *rig.Daemon, rcodes map[string]int) {
	t.Helper()
	rig.Eventually(t, "NSEC3", func() bool { return strings.Contains(signer.AskDNSSEC("none."+bharat).String(), "\tNSEC3\t") })
	validator := rig.StartValidator(t, signer.Peer)
	for name, rcode := range rcodes {
		if reply := validator.Exchange("tcp", new(dns.Msg).SetQuestion(rig.ASCII(name), dns.TypeDS).SetEdns0(1232, true)); reply.Rcode != rcode || !reply.AuthenticatedData {
			t.Errorf("%s: want a secure %s, got\n%v", name, dns.RcodeToString[rcode], reply)
		}
	}
}

// rawRecords is an xfr.Sink, for the records that miekg/dns would change.
type rawRecords []string

func (r *rawRecords) Whole(record xfr.Record) error {
	*r = append(*r, fmt.Sprintf("%q %d %d %x", record.Owner, record.Type, record.TTL, record.Data))
	return nil
}

func (r *rawRecords) Changed(record xfr.Record, _ bool) error { return r.Whole(record) }

func TestTheRelayChangesNoRecord(t *testing.T) {
	const (
		isdn     = "a TYPE20 \\# 2 0131\n"
		amtrelay = "a TYPE260 \\# 6 0a81c0000201\n"
		dsync    = "a TYPE66 \\# 8 003b010035016100\n"
		others   = "a TXT \"Text\" \"TEXT\"\na TXT \"text\" \"TEXT\"\na\\.\\000 MX 1 mail\n* TYPE65280 \\# 2 c00c\n"
	)
	r := startRelay(t, rig.ZoneFile(bharat)+isdn+amtrelay+dsync+others+"@ ZONEMD 1 1 1 "+strings.Repeat("ab", 48)+"\n")
	transfer := func(from rig.Peer, key *rig.Key) (records rawRecords) {
		secret, err := xfr.NewKey(key.Name, dns.HmacSHA256, key.Secret)
		rig.Must(t, err)
		_, err = xfr.Client{Address: netip.MustParseAddrPort(from.Address), Key: secret}.Transfer(t.Context(), bharat, nil, &records)
		rig.Must(t, err)
		slices.Sort(records)
		return records
	}
	want := slices.DeleteFunc(transfer(r.primary.Peer, r.up), func(record string) bool { return strings.HasSuffix(record, "abab") })
	if got := transfer(r.Peer, r.down); !slices.Equal(got, want) || len(got) != 8 {
		t.Errorf("got\n%s\nwant\n%s", strings.Join(got, "\n"), strings.Join(want, "\n"))
	}
}

func TestOnlyTheSignerWithItsKeyGetsTheRelaysZone(t *testing.T) {
	r := startRelay(t, rig.ZoneFile(bharat, pata))
	serial, _ := r.Serial()
	refused := func(who string, key *rig.Key) {
		t.Helper()
		for _, query := range []*dns.Msg{new(dns.Msg).SetAxfr(bharat), new(dns.Msg).SetIxfr(bharat, serial-1, ".", ".")} {
			if records, err := rig.Transfer(r.Peer, query, key); err == nil || len(records) > 0 {
				t.Errorf("%s got %d records and %v", who, len(records), err)
			}
		}
	}
	refused("no key", nil)
	refused("a wrong secret", rig.NewKey(r.down.Name))
	if !r.ReloadCorefile(regexp.MustCompile(`to 127\.0\.0\.1`).ReplaceAllString(r.corefile, "to 127.0.0.2")) {
		t.Fatal("the reload failed")
	}
	refused("another address", r.down)
}

// replaceZone restarts a Knot with a zone that it would not take as a change.
func replaceZone(t *testing.T, knot *rig.Daemon, zone string) {
	t.Helper()
	knot.Stop()
	rig.Must(t, os.RemoveAll(filepath.Join(knot.Dir, "journal")))
	knot.Write("db", zone)
	knot.Restart()
	knot.AwaitZone()
}

var acceptCommand = regexp.MustCompile(`echo .*accept`)

func TestABadZoneStopsAtTheRelay(t *testing.T) {
	names := append(manyNames(2000), pata, patta)
	for name, tc := range map[string]struct {
		zone, cause string
		intended    bool
	}{
		"cut short":     {rig.ZoneFileAt(11, bharat, names[300:]...), "max_removed", true},
		"an old serial": {rig.ZoneFileAt(5, bharat, names[1:]...), "serial", true},
		"no NS":         {strings.Replace(rig.ZoneFileAt(11, bharat, names...), "@ NS ns.example.\n", "", 1), "NS", false},
		"signed":        {rig.ZoneFileAt(11, bharat, names...) + "@ RRSIG SOA 13 1 3600 20400101000000 20200101000000 1 @ AAAA\n", "signed", false},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel() // it waits for retries
			p := newPipeline(t)
			p.primary.StartZone(rig.Knot(), rig.Zone{Text: rig.ZoneFileAt(10, bharat, names...), Key: p.up})
			r := p.newRelay(p.primary.Peer).start()
			secondary := newStrictSecondary(r)
			replaceZone(t, p.primary, tc.zone)
			complaint := regexp.MustCompile(`\[ERROR\].*` + tc.cause + `.*`)
			rig.Eventually(t, "the error", func() bool { return complaint.MatchString(r.Log()) })
			secondary.expectNoChange()
			r.ExpectMetric(1, "coredns_idnpolicy_reload_failing")

			for _, paused := range []bool{true, false} {
				r.pause(paused)
				rig.Eventually(t, "the pause to count", func() bool { return secondary.refresh() == nil && secondary.has(patta) == paused })
			}
			if !secondary.has(names[0]) {
				t.Error("the pause let the bad zone through")
			}

			command := acceptCommand.FindString(complaint.FindString(r.Log()))
			switch {
			case tc.intended != (command != ""):
				t.Fatalf("the error gives the command %q", command)
			case tc.intended:
				rig.Run(t, r.Dir, "sh", "-c", command)
			default:
				replaceZone(t, p.primary, rig.ZoneFileAt(12, bharat, names[1:]...))
			}
			secondary.catchUp()
			r.AwaitMetric(0, "coredns_idnpolicy_reload_failing")

			// That let one zone through, and not the next.
			failures, _ := r.Metric(failureCount)
			p.primary.Publish(13, rig.ZoneFileAt(13, bharat, names[1500:]...))
			awaitFailures(t, r.Server, failures+1)
			secondary.expectNoChange()
		})
	}
}

func TestABusyPrimaryDoesNotOutrunAccept(t *testing.T) {
	names := manyNames(2000)
	p := newPipeline(t)
	p.primary.StartZone(rig.Knot(), rig.Zone{Text: rig.ZoneFile(bharat, names...), Key: p.up})
	r := p.newRelay(p.primary.Peer).start()
	secondary := newStrictSecondary(r)
	p.primary.Publish(2, rig.ZoneFileAt(2, bharat, names[500:]...))
	r.AwaitLog("accept", 1)
	command := acceptCommand.FindString(r.Log())

	// The command is for serial 2, so it does not cover a zone that has lost much more.
	p.primary.Publish(3, rig.ZoneFileAt(3, bharat, names[1500:]...))
	r.AwaitLog("serial 3 removes", 1)
	rig.Run(t, r.Dir, "sh", "-c", command)
	failures, _ := r.Metric(failureCount)
	awaitFailures(t, r.Server, failures+2)
	secondary.expectNoChange()
	p.primary.Publish(4, rig.ZoneFileAt(4, bharat, names[510:]...))
	secondary.catchUp()
}

func TestTheRelayNotifiesUntilTheVersionIsFetched(t *testing.T) {
	t.Parallel() // it waits for the repeats
	p, signer := newPipeline(t), rig.NewPeer(t)
	p.primary.StartZone(rig.Knot(), rig.Zone{Text: rig.ZoneFile(bharat, pata), Key: p.up})
	conn, err := net.ListenPacket("udp", signer.Address)
	rig.Must(t, err)
	defer conn.Close()
	var notifies atomic.Int64
	forgetful := dns.Server{PacketConn: conn, Handler: dns.HandlerFunc(func(w dns.ResponseWriter, m *dns.Msg) {
		notifies.Add(1)
		_ = w.WriteMsg(new(dns.Msg).SetReply(m))
	})}
	go func() { _ = forgetful.ActivateAndServe() }()

	const unfetched = "coredns_idnpolicy_relay_unfetched_seconds"
	r := p.newRelay(p.primary.Peer, signer).start()
	rig.Eventually(t, "the NOTIFY to be repeated", func() bool { return notifies.Load() >= 3 })
	if seconds, _ := r.Metric(unfetched); seconds < 1 {
		t.Errorf("it has been unfetched for %v seconds", seconds)
	}
	rig.AXFR(r.Peer, r.down)
	r.AwaitMetric(0, unfetched)
}

func TestARelayWithALedgerKeepsItsJuniorsAfterAKill(t *testing.T) {
	p := newPipeline(t)
	p.primary.StartZone(rig.Knot(), rig.Zone{Text: rig.ZoneFile(bharat, patta), Key: p.up, Dynamic: true})
	r := p.newRelay(p.primary.Peer)
	r.corefile = strings.NewReplacer("seniority registry.csv", "ledger ledger", bharat, ".").Replace(r.corefile)
	secondary := newStrictSecondary(r.start())
	for _, name := range []string{pata, registered} {
		serial := secondary.serial
		rig.Update(p.primary.Peer, rig.Registration(name))
		r.AwaitSerial(serial + 1)
		r.Kill()
		r.start()
		rig.Must(t, secondary.refresh())
		if secondary.has(pata) || !secondary.has(patta) {
			t.Fatalf("after %s: %v", name, secondary.content)
		}
	}
}

// The relays come to use the same serials for different contents, and each step leads to a lower serial or the same.
func TestMovingTheSigner(t *testing.T) {
	for _, software := range rig.Authoritatives() {
		t.Run(software.Name, func(t *testing.T) {
			t.Parallel() // the servers wait before they notify
			p, signer := newPipeline(t), rig.NewDaemon(t)
			p.down = p.up // so that the signer can go to the primary in the end
			p.primary.StartZone(rig.Knot(), rig.Zone{Text: rig.ZoneFile(bharat, pata, patta, invalid), Key: p.up, Dynamic: true, Notify: []rig.Peer{signer.Peer}})
			active, standby := p.newRelay(p.primary.Peer, signer.Peer).start(), p.newRelay(p.primary.Peer, signer.Peer).start()
			signer.StartZone(software, rig.Zone{Primary: &active.Peer, Key: p.down, Sign: software.Name != "NSD"})
			var signed uint32
			has := func(want content) {
				t.Helper()
				awaitContent(t, "the signer", signer.Peer, p.down, want)
				// The public servers follow only if a signer's own serial goes up.
				before := signed
				if signed, _ = signer.Serial(); signed <= before && software.Name != "NSD" {
					t.Errorf("the signer's serial went from %d to %d", before, signed)
				}
			}
			follows := func(r *relay) {
				t.Helper()
				has(r.awaitExact())
			}
			point := func(from, to rig.Peer) {
				t.Helper()
				config := testenv.Read(t, filepath.Join(signer.Dir, software.ConfigFile))
				signer.Write(software.ConfigFile, regexp.MustCompile(`\b`+from.Port+`\b`).ReplaceAllString(config, to.Port))
				control(t, signer, software, reconfigure)
			}
			registrations := 0
			register := func() {
				registrations++
				rig.Update(p.primary.Peer, rig.Registration(fmt.Sprint("new-", registrations, ".", bharat)))
			}
			follows(active)

			t.Log("a move, with the retransfer forgotten")
			active.Replace("allow", invalid+"\n")
			standby.Replace("allow", patta+"\n")
			follows(active)
			// Our own transfers come from the signer's address, so the standby gets none until it has moved on.
			serial, _ := active.Serial()
			standby.AwaitSerial(serial)
			point(active.Peer, standby.Peer)
			register()
			standby.AwaitSerial(serial + 1)
			follows(standby)

			t.Log("a move, as the manual has it")
			active.awaitExact()
			for _, paused := range []bool{true, false, true} {
				standby.pause(paused)
				follows(standby)
			}
			standby.Stop()
			point(standby.Peer, active.Peer)
			control(t, signer, software, retransfer)
			follows(active)
			register()
			follows(active)

			t.Log("a lost store")
			active.Stop()
			rig.Must(t, os.RemoveAll(filepath.Join(active.Dir, "store")))
			active.Replace("allow", "# none\n")
			active.start()
			control(t, signer, software, retransfer)
			follows(active)
			register()
			follows(active)

			t.Log("out of the path")
			point(active.Peer, p.primary.Peer)
			control(t, signer, software, retransfer)
			active.Stop()
			has(contentOf(rig.AXFR(p.primary.Peer, p.up)))

			t.Log("into a running pipeline, with no retransfer")
			rig.Must(t, os.RemoveAll(filepath.Join(active.Dir, "store")))
			point(p.primary.Peer, active.Peer)
			follows(active.start())
		})
	}
}
