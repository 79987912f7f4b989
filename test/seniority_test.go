//go:build unix

package test

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/miekg/dns"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/rig"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/testenv"
)

func TestTheLastGoodSeniorityFileStaysInForce(t *testing.T) {
	export := func(names int, holderOfPatta string) string {
		text := "Domain,Created,Holder\nपता.भारत,2020-01-01,secret-a\nपत्ता.भारत,2021-01-01," + holderOfPatta + "\n"
		for i := range names {
			text += fmt.Sprintf("name%d.भारत,2022-01-01,secret-%[1]d\n", i)
		}
		return text
	}
	good := export(2000, "secret-b")
	corefile := filtering("seniority export\non_collision refuse\nreload 20ms", "file db")
	s := rig.StartCorefile(t, corefile, rig.Files{"db": rig.ZoneFile(bharat, pata, patta), "export": export(2000, "secret-a")}.Write(t))
	s.Expect(map[string]string{patta: "valid"})

	s.Replace("export", good) // the holder has sold one spelling
	s.Await(patta, "collision")
	s.AwaitLog("[created 2021-01-01] after पता.भारत (xn--h2bl5d.xn--h2brj9c) [created 2020-01-01]", 1)
	info, err := os.Stat(filepath.Join(s.Dir, "export"))
	rig.Must(t, err)
	s.AwaitMetric(float64(info.ModTime().Unix()), "seniority_timestamp_seconds")

	// Each of these would release the junior.
	oneHolder := export(2000, "secret-a")
	for cause, text := range map[string]string{
		"is empty":               "",
		"has 1702 names":         export(1700, "secret-a"),
		"has lost its holders":   strings.ReplaceAll(regexp.MustCompile(`secret-\w+`).ReplaceAllString(good, ""), "2021", "2019"),
		"has lost its dates":     strings.ReplaceAll(oneHolder, "2022-01-01", ""),
		"export:4: ":             strings.Replace(oneHolder, "name0", "name\xff", 1),
		"DIFF":                   `<deposit xmlns="urn:ietf:params:xml:ns:rde-1.0" type="DIFF"></deposit>` + "\n",
		"has 0 names in the zon": strings.ReplaceAll(good, "भारत", "భారత్"),
	} {
		s.Replace("export", text)
		s.AwaitLog(cause, 1)
		s.Expect(map[string]string{patta: "collision"})
		s.AwaitMetric(1, "reload_failing")
	}

	s.Replace("export", export(1700, "secret-a"))
	if !s.ReloadCorefile(corefile) {
		t.Fatal("a reload of the Corefile does not accept the shorter file")
	}
	s.Await(patta, "valid")
	s.AwaitLog("[WARNING] plugin/idnpolicy: Zone भारत (xn--h2brj9c): पत्ता.भारत (xn--h2baq6f7c.xn--h2brj9c) is released", 1)
	if strings.Contains(s.Log(), "secret") {
		t.Error("the log shows a holder")
	}
}

