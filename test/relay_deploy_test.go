//go:build unix

package test

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/miekg/dns"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/rig"
)

// deployRelay starts a primary, and returns a server with the files that the examples name.
func deployRelay(t *testing.T) (*pipeline, *rig.Server) {
	t.Helper()
	p := newPipeline(t)
	p.down = rig.NewKey("transfer-key")
	s := rig.NewServer(t, rig.Files{"primary.key": p.up.File, "transfer.key": p.down.File, "registry.csv": registry}.Write(t))
	p.primary.StartZone(rig.Knot(), rig.Zone{Text: rig.ZoneFile(bharat, pata, patta, invalid), Key: p.up, Dynamic: true, Notify: []rig.Peer{s.Peer}})
	return p, s
}

func TestDeployingTheRelay(t *testing.T) {
	for _, software := range rig.Authoritatives() {
		t.Run(software.Name, func(t *testing.T) {
			t.Parallel() // it waits for the pause file to be seen
			p, s := deployRelay(t)
			signer := rig.NewDaemon(t)
			site := site{"192.0.2.1:53": p.primary.Peer, "192.0.2.2:53": s.Peer, "192.0.2.3:53": signer.Peer}
			site.startOurs(t, "relay", s)
			s.AwaitZone()
			site.startTheirs(t, "relay", signer, software, p.down)
			awaitRcode(t, signer.Peer, pata, dns.RcodeSuccess)
			rig.Update(p.primary.Peer, rig.Registration(taal))
			awaitRcode(t, signer.Peer, taal, dns.RcodeSuccess)
			awaitRcode(t, signer.Peer, patta, dns.RcodeNameError)
			if software.Name != "NSD" {
				expectSecureAnswers(t, signer, map[string]int{patta: dns.RcodeNameError, invalid: dns.RcodeNameError})
			}

			s.Replace("allow.txt", invalid+"\n")
			awaitRcode(t, signer.Peer, invalid, dns.RcodeSuccess)
			s.Replace("pause", "")
			awaitRcode(t, signer.Peer, patta, dns.RcodeSuccess)
			s.AwaitMetric(0, "coredns_idnpolicy_relay_unfetched_seconds")
			if strings.Contains(s.Log(), "[ERROR]") {
				t.Error("the relay logged an error")
			}
		})
	}
}

// The unit lets the service write only in its state and runtime directories, so the example must use no others.
func TestTheRelayInThePackagedCorefile(t *testing.T) {
	p, s := deployRelay(t)
	root, unit := rig.NewDaemon(t).Dir, readProjectFile(t, "packaging/coredns-idnpolicy.service")
	for setting, parent := range map[string]string{"StateDirectory": "var/lib", "RuntimeDirectory": "run"} {
		rig.Must(t, os.MkdirAll(filepath.Join(root, parent, regexp.MustCompile(setting + `=(.*)`).FindStringSubmatch(unit)[1]), 0o750))
	}
	s.Replace("allow.txt", "# none\n")
	_, commented, _ := strings.Cut(readProjectFile(t, "packaging/deb/Corefile"), "\n#\n")
	s.Start(strings.NewReplacer(
		"192.0.2.1:53", p.primary.Address, "192.0.2.3:53", rig.NewPeer(t).Address, "192.0.2.2", "127.0.0.1", ":53 {", ":{port} {",
		"/etc/coredns-idnpolicy", s.Dir, "/var/lib/", root+"/var/lib/", "/run/", root+"/run/", "127.0.0.1:9153", "{metrics}",
	).Replace(regexp.MustCompile(`(?m)^# ?`).ReplaceAllString(commented, ""))).AwaitZone()
	expectOwners(t, rig.AXFR(s.Peer, p.down), map[string]bool{pata: true, patta: false})
	s.Replace("allow.txt", patta+"\n")
	s.AwaitMetric(1, "coredns_idnpolicy_withheld_labels")
	rig.Eventually(t, "a socket that the group can write to", func() bool {
		socket, err := os.Stat(filepath.Join(root, "run/coredns/dnstap.sock"))
		return err == nil && socket.Mode() == os.ModeSocket|0o660
	})
	if state, _ := os.ReadDir(filepath.Join(root, "var/lib")); len(state) != 1 {
		t.Errorf("the relay made a directory of its own: %v", state)
	}
}
