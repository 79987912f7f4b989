//go:build unix

package test

import (
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/miekg/dns"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/rig"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/testenv"
)

func TestExportedZoneIsSignedAndValidates(t *testing.T) {
	const good = "www TXT secure\n"
	dir := rig.Files{
		"monday":  rig.ZoneFileAt(1, rig.Bharat, rig.Registered) + good,
		"tuesday": rig.ZoneFileAt(2, rig.Bharat, rig.Registered, rig.Variant, rig.Invalid) + good + "ns." + rig.Invalid + " A 192.0.2.1\n",
	}.Write(t)
	for _, day := range []string{"monday", "tuesday"} {
		export := exec.Command(rig.Binary(t, "idnpolicy"), "export", "zone", "--ledger", "ledger", "--on-collision", "nxdomain", day)
		export.Dir = dir
		filtered, err := export.Output()
		rig.Must(t, err)
		testenv.Write(t, filepath.Join(dir, "filtered"), string(filtered))
	}
	rig.Run(t, dir, testenv.Program(t, "dnssec-keygen"), "-q", "-a", "ECDSAP256SHA256", "-f", "KSK", rig.Bharat)
	rig.Run(t, dir, testenv.Program(t, "dnssec-signzone"), "-S", "-z", "-3", "-", "-o", rig.Bharat, "-f", "signed", "filtered")
	knot := rig.Knot().Start(t, rig.Zone{Text: testenv.Read(t, filepath.Join(dir, "signed"))})
	validator := rig.StartValidator(t, knot.Peer)

	for _, c := range []struct {
		name           string
		qtype          uint16
		rcode, answers int
	}{
		{rig.Invalid, dns.TypeA, dns.RcodeNameError, 0},
		{"ns." + rig.Invalid, dns.TypeA, dns.RcodeNameError, 0},
		{rig.Variant, dns.TypeA, dns.RcodeNameError, 0},
		{rig.Registered, dns.TypeDS, dns.RcodeSuccess, 0}, // the parent answers for DS, so no child is asked
		{"www." + rig.Bharat, dns.TypeTXT, dns.RcodeSuccess, 2},
	} {
		reply := validator.Exchange("tcp", new(dns.Msg).SetQuestion(c.name, c.qtype).SetEdns0(1232, true))
		if reply.Rcode != c.rcode || len(reply.Answer) != c.answers || !reply.AuthenticatedData {
			t.Errorf("%s: want a secure %s, got\n%v", c.name, dns.RcodeToString[c.rcode], reply)
		}
	}
	if out, status := rig.RunStatus(t, dir, rig.Binary(t, "idnpolicy"), "export", "zone", "signed"); status != 2 {
		t.Errorf("the signed zone gave status %d:\n%s", status, out)
	}
}
