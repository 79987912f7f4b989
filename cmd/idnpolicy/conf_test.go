package main

import (
	"strings"
	"testing"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/testenv"
)

func TestWhereACorefilesNamesComeFrom(t *testing.T) {
	t.Chdir(t.TempDir())
	testenv.Write(t, "zones/db", "@ 60 SOA ns. h. 1 1 1 1 1\nxn--11b4aya5ed NS ns.example.\n")
	testenv.Write(t, "zones/names", "अ.भारत,पता.भारत\n")
	testenv.Write(t, "other", "ताल.भारत\n")
	for _, tc := range []struct{ block, flags, blocked, stderr string }{
		{"idnpolicy\nfile db", "", "कित्ताब", ""},
		{"idnpolicy {\nregistered names\ncolumn 2\n}\nfile db", "", "पत्ता", ""},
		{"idnpolicy\nfile db", "--registered other", "त्ताल", ""},
		{"idnpolicy {\nregistered gone\n}", "--registered other", "त्ताल", ""},
		{"idnpolicy\nfile db", "--allow-file " + file(t, "कित्ताब\n"), "", ""},
		{"idnpolicy\nfile db {\nfallthrough\n}", "", "कित्ताब", "file has fallthrough"},
		{"idnpolicy\nsecondary {\ntransfer from 192.0.2.1\n}", "", "", "only a running server can get them from secondary"},
		{"idnpolicy\nfile db\n}\nxn--h2brj9c:5353 {\nidnpolicy {\nallow कित्ताब\n}", "", "कित्ताब", "the settings of the first are used"},
		{"idnpolicy {\nregistered gone\n}", "", "", "Corefile:4 - open zones/gone"},
		{"idnpolicy {\npolcy\n}", "", "", `Corefile:4 - Error during parsing: unknown setting "polcy"`},
		{"idnpolicy\nfile db\nfile reverse 192.0.2.0/24", "", "कित्ताब", ""},
		{"idnpolicy", "--zone भारत", "", "--conf and --zone both"},
		{"whoami", "", "", "no server block has the idnpolicy directive"},
	} {
		testenv.Write(t, "Corefile", "xn--h2brj9c {\nroot zones\n"+tc.block+"\n}\n")
		got := command("कित्ताब\nपत्ता\nत्ताल\n", strings.Fields("check --json --conf Corefile "+tc.flags)...)
		var blocked []string
		for _, r := range records[checkRecord](t, got) {
			if r.Rule == "variant" {
				blocked = append(blocked, r.Input)
			}
		}
		if strings.Join(blocked, " ") != tc.blocked || !strings.Contains(got.stderr, tc.stderr) || tc.stderr == "" && got.stderr != "" {
			t.Errorf("%q %s: blocked %v, and said %q", tc.block, tc.flags, blocked, got.stderr)
		}
	}
}

func TestTheBlockThatGetsTheQueriesDecides(t *testing.T) {
	t.Chdir(t.TempDir())
	testenv.Write(t, "db", "@ 60 SOA ns. h. 1 1 1 1 1\nxn--11b4aya5ed NS ns.example.\n")
	for _, key := range []string{".", ".:53", "192.0.2.0/24", "2001:db8::/32:53"} {
		testenv.Write(t, "Corefile", "(common) {\nidnpolicy\n}\n"+key+" {\nimport common\n}\nxn--h2brj9c {\nimport common\nfile db\n}\n")
		got := command("", "check", "--json", "--conf", "Corefile", "कित्ताब.भारत")
		if !strings.Contains(got.stdout, `"rule":"variant"`) {
			t.Errorf("after a block for %s: %+v", key, got)
		}
	}
}

func TestALedgerBesideACorefileElsewhereGetsAWarning(t *testing.T) {
	t.Chdir(t.TempDir())
	testenv.Write(t, "etc/Corefile", "xn--h2brj9c {\nidnpolicy {\nledger ledger\n}\n}\n")
	for _, exists := range []bool{false, true} {
		if exists {
			testenv.Write(t, "etc/ledger", "# idnpolicy ledger 1\n")
		}
		got := command("", "check", "--conf", "etc/Corefile", "किताब.भारत")
		if strings.Contains(got.stderr, "Run the command in etc") != exists {
			t.Errorf("the ledger exists: %t; it said %q", exists, got.stderr)
		}
	}
}
