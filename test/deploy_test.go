//go:build unix

package test

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/miekg/dns"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/rig"
)

// A site maps each address and port in example/deploy to a server on loopback.
type site map[string]rig.Peer

// example returns a file of example/deploy, moved to loopback and into dir.
func (s site) example(t *testing.T, name, dir string) string {
	t.Helper()
	text := readProjectFile(t, "example/deploy/"+name)
	var pairs []string
	for endpoint, peer := range s {
		ip, port, _ := strings.Cut(endpoint, ":")
		for _, form := range []string{"%[1]s:%[2]s\n", "%[1]s@%[2]s\n", "%[1]s@%[2]s ", "%[1]s port %[2]s ", "%[1]s port %[2]s;", "port %[2]s { %[1]s;"} {
			pairs = append(pairs, fmt.Sprintf(form, ip, port), fmt.Sprintf(form, "127.0.0.1", peer.Port))
		}
	}
	pairs = append(pairs, ":53 {", ":{port} {", "127.0.0.1:9153", "{metrics}", "127.0.0.1:8181", "{ready}")
	text = strings.NewReplacer(pairs...).Replace(text)
	if left := regexp.MustCompile(`192\.0\.2\.\d+(:|@| port)|port 53`).FindString(text); left != "" {
		t.Fatalf("%s names a server that the test does not run: %s", name, left)
	}
	text = regexp.MustCompile(`192\.0\.2\.\d+`).ReplaceAllString(text, "127.0.0.1")
	return regexp.MustCompile(`/(etc|var/lib)/(coredns|knot|nsd|bind)`).ReplaceAllLiteralString(text, dir)
}

func (s site) startOurs(t *testing.T, place string, server *rig.Server) {
	t.Helper()
	server.Replace("allow.txt", "ाक.भारत\n")
	server.Start(s.example(t, place+"/Corefile", server.Dir))
}

func (s site) startTheirs(t *testing.T, place string, d *rig.Daemon, software rig.Software, key *rig.Key) {
	t.Helper()
	if key != nil {
		d.Write("transfer.key", map[string]string{"Knot": key.ForKnot(), "NSD": key.ForNSD(), "BIND": key.ForBIND()}[software.Name])
	}
	d.StartConfig(software, s.example(t, place+"/"+software.ConfigFile, d.Dir))
}

func awaitRcode(t *testing.T, p rig.Peer, name string, rcode int) {
	t.Helper()
	rig.Eventually(t, name+" to be "+dns.RcodeToString[rcode], func() bool { return p.Ask(rig.ASCII(name)).Rcode == rcode })
}

// The columns of the manual's table of commands for a signer.
const reconfigure, retransfer = 1, 2

// control runs the manual's command for a server.
func control(t *testing.T, d *rig.Daemon, software rig.Software, column int) {
	t.Helper()
	row := regexp.MustCompile(`\| ` + software.Name + " \\| `(.*)` \\| `(.*)` \\|").FindStringSubmatch(readProjectFile(t, "docs/emergencies.md"))
	if row == nil {
		t.Fatalf("the manual has no commands for %s", software.Name)
	}
	command := strings.Fields(row[column])
	config := map[string]string{"Knot": "knot.conf", "NSD": "nsd.conf", "BIND": "rndc.conf"}[software.Name]
	d.Run(command[0], append([]string{"-c", config}, command[1:]...)...)
}

