package ledger

import (
	"bytes"
	"errors"
	"fmt"
	"hash/crc32"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/testenv"
)

// twoLoads returns a ledger's text after a load of pata, and after one more of patta and kitab.
func twoLoads(tb testing.TB) (first, both string) {
	path := newPath(tb)
	l := open(tb, path)
	l.Record(zone, registry(pata), start)
	first = testenv.Read(tb, path)
	l.Record(zone, registry(pata, patta, kitab), start)
	return first, testenv.Read(tb, path)
}

func TestLoadIsWholeOrAbsent(t *testing.T) {
	first, both := twoLoads(t)
	path, all := newPath(t), registry(pata, patta, kitab, kittab)
	for size := range len(both) + 1 {
		for _, zeros := range []int{0, 10, 1 << 17} {
			if zeros > 0 && (size < len(first) || size == len(both)-1) {
				continue
			}
			testenv.Write(t, path, both[:size]+strings.Repeat("\x00", zeros))
			var want Juniors
			switch {
			case size >= len(both)-1:
				want = Juniors{patta: pata, kittab: kitab}
			case size >= len(first)-1:
				want = Juniors{patta: pata}
			}
			for range 2 { // the second time after it has been appended to
				l := open(t, path)
				expect(t, fmt.Sprintf("cut at %d, with %d zeros", size, zeros), l.Record(zone, all, start), want)
				l.Abandon()
			}
		}
	}
}

func TestCopyThatIsCutShortIsNotTakenForANewLedger(t *testing.T) {
	exported, saved, path := newPath(t), newPath(t), newPath(t)
	export(t, exported, registry(pata, kitab), nil, Juniors{})
	l := open(t, saved)
	l.Record(zone, registry(pata, kitab), start)
	must(t, l.Save())
	for _, whole := range []string{testenv.Read(t, exported), testenv.Read(t, saved)} {
		for size := strings.Index(whole, "label "); size < len(whole)-1; size++ {
			testenv.Write(t, path, whole[:size])
			for _, opener := range []func(string) (*Ledger, error){Open, Read} {
				if _, err := opener(path); err == nil || !strings.Contains(err.Error(), path+":2: the ledger is damaged: the file is cut short") {
					t.Fatalf("%q gave %v", whole[:size], err)
				}
			}
			if testenv.Read(t, path) != whole[:size] {
				t.Fatalf("%q was written over", whole[:size])
			}
		}
	}
}

func TestDamageIsAnErrorByLine(t *testing.T) {
	_, good := twoLoads(t)
	for _, c := range []struct{ text, want string }{
		{"example.com\n", ":1: this is not a ledger"},
		{strings.ReplaceAll(good, "\n", "\r"), ":1: this is not a ledger"},
		{"example.com", ":1: this is not a ledger"},
		{strings.Replace(good, "ledger 1", "ledger 2", 1), `:1: the ledger has format "2"`},
		{strings.Replace(good, "label "+pata, "label "+kittab, 1), ":4: the ledger is damaged: the checksum does not match lines 2 to here"},
		{strings.Replace(good, "label "+patta+" 2026", "label "+patta+" 26", 1), ":6: the ledger is damaged: expected a time"},
		{strings.Replace(good, "\nend", "\n#", 1), `:5: the ledger is damaged: expected a line that starts with "label"`},
		{string(withChecksums([]byte(firstLine + "\nzone a. - age=0 labels=2\nlabel a -\nlabel a -\nend\n"))), ":5: the ledger is damaged: a label is listed twice"},
		{good + "junk\n", ":9: the ledger is damaged"},
		{good + "junk", ":9: the ledger is damaged"},
		{good + strings.Repeat("x", 1<<17), ":9: the line is too long"},
	} {
		path := testenv.Write(t, newPath(t), c.text)
		for _, opener := range []func(string) (*Ledger, error){Open, Read} {
			if _, err := opener(path); err == nil || !strings.Contains(err.Error(), path+c.want) {
				t.Errorf("got %v, want %s", err, c.want)
			}
		}
		if testenv.Read(t, path) != c.text {
			t.Errorf("%s: the file was changed", c.want)
		}
	}
}

func TestCopyThroughWindows(t *testing.T) {
	_, good := twoLoads(t)
	l := open(t, testenv.Write(t, newPath(t), "\uFEFF"+strings.ReplaceAll(good, "\n", "\r\n")+"\r\n"))
	expect(t, "the copy", l.Preview(zone, registry(pata, patta), start), Juniors{patta: pata})
}

func TestOddLabelsSurvive(t *testing.T) {
	path, r := newPath(t), registry(`a\ b`, "100%", "end", "#", `\224\164`, "-", strings.Repeat("%", 255))
	l := open(t, path)
	l.Record(`odd\ zone.`, r, start)
	must(t, l.Close())
	before := testenv.Read(t, path)
	open(t, path).Record(`odd\ zone.`, r, start)
	if after := testenv.Read(t, path); after != before || strings.Count(after, "\nlabel ") != r.Len() {
		t.Errorf("the labels did not read back as they were written:\n%s", after)
	}
}

