//go:build unix

package test

import (
	"cmp"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/miekg/dns"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/rig"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/testenv"
)

// registry makes patta the junior of pata, and ttaal that of taal.
const registry = "Domain,Created,Registrant ID\n" +
	pata + ",2020-01-01,A\n" + patta + ",2021-01-01,B\n" + taal + ",2020-01-01,C\n" + ttaal + ",2021-01-01,D\n"

// A pipeline is a real primary, and the keys on both sides of a relay.
type pipeline struct {
	t        *testing.T
	primary  *rig.Daemon
	up, down *rig.Key
}

func newPipeline(t *testing.T) *pipeline {
	t.Helper()
	return &pipeline{t, rig.NewDaemon(t), rig.NewKey("upstream"), rig.NewKey("downstream")}
}

// A relay is our server in a pipeline.
type relay struct {
	*rig.Server
	*pipeline
	corefile string
}

// newRelay returns one that is yet to be started. Loopback may transfer from it, with the key.
func (p *pipeline) newRelay(primary rig.Peer, notify ...rig.Peer) *relay {
	p.t.Helper()
	if len(notify) == 0 {
		notify = append(notify, rig.NewPeer(p.t))
	}
	var to string
	for _, secondary := range notify {
		to += " " + secondary.Address
	}
	dir := rig.Files{"up.key": p.up.File, "down.key": p.down.File, "registry.csv": registry, "allow": "# none\n"}.Write(p.t)
	return &relay{rig.NewServer(p.t, dir), p, rig.InBlock(bharat, `prometheus {metrics}
		idnpolicy {
			policy dogri devanagari
			primary `+primary.Address+`
			primary_key up.key
			relay store
			seniority registry.csv
			on_collision nxdomain
			allow_file allow
			pause_file pause
			reload 50ms
		}
		transfer {
			to`+to+`
		}
		tsig {
			secrets down.key
			require AXFR IXFR
		}`)}
}

// startRelay runs a Knot with the zone, and a relay that has loaded it.
func startRelay(t *testing.T, zone string) *relay {
	t.Helper()
	p := newPipeline(t)
	p.primary.StartZone(rig.Knot(), rig.Zone{Text: zone, Key: p.up, Dynamic: true})
	return p.newRelay(p.primary.Peer).start()
}

func (r *relay) start() *relay {
	r.t.Helper()
	r.Start(r.corefile).AwaitZone()
	return r
}

func (r *relay) pause(on bool) {
	r.t.Helper()
	if on {
		r.Replace("pause", "")
	} else {
		rig.Must(r.t, os.RemoveAll(filepath.Join(r.Dir, "pause")))
	}
}

// storeFile returns the path of the largest file in the store.
func (r *relay) storeFile() string {
	r.t.Helper()
	paths, _ := filepath.Glob(filepath.Join(r.Dir, "store", "*"))
	if len(paths) == 0 {
		r.t.Fatal("the store has no file")
	}
	return slices.MaxFunc(paths, func(a, b string) int { return cmp.Compare(len(testenv.Read(r.t, a)), len(testenv.Read(r.t, b))) })
}

// exported returns what export zone makes of the primary's zone, under the relay's settings.
func (r *relay) exported() content {
	r.t.Helper()
	var text strings.Builder
	for _, rr := range rig.AXFR(r.primary.Peer, r.up)[1:] {
		// The SOA comes last here, and a zone file starts with it.
		if _, isSOA := rr.(*dns.SOA); isSOA {
			r.Replace("primary.zone", rr.String()+"\n"+text.String())
		}
		text.WriteString(strings.Replace(rr.String(), "\tCLASS1\t", "\tIN\t", 1) + "\n")
	}
	var complaints strings.Builder
	export := exec.CommandContext(r.t.Context(), rig.Binary(r.t, "idnpolicy"), "export", "zone", "--conf", r.Corefile, "primary.zone")
	export.Dir, export.Stderr = r.Dir, &complaints
	filtered, err := export.Output()
	if err != nil {
		r.t.Fatalf("export zone: %v\n%s", err, &complaints)
	}
	var records []dns.RR
	parser := dns.NewZoneParser(strings.NewReader(string(filtered)), "", "")
	for rr, ok := parser.Next(); ok; rr, ok = parser.Next() {
		records = append(records, rr)
	}
	rig.Must(r.t, parser.Err())
	return contentOf(records)
}

// awaitExact waits until the relay's AXFR is what export zone gives, and returns that.
func (r *relay) awaitExact() content {
	r.t.Helper()
	want := r.exported()
	awaitContent(r.t, "the relay", r.Peer, r.down, want)
	return want
}

// A content is a zone's records as text, without its SOA and what a signer adds.
type content map[string]bool

