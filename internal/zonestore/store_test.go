package zonestore

import (
	"errors"
	"flag"
	"fmt"
	"math"
	"net/netip"
	"os"
	"strings"
	"testing"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/xfr"
)

func TestWholeZoneInAnyOrder(t *testing.T) {
	lower(t, &batchSize, 1)
	s := open(t, t.TempDir())
	commit(t, s, withholding("j"), 1, "b NS NS1", "ns.J A 192.0.2.1", "@ NS ns", "j-a NS ns", "B 99 NS ns1", "B TXT Aa", `a\.\000.b TXT x`, "b TXT aa", "j NS ns",
		"@ ZONEMD 1 1 1 00112233445566778899aabb", "c CH TXT x", "c SOA a b 1 1 1 1 1")
	expect(t, "served", served(t, s), `@ NS ns|b NS NS1|B TXT "Aa"|b TXT "aa"|a\.\000.b TXT "x"|j-a NS ns`)
}

func TestSerials(t *testing.T) {
	s := open(t, t.TempDir())
	for _, step := range []struct {
		what          string
		withheld      string
		primary, want uint32
	}{
		{"a new store", "a", math.MaxUint32 - 2, math.MaxUint32 - 1},
		{"the primary at our serial", "a", math.MaxUint32 - 1, math.MaxUint32},
		{"a decision alone, over the wrap", "b", 0, 0},
		{"the same decision", "b", 0, 0},
		{"the primary ahead", "b", 7, 7},
		{"the primary gone back", "b", 3, 8},
		{"half the circle ahead, which is not newer", "b", 8 + 1<<31, 9},
	} {
		var lines []string
		if step.primary != 0 {
			lines = []string{"@ NS ns", "a NS ns", "b NS ns"}
		}
		commit(t, s, withholding(step.withheld), step.primary, lines...)
		expect(t, step.what, s.Current().SOA.Serial(), step.want)
	}
}

func TestChanges(t *testing.T) {
	s := open(t, t.TempDir())
	commit(t, s, withholding("j"), 9, "@ NS ns", "a NS ns", "j NS ns.j", "ns.j A 192.0.2.1")
	commit(t, s, withholding("j"), 20, "-A 5 NS NS", "+a 30 NS ns", "-ns.j A 192.0.2.1", "+ns.j A 192.0.2.2", "+b NS ns", "+b NS ns")
	expect(t, "a TTL, and glue that is withheld", since(t, s, 10, signer), "-a NS ns|+a 30 NS ns|+b NS ns")
	commit(t, s, Decision{}, 0)
	expect(t, "a release", since(t, s, 20, signer), "+j NS ns.j|+ns.j A 192.0.2.2")
	commit(t, s, withholding("j"), 30, "@ NS ns", "a 30 NS ns", "j NS other", "c NS ns")
	expect(t, "an AXFR", since(t, s, 21, signer), "-b NS ns|-j NS ns.j|-ns.j A 192.0.2.2|+c NS ns")
	expect(t, "over the release", since(t, s, 10, signer), "-a NS ns|+a 30 NS ns|+c NS ns")
	expect(t, "another address", since(t, s, 21, netip.MustParseAddr("192.0.2.4")), "whole")
	expect(t, "a serial that we never had", since(t, s, 9, signer), "whole")
}

func TestIXFRThatDoesNotFit(t *testing.T) {
	lower(t, &maxChanges, 2)
	s := open(t, t.TempDir())
	commit(t, s, Decision{}, 1, "@ NS ns", "a TXT x")
	for _, lines := range []string{"-b TXT x", "-a TXT X", "+a 30 TXT x", "+b TXT x|+c TXT x|+d TXT x|+e TXT x"} {
		if _, err := draft(t, s, 5, strings.Split(lines, "|")...); !errors.Is(err, xfr.ErrNeedsAXFR) {
			t.Errorf("%s: got %v", lines, err)
		}
	}
}