func TestDeployingAFilterAheadOfTheSigner(t *testing.T) {
	for _, software := range rig.Authoritatives() {
		t.Run(software.Name, func(t *testing.T) {
			t.Parallel() // it waits for the example's reload
			key, signer := rig.BINDKey(t), rig.NewDaemon(t)
			s := rig.NewServer(t, rig.Files{"unsigned.zone": rig.ZoneFile(bharat, pata, invalid), "transfer.key": key.File, "registry.csv": registry}.Write(t))
			site := site{"192.0.2.2:53": s.Peer, "192.0.2.3:53": signer.Peer}
			site.startOurs(t, "filter", s)
			site.startTheirs(t, "filter", signer, software, key)
			awaitRcode(t, signer.Peer, pata, dns.RcodeSuccess)
			s.Replace("unsigned.zone", rig.ZoneFileAt(2, bharat, pata, invalid, patta, taal))
			awaitRcode(t, signer.Peer, taal, dns.RcodeSuccess)
			for _, name := range []string{invalid, patta} {
				awaitRcode(t, signer.Peer, name, dns.RcodeNameError)
			}
			if software.Name != "NSD" {
				rig.Eventually(t, "NSEC3", func() bool { return strings.Contains(signer.AskDNSSEC(invalid).String(), "\tNSEC3\t") })
			}

			before, _ := signer.Serial()
			s.Replace("pause", "")
			s.AwaitMetric(1, "coredns_idnpolicy_paused")
			control(t, signer, software, retransfer)
			for _, name := range []string{invalid, patta} {
				awaitRcode(t, signer.Peer, name, dns.RcodeSuccess)
			}
			// A signer has a serial of its own, so that its secondaries follow.
			if after, _ := signer.Serial(); (after > before) != (software.Name != "NSD") {
				t.Errorf("the serial went from %d to %d", before, after)
			}
		})
	}
}

func TestDeployingInFront(t *testing.T) {
	for _, software := range rig.Authoritatives() {
		t.Run(software.Name, func(t *testing.T) {
			key, backend := rig.KnotKey(t), rig.NewDaemon(t)
			signer := rig.Knot().Start(t, rig.Zone{Text: rig.ZoneFile(bharat, pata), Key: key, Notify: []rig.Peer{backend.Peer}, Dynamic: true, Sign: true})
			s := rig.NewServer(t, rig.Files{"transfer.key": key.File}.Write(t))
			site := site{"192.0.2.3:53": signer.Peer, "192.0.2.4:53": s.Peer, "192.0.2.4:5300": backend.Peer}
			site.startTheirs(t, "front", backend, software, key)
			backend.AwaitZone()
			site.startOurs(t, "front", s)
			s.Await(patta, "variant")
			rig.Update(signer.Peer, rig.Registration(registered))
			s.Await(variant, "variant")

			resolver := rig.StartValidator(t, s.Peer)
			for _, name := range []string{variant, invalid} {
				if reply := resolver.AskDNSSEC(name); reply.Rcode != dns.RcodeNameError || !reply.AuthenticatedData {
					t.Errorf("got\n%v", reply)
				}
			}
			if reply := s.Exchange("tcp", new(dns.Msg).SetAxfr(bharat)); reply.Rcode != dns.RcodeRefused || strings.Contains(s.Log(), "[WARNING]") {
				t.Errorf("want no transfer and no warning, got\n%v", reply)
			}
		})
	}
}

func TestDeployingAsTheServer(t *testing.T) {
	for _, software := range rig.Authoritatives() {
		t.Run(software.Name, func(t *testing.T) {
			primary, s := rig.NewDaemon(t), rig.NewServer(t, t.TempDir())
			site := site{"192.0.2.1:53": primary.Peer, "192.0.2.4:53": s.Peer}
			primary.Write("unsigned.zone", rig.ZoneFile(bharat, pata))
			site.startTheirs(t, "server", primary, software, nil)
			primary.AwaitZone()
			site.startOurs(t, "server", s)
			s.Await(patta, "variant")
			primary.Write("unsigned.zone", rig.ZoneFileAt(2, bharat, pata, registered))
			rig.Must(t, primary.Cmd.Process.Signal(syscall.SIGHUP))
			s.Await(variant, "variant")
			s.Expect(map[string]string{registered: "valid", invalid: "sign"})
		})
	}
}

func TestTheManualShowsTheCorefilesThatAreTested(t *testing.T) {
	for place, page := range map[string]string{"relay": "relay", "front": "deploy", "trial": "guide"} {
		if !slices.Contains(codeBlocks(t, "docs/"+page+".md", "corefile"), readProjectFile(t, "example/deploy/"+place+"/Corefile")) {
			t.Errorf("docs/%s.md does not show example/deploy/%s/Corefile as it is", page, place)
		}
	}
}
