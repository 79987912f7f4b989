//go:build unix

package test

import (
	"compress/gzip"
	"errors"
	"path/filepath"
	"strings"
	"testing"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/rig"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/testenv"
)

// auditSaved runs audit on a file with this content.
func auditSaved(t *testing.T, content string, flags ...string) (out string, status int) {
	t.Helper()
	dir := rig.Files{"saved": content}.Write(t)
	return rig.RunStatus(t, dir, rig.Binary(t, "idnpolicy"), append([]string{"audit", "saved"}, flags...)...)
}

func TestAuditAndTheServerReadSavedFilesAlike(t *testing.T) {
	dir := testenv.Shared(t, "saved")
	saved := func(file string) string { return testenv.Read(t, filepath.Join(dir, file)) }
	const lines = "prometheus {metrics}\nidnpolicy भारत {\nregistered saved\n}\nwhoami"
	for file := range strings.FieldsSeq("tsig.axfr types.zone zone.gz escrow.csv dated.csv dated-day-first.csv dated-ambiguous.csv") {
		t.Run(file, func(t *testing.T) {
			if out, status := auditSaved(t, saved(file)); status != 1 || !strings.Contains(out, "3 names") {
				t.Errorf("audit: got %d, %s", status, out)
			}
			server := rig.Start(t, lines, rig.Files{"saved": saved(file)})
			server.Expect(map[string]string{pata: "valid", patta: "valid"})
			server.ExpectMetric(3, "coredns_idnpolicy_registered_labels")
		})
	}
	for file, cause := range map[string]string{
		"cut.axfr": "no closing SOA", "failed.axfr": "transfer failed", "bind.raw": "named-compilezone", "zwnj-tld.txt": "U+200C", "danda.txt": "U+0964",
		"array.json": "JSON", "uescape.txt": "escapes", "null.csv": "has no name", "macroman.txt": "another encoding",
	} {
		t.Run(file, func(t *testing.T) {
			if out, status := auditSaved(t, saved(file)); status != 2 || !strings.Contains(out, cause) {
				t.Errorf("audit: got %d, %s", status, out)
			}
			if log := rig.FailToStart(t, rig.InBlock(".", lines), rig.Files{"saved": saved(file)}.Write(t)); !strings.Contains(log, cause) {
				t.Errorf("the server: got %s", log)
			}
		})
	}
}

func TestAnOwnerInUTF8IsReportedAndStaysRegistered(t *testing.T) {
	zone := rig.ZoneFile(rig.Bharat) + "किताब." + rig.Bharat + " NS ns.example.\n"
	tells := func(text string) bool {
		return strings.Contains(text, "not an A-label") && strings.Contains(text, strings.TrimSuffix(rig.Registered, "."))
	}
	if out, status := auditSaved(t, zone); status != 1 || !tells(out) {
		t.Errorf("audit: got %d, %s", status, out)
	}
	listed := rig.Start(t, "idnpolicy भारत {\nregistered zone\n}\nwhoami", rig.Files{"zone": zone})
	listed.Expect(map[string]string{rig.Registered: "valid", rig.Variant: "variant"})
	served := rig.Start(t, "idnpolicy भारत\nfile zone "+rig.Bharat, rig.Files{"zone": zone})
	for _, server := range []*rig.Server{listed, served} {
		rig.Eventually(t, "the A-label in the log", func() bool { return tells(server.Log()) })
	}
}