func TestDraftIsNoVersionUntilCommitted(t *testing.T) {
	lower(t, &batchSize, 1)
	lower(t, &maxChanges, 1)
	directory := t.TempDir()
	s := open(t, directory)
	commit(t, s, Decision{}, 1, "@ NS ns", "a NS ns")
	d, err := draft(t, s, 5, "@ NS ns", "left NS ns", "over NS ns", "x NS ns")
	must(t, err)
	d.Propose()
	expect(t, "with a draft", served(t, s), "@ NS ns|a NS ns")
	must(t, s.Close())

	s = open(t, directory)
	expect(t, "after a restart", served(t, s), "@ NS ns|a NS ns")
	commit(t, s, Decision{}, 6, "@ NS ns", "b NS ns", "c NS ns", "d NS ns")
	expect(t, "replaced", served(t, s), "@ NS ns|b NS ns|c NS ns|d NS ns")
	expect(t, "changes over a replacement", since(t, s, 2, signer), "whole")
}

func TestViewHoldsUpNoVersion(t *testing.T) {
	s := open(t, t.TempDir())
	commit(t, s, Decision{}, 1, "@ NS ns", "a NS ns")
	must(t, s.View(func(v View) error {
		commit(t, s, withholding("a"), 5, delegations(20_000)...) // the file grows many times over
		expect(t, "the old view", servedIn(t, v), "@ NS ns|a NS ns")
		return nil
	}))
}

var manyChanges = flag.Uint("changes", 4000, "how many changes TestFileStopsGrowing makes")

func TestFileStopsGrowing(t *testing.T) {
	directory := t.TempDir()
	s := open(t, directory)
	commit(t, s, Decision{}, 1, delegations(1000)...)
	s.db.NoSync = true
	var early int64
	for i := range uint32(*manyChanges) {
		commit(t, s, Decision{}, 10+i, fmt.Sprintf("-name%d NS ns%d.elsewhere.", i, i%7), fmt.Sprintf("+name%d NS ns%d.elsewhere.", i+1000, (i+1000)%7))
		if uint64(i) == 2*maxVersions {
			early = fileSize(t, directory)
		}
	}
	late := fileSize(t, directory)
	if t.Logf("%d bytes early, and %d at the end", early, late); late > early+early/2 {
		t.Errorf("the file grew from %d to %d bytes", early, late)
	}
	last := s.Current().SOA.Serial()
	expect(t, "the oldest in the history", strings.Count(since(t, s, last-uint32(maxVersions), signer), "+"), 1000)
	expect(t, "the one before", since(t, s, last-uint32(maxVersions)-1, signer), "whole")
}

func TestHistoryIsBoundedInBytes(t *testing.T) {
	lower(t, &maxHistorySize, 600)
	s := open(t, t.TempDir())
	commit(t, s, Decision{}, 1, "@ NS ns")
	for serial := uint32(3); serial < 6; serial++ {
		commit(t, s, Decision{}, serial, fmt.Sprintf("+a TXT %0100d", serial))
	}
	expect(t, "two steps", strings.Count(since(t, s, 3, signer), "+"), 2)
	expect(t, "three steps", since(t, s, 2, signer), "whole")
}

func TestFullDiskLeavesTheLastVersion(t *testing.T) {
	directory := t.TempDir()
	s := open(t, directory)
	commit(t, s, Decision{}, 1, "@ NS ns")
	var lines []string
	for _, line := range delegations(20_000)[1:] {
		lines = append(lines, "+"+line)
	}
	d, err := draft(t, s, 5, lines...)
	must(t, err)
	d.Propose()
	s.db.MaxSize = int(fileSize(t, directory))
	if err := s.Commit(d, Decision{}); !errors.As(err, new(WriteError)) {
		t.Fatalf("got %v", err)
	}
	expect(t, "while it is full", fmt.Sprint(s.Current().SOA.Serial(), " ", served(t, s)), "2 @ NS ns")
	s.db.MaxSize = 0
	must(t, s.Commit(d, Decision{}))
	expect(t, "afterwards", strings.Count(since(t, s, 2, signer), "+"), 20_000)
	must(t, s.Close())
	expect(t, "after a restart", open(t, directory).Current().SOA.Serial(), 5)
}

func fileSize(t *testing.T, directory string) int64 {
	t.Helper()
	info, err := os.Stat(Path(directory, apex))
	must(t, err)
	return info.Size()
}