func TestGlueInAParentWritesNoHistory(t *testing.T) {
	child := rig.ASCII("सरकार.भारत")
	in := func(label string) string { return rig.ASCII(label + ".सरकार.भारत") }
	block := func(zone, zones, file string) string {
		return rig.InBlock(zone, "idnpolicy "+zones+" {\nledger ledger\non_collision nxdomain\ntransfers filter\nreload 20ms\n}\n"+
			"transfer {\nto *\n}\nfile "+file+" {\nreload 20ms\n}")
	}
	parentFile := func(serial uint32, glue ...string) string {
		text := rig.ZoneFileAt(serial, bharat, child)
		for _, label := range glue {
			text += "ns." + in(label) + " A 192.0.2.1\n"
		}
		return text
	}
	blocks := []string{block(bharat, "भारत सरकार.भारत", "parent"), block(child, "", "child")}
	for range 2 {
		s := rig.StartCorefile(t, strings.Join(blocks, ""),
			rig.Files{"parent": parentFile(1, "पत्ता"), "child": rig.ZoneFile(child, in("पता"), in("पत्ता"), in("किताब"))}.Write(t))
		rig.Eventually(t, "the child's first load to be recorded", func() bool {
			return strings.Contains(testenv.Read(t, filepath.Join(s.Dir, "ledger")), "label xn--11b4aya5ed")
		})
		s.Replace("parent", parentFile(2, "पत्ता", "पता"))
		s.AwaitSerial(2)
		rig.AXFR(s.Peer, nil)
		s.Replace("child", rig.ZoneFileAt(2, child, in("पता"), in("पत्ता"), in("किताब"), in("कित्ताब")))
		s.Await(in("कित्ताब"), "collision")
		records, err := rig.Transfer(s.Peer, new(dns.Msg).SetAxfr(child), nil)
		rig.Must(t, err)
		expectOwners(t, records, map[string]bool{in("पता"): true, in("पत्ता"): true, in("किताब"): true, in("कित्ताब"): false})
		slices.Reverse(blocks)
	}
}

func TestAPauseLetsNoWrongPolicyIntoTheLedger(t *testing.T) {
	corefile := func(policy string) string {
		return filtering("transfers filter 1\nledger ledger\non_collision refuse\npause_file pause\nreload 20ms\npolicy "+policy, fileBackend)
	}
	s := rig.StartCorefile(t, corefile("dogri"), rig.Files{"db": rig.ZoneFile(bharat, pata)}.Write(t))
	rig.Eventually(t, "the first load to be recorded", func() bool { return strings.Contains(testenv.Read(t, filepath.Join(s.Dir, "ledger")), "label ") })
	s.Replace("db", rig.ZoneFileAt(2, bharat, pata, patta))
	s.Await(patta, "collision")

	s.Replace("pause", "")
	s.ReloadCorefile(corefile("telugu"))
	s.AwaitLog("nothing is written to the ledger", 1)
	s.AwaitLog("without the pause, more labels would be withheld than the maximum of 1", 1)
	rig.Run(t, s.Dir, "cp", "ledger", "copy")
	rig.Run(t, s.Dir, rig.Binary(t, "idnpolicy"), "export", "zone", "db", "--conf", s.Corefile, "--ledger", "copy")
	rig.Must(t, os.Remove(filepath.Join(s.Dir, "pause")))

	s.ReloadCorefile(corefile("dogri"))
	expectOwners(t, rig.AXFR(s.Peer, nil), map[string]bool{pata: true, patta: false})
	if out := rig.Run(t, s.Dir, rig.Binary(t, "idnpolicy"), "export", "withheld", "--conf", s.Corefile, "--ledger", "copy"); out != "xn--h2baq6f7c.xn--h2brj9c\n" {
		t.Errorf("the command withholds %q", out)
	}
}

func TestALedgerWithNoReloadGetsAWarning(t *testing.T) {
	s := rig.StartCorefile(t, filtering(enforcing+"reload 0", fileBackend), rig.Files{"db": rig.ZoneFile(bharat, pata)}.Write(t))
	s.AwaitLog(`"ledger" and "reload 0" do not go together`, 1)
}

func TestAuditFindsDependentsInAPrimarysZone(t *testing.T) {
	zone := rig.ZoneFile(bharat, invalid) + rig.ASCII(pata) + " NS ns." + invalid + "\n"
	primary := rig.StartCorefile(t, rig.InBlock(bharat, "transfer {\nto *\n}\nfile db"), rig.Files{"db": zone}.Write(t))
	dir := rig.Files{"Corefile": "xn--h2brj9c {\nidnpolicy {\nprimary " + primary.Address + "\n}\n}\n"}.Write(t)
	if out, _ := rig.RunStatus(t, dir, rig.Binary(t, "idnpolicy"), "audit", "--conf", "Corefile"); !strings.Contains(out, "would lose all its name servers") {
		t.Errorf("got %s", out)
	}
}