func TestWhatDigAndKdigReallyWrite(t *testing.T) {
	key := rig.KnotKey(t)
	primary := rig.Knot().Start(t, rig.Zone{Text: rig.ZoneFile(rig.Bharat, pata, patta), Key: key})
	keyed := "-y hmac-sha256:" + key.Name + ":" + key.Secret
	t.Setenv("LC_ALL", "C.UTF-8") // in which kdig prints U-labels
	for _, tool := range []string{"dig", "kdig"} {
		transfer := func(options string) string {
			out, _ := rig.RunStatus(t, primary.Dir, testenv.Program(t, tool), strings.Fields("@127.0.0.1 -p "+primary.Port+" "+rig.Bharat+" "+options)...)
			return out
		}
		for _, options := range []string{"", "+multiline", "+noall +answer"} {
			if out, status := auditSaved(t, transfer("AXFR "+keyed+" "+options)); status != 1 || !strings.Contains(out, "1 collision") || strings.Contains(out, "A-label") {
				t.Errorf("%s %s: got %d, %s", tool, options, status, out)
			}
		}
		whole := transfer("AXFR " + keyed)
		cut := whole[:strings.LastIndex(whole[:strings.LastIndex(whole, "SOA")], "\n")+1]
		for content, cause := range map[string]string{cut: "no closing SOA", transfer("AXFR"): "transfer failed", transfer("IXFR=1 " + keyed): "no closing SOA"} {
			if out, status := auditSaved(t, content); status != 2 || !strings.Contains(out, cause) {
				t.Errorf("%s: got %d, %s\nfor %s", tool, status, out, content)
			}
		}
	}
}

func TestACutTransferKeepsTheOldNames(t *testing.T) {
	const (
		start = "; <<>> DiG 9.18 <<>> xn--h2brj9c AXFR\n"
		soa   = rig.Bharat + " 60 IN SOA a. b. 1 2 3 4 5\n"
		first = start + soa + rig.Registered + " 60 IN NS a.\n"
	)
	server := rig.Start(t, "idnpolicy भारत {\nregistered saved\nreload 1s\n}\nwhoami", rig.Files{"saved": first + rig.Variant + " 60 IN NS a.\n" + soa})
	server.Replace("saved", first)
	server.AwaitLog("no closing SOA", 1)
	server.Expect(map[string]string{rig.Registered: "valid", rig.Variant: "valid"})
}

func TestColumnEndsATie(t *testing.T) {
	const table = "Old,New\nपता.भारत,किताब.भारत\n"
	if out, status := auditSaved(t, table); status != 2 || !strings.Contains(out, "--column") {
		t.Errorf("with no column: got %d, %s", status, out)
	}
	for _, column := range []string{"new", "2"} {
		if out, status := auditSaved(t, table, "--column", column); status != 0 || !strings.Contains(out, "1 name") {
			t.Errorf("--column %s: got %d, %s", column, status, out)
		}
		files := rig.Files{"names": table, "allowed": "Domain,Reason\nमाँ,old\n"}
		server := rig.Start(t, "idnpolicy भारत {\nregistered names\nallow_file allowed\ncolumn "+column+"\n}\nwhoami", files)
		server.Expect(map[string]string{variant: "variant", patta: "valid", "माँ.भारत": "valid"})
	}
}

func TestSavedDatesTellTheJunior(t *testing.T) {
	const lines = "idnpolicy भारत {\nregistered saved\non_collision refuse\n}\nwhoami"
	saved := func(file string) rig.Files {
		return rig.Files{"saved": testenv.Read(t, testenv.Shared(t, filepath.Join("saved", file)))}
	}
	for _, file := range []string{"dated.csv", "dated-day-first.csv"} {
		rig.Start(t, lines, saved(file)).Expect(map[string]string{pata: "valid", patta: "collision"})
	}
	if log := rig.FailToStart(t, rig.InBlock(".", lines), saved("dated-ambiguous.csv").Write(t)); !strings.Contains(log, "day and month cannot be told apart") {
		t.Errorf("got %s", log)
	}
}

// The last octets of a gzip file say nothing about its last line.
func TestAListCanBeReplacedByASmallerOneInGzip(t *testing.T) {
	server := rig.Start(t, "idnpolicy भारत {\nregistered names\nreload 50ms\n}\nwhoami", rig.Files{"names": strings.Repeat(pata+"\n", 100)})
	var packed strings.Builder
	writer := gzip.NewWriter(&packed)
	_, err := writer.Write([]byte(registered + "\n"))
	rig.Must(t, errors.Join(err, writer.Close()))
	server.Replace("names", packed.String())
	server.Await(variant, "variant")
}
