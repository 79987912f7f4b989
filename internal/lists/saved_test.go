package lists

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/testenv"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/textfile"
)

func readSaved(t *testing.T, file string, dates bool) (entries []Entry, notes string, err error) {
	t.Helper()
	reader := Reader{Dates: dates, Note: func(_ textfile.Place, note string) { notes += note }}
	entries, err = readAll(reader, testenv.Shared(t, filepath.Join("saved", file)))
	return entries, notes, err
}

func TestSavedFilesThatGiveThreeNames(t *testing.T) {
	for file, note := range map[string]string{
		"tsig.axfr": "", "types.zone": "DSYNC, ALIAS", "zone.gz": "", "escrow.csv": "column 5 has empty cells",
		"dated.csv": "", "dated-day-first.csv": "", "dated-ambiguous.csv": "",
	} {
		entries, notes, err := readSaved(t, file, false)
		names := map[string]bool{}
		for _, e := range entries {
			names[dnsname.Unicode(e.Name)] = true
		}
		delete(names, "भारत")
		if err != nil || len(names) != 3 || !names["पता.भारत"] || !names["पत्ता.भारत"] || !names["क\u093Cलम.भारत"] {
			t.Errorf("%s: got %v, %v", file, names, err)
		}
		if !strings.Contains(notes, note) || note == "" && notes != "" {
			t.Errorf("%s: got the notes %q, want %q", file, notes, note)
		}
	}
}

func TestSavedFilesThatAreRefused(t *testing.T) {
	for file, want := range map[string]string{
		"cut.axfr":            "no closing SOA",
		"failed.axfr":         "failed.axfr:5: the zone transfer failed",
		"bind.raw":            "BIND's raw format; convert it with named-compilezone",
		"zwnj-tld.txt":        `:2: "అర్ధం.భారత్\u200C" is not a domain name: its last label has the invisible character U+200C`,
		"danda.txt":           `:2: "पत्ता.भारत।" is not a domain name: its last label has the stray character U+0964`,
		"array.json":          "the file is JSON",
		"uescape.txt":         `written as escapes, such as \u092a`,
		"null.csv":            `:3: column 2 ("Domain") has no name`,
		"macroman.txt":        "opened in another encoding",
		"dated-ambiguous.csv": "day and month cannot be told apart",
	} {
		if _, _, err := readSaved(t, file, true); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", file, err, want)
		}
	}
}

func TestSavedDates(t *testing.T) {
	for _, file := range []string{"dated.csv", "dated-day-first.csv"} {
		entries, _, err := readSaved(t, file, true)
		days := map[string]string{}
		for _, e := range entries {
			days[dnsname.Unicode(e.Name)] = e.Created.Format("2006-01-02")
		}
		if err != nil || days["पता.भारत"] != "2015-03-09" || days["पत्ता.भारत"] != "2026-11-30" || days["क\u093Cलम.भारत"] != "2019-07-01" {
			t.Errorf("%s: got %v, %v", file, days, err)
		}
	}
}

func TestSavedOwnerInUTF8(t *testing.T) {
	entries, notes, err := readSaved(t, "utf8-owner.zone", false)
	if err != nil {
		t.Fatal(err)
	}
	last := entries[len(entries)-1]
	if dnsname.Unicode(last.Name) != "किताब.भारत" || dnsname.Encoded(last.Unencoded) != last.Name ||
		!strings.Contains(notes, "is not an A-label") || !strings.Contains(notes, last.Name) {
		t.Errorf("got %#v, and the notes %q", last, notes)
	}
}