func TestRewritingKeepsLinkModeAndLock(t *testing.T) {
	target, link := testenv.Write(t, newPath(t), ""), newPath(t)
	must(t, errors.Join(os.Chmod(target, 0o640), os.Symlink(target, link)))
	l := open(t, link)
	l.Record(zone, registry(pata), start)
	with, without := registry(pata, patta), registry(pata)
	for range spareLines / 3 {
		l.Record(zone, with, start)
		l.Record(zone, without, start)
	}
	must(t, l.Save())
	if text := testenv.Read(t, target); strings.Count(text, "\n") != 5 {
		t.Errorf("the file was not shortened: it has %d octets", len(text))
	}
	if info, _ := os.Stat(target); info.Mode().Perm() != 0o640 {
		t.Errorf("the mode is %v", info.Mode())
	}
	for _, path := range []string{link, target} {
		if _, err := Open(path); !errors.Is(err, ErrInUse) {
			t.Errorf("a second writer got %v", err)
		}
	}
	must(t, l.Close())
	expect(t, "after the rewrite", open(t, link).Record(zone, registry(patta, pata), start), Juniors{patta: pata})
}

func TestFileThatIsRemovedOrReplacedWhileOpen(t *testing.T) {
	path := newPath(t)
	l := open(t, path)
	l.Record(zone, registry(pata), start)
	must(t, errors.Join(os.Remove(path), l.Save()))
	if !strings.Contains(testenv.Read(t, path), pata) {
		t.Error("the removed file was not written again")
	}
	for _, replace := range []func(testing.TB, string, string){func(tb testing.TB, path, text string) { testenv.Write(tb, path, text) }, testenv.Replace} {
		replace(t, path, "theirs\n")
		l.Record(zone, registry(pata, kitab), start)
		if err := l.Save(); !errors.Is(err, errReplaced) || testenv.Read(t, path) != "theirs\n" {
			t.Errorf("got %v, and the file %q", err, testenv.Read(t, path))
		}
	}
}

func TestReadNeverWrites(t *testing.T) {
	path := newPath(t)
	l, err := Read(path)
	must(t, err)
	l.Record(zone, registry(pata), start)
	if files, _ := os.ReadDir(filepath.Dir(path)); l.Save() == nil || len(files) > 0 {
		t.Errorf("Save did not refuse, or there are files: %v", files)
	}
}

// The file was written by the first version that had a ledger. Never change it.
func TestFormat1StillOpens(t *testing.T) {
	l := open(t, testenv.Write(t, newPath(t), testenv.Read(t, "testdata/format1.ledger")))
	now := start.Add(days(3))
	expect(t, "a junior, and a pair with no dates", l.Record(zone, registry(pata, patta, kitab, kittab), now), Juniors{patta: pata})
	expect(t, "a name that was on hold", l.Record("hold.example.", registry(pata, patta), now), nil)
	expect(t, "a senior that was invalid", l.Record("invalid.example.", registry(pata, patta), now), nil)
	expect(t, "after lost loads", l.Record("lost.example.", registry(pata, patta), now), nil)
	expect(t, "in doubt", l.Record("doubt.example.", registry(pata, patta, kitab, kittab), now), Juniors{patta: pata})
}

func FuzzRead(f *testing.F) {
	f.Add([]byte(testenv.Read(f, "testdata/format1.ledger")))
	_, both := twoLoads(f)
	f.Add([]byte(both))
	r := registry(pata, patta, kitab)
	f.Fuzz(func(t *testing.T, text []byte) {
		for _, text := range [][]byte{text, withChecksums(text)} {
			found, err := readAll(bytes.NewReader(text), int64(len(text)), "file")
			if err != nil {
				if !strings.HasPrefix(err.Error(), "file:") {
					t.Fatalf("the error names no line: %v", err)
				}
				continue
			}
			var written bytes.Buffer
			_, _ = writeAll(&written, found.zones)
			again, err := readAll(bytes.NewReader(written.Bytes()), int64(written.Len()), "rewritten")
			must(t, err)
			want := (&Ledger{zones: found.zones}).Record(zone, r, start)
			expect(t, "after a rewrite", (&Ledger{zones: again.zones}).Record(zone, r, start), want)
		}
	})
}

// withChecksums mends the checksums, which a fuzzer would seldom get right.
func withChecksums(text []byte) (mended []byte) {
	load := 0
	for line := range bytes.Lines(text) {
		switch {
		case bytes.HasPrefix(line, []byte("zone")):
			load = len(mended)
		case bytes.HasPrefix(line, []byte("end")):
			line = appendEnd(nil, crc32.ChecksumIEEE(mended[load:]))
		}
		mended = append(mended, line...)
	}
	return mended
}