func contentOf(records []dns.RR) content {
	const bindSigningState = 65534
	c := content{}
	for _, rr := range records {
		switch rr.Header().Rrtype {
		case dns.TypeSOA, dns.TypeRRSIG, dns.TypeNSEC, dns.TypeNSEC3, dns.TypeNSEC3PARAM, dns.TypeDNSKEY, dns.TypeCDS, dns.TypeCDNSKEY, bindSigningState:
		default:
			c[textOf(rr)] = true
		}
	}
	return c
}

// textOf is in lower case, because hexadecimal digits may come in either.
func textOf(rr dns.RR) string { return strings.ToLower(rr.String()) }

func (c content) has(name string) bool {
	prefix := rig.ASCII(name) + "\t"
	return slices.ContainsFunc(slices.Collect(maps.Keys(c)), func(record string) bool { return strings.HasPrefix(record, prefix) })
}

// difference is empty if there is none.
func (c content) difference(want content) string {
	var lines []string
	for record := range c {
		if !want[record] {
			lines = append(lines, "has   "+record)
		}
	}
	for record := range want {
		if !c[record] {
			lines = append(lines, "lacks "+record)
		}
	}
	slices.Sort(lines)
	return fmt.Sprintf("%.2000s", strings.Join(lines, "\n"))
}

func awaitContent(t *testing.T, who string, server rig.Peer, key *rig.Key, want content) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); ; time.Sleep(20 * time.Millisecond) {
		records, err := rig.Transfer(server, new(dns.Msg).SetAxfr(bharat), key)
		difference := contentOf(records).difference(want)
		if err == nil && difference == "" {
			return
		}
		if time.Now().After(deadline) {
			t.Fatalf("%s (error: %v):\n%s", who, err, difference)
		}
	}
}

// A strictSecondary follows a relay by IXFR. It fails the test if a change does not
// fit exactly, if the serial goes back, or if one serial has two contents.
type strictSecondary struct {
	relay  *relay
	serial uint32
	content
	// wholeZones counts the IXFRs that were answered with the whole zone, and changes the others.
	wholeZones, changes int
}

func newStrictSecondary(r *relay) *strictSecondary {
	r.t.Helper()
	records := rig.AXFR(r.Peer, r.down)
	return &strictSecondary{relay: r, serial: serialOf(records[0]), content: contentOf(records)}
}

func serialOf(soa dns.RR) uint32 { return soa.(*dns.SOA).Serial }

// refresh takes an IXFR, and holds the result against an AXFR. It returns the error of a transfer that failed.
func (s *strictSecondary) refresh() error {
	t := s.relay.t
	records, err := rig.Transfer(s.relay.Peer, new(dns.Msg).SetIxfr(bharat, s.serial, ".", "."), s.relay.down)
	if err != nil {
		return err
	}
	serial := serialOf(records[0])
	switch {
	case serial < s.serial:
		t.Errorf("the serial went back from %d to %d", s.serial, serial)
	case len(records) == 1:
	case records[1].Header().Rrtype == dns.TypeSOA:
		s.apply(records[1 : len(records)-1])
		s.serial, s.changes = serial, s.changes+1
	default:
		s.serial, s.content, s.wholeZones = serial, contentOf(records), s.wholeZones+1
	}
	records, err = rig.Transfer(s.relay.Peer, new(dns.Msg).SetAxfr(bharat), s.relay.down)
	if err == nil && serialOf(records[0]) == s.serial {
		if difference := contentOf(records).difference(s.content); difference != "" {
			t.Errorf("serial %d has a second content, which\n%s", s.serial, difference)
		}
	}
	return err
}

func (s *strictSecondary) apply(changes []dns.RR) {
	adding := true
	for _, rr := range changes {
		switch record := textOf(rr); {
		case rr.Header().Rrtype == dns.TypeSOA:
			adding = !adding
		case s.content[record] == adding:
			s.relay.t.Errorf("an IXFR from serial %d does not fit (adding: %t): %s", s.serial, adding, record)
		case adding:
			s.content[record] = true
		default:
			delete(s.content, record)
		}
	}
}

// catchUp waits until the relay is exact, and must then get there by changes alone.
func (s *strictSecondary) catchUp() {
	t := s.relay.t
	t.Helper()
	want, wholeZones := s.relay.awaitExact(), s.wholeZones
	rig.Must(t, s.refresh())
	if difference := s.difference(want); difference != "" || s.wholeZones > wholeZones {
		t.Fatalf("the secondary got %d whole zones, and\n%s", s.wholeZones-wholeZones, difference)
	}
}

// expectNoChange fails unless the relay still serves the secondary's version.
func (s *strictSecondary) expectNoChange() {
	t := s.relay.t
	t.Helper()
	before := s.serial
	rig.Must(t, s.refresh())
	if s.serial != before {
		t.Fatalf("the serial went from %d to %d", before, s.serial)
	}
}
