package zonestore

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"go.etcd.io/bbolt"
)

func TestOpenCreatesNothing(t *testing.T) {
	parent := t.TempDir()
	must(t, open(t, filepath.Join(parent, "a", "b")).Close())
	if left, _ := os.ReadDir(parent); len(left) > 0 {
		t.Errorf("left %v", left)
	}
}

// openCopy opens a store with these bytes, and checks that a failure leaves them as they were.
func openCopy(t *testing.T, content []byte) (*Store, error) {
	t.Helper()
	directory := t.TempDir()
	must(t, os.WriteFile(Path(directory, apex), content, 0o600))
	s, err := Open(directory, apex)
	if after, _ := os.ReadFile(Path(directory, apex)); !bytes.Equal(after, content) {
		t.Errorf("the file has changed, with the error %v", err)
	}
	return s, err
}

func refused(t *testing.T, what string, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("%s: got %v, want %q", what, err, want)
	}
}

func TestSecondWriterAndLaterFormat(t *testing.T) {
	directory := t.TempDir()
	s := open(t, directory)
	must(t, s.Create())
	_, err := Open(directory, apex)
	refused(t, "a second writer", err, "another process is using it")

	must(t, os.Link(Path(directory, apex), Path(directory, "other.")))
	must(t, s.Close())
	_, err = Open(directory, "other.")
	refused(t, "another zone's file", err, "it holds the zone example.")

	s = open(t, directory)
	must(t, s.write(func(tx *bbolt.Tx) error { return tx.Bucket(headBucket).Put([]byte("format"), []byte("2")) }))
	content, err := os.ReadFile(s.path)
	must(t, err)
	_, err = openCopy(t, content)
	refused(t, "a later format", err, `it has format "2"`)
}

// Damage to a page that is not in use does no harm. Any other must stop Open.
func TestDamage(t *testing.T) {
	s := open(t, t.TempDir())
	commit(t, s, withholding("name1"), 1, delegations(1500)...)
	commit(t, s, withholding("name2"), 5, "+new NS ns")
	state := func(s *Store) string { return fmt.Sprint(*s.Current(), served(t, s), since(t, s, 2, signer)) }
	content, err := os.ReadFile(s.path)
	must(t, err)
	must(t, s.View(func(v View) error { content = content[:v.tx.Size()]; return nil }))

	for _, size := range []int{0, 100, pageSize, 3 * pageSize, len(content) - pageSize} {
		_, err := openCopy(t, content[:size])
		refused(t, fmt.Sprint("cut to ", size), err, "it is damaged")
	}
	random, stopped, want := rand.New(rand.NewPCG(1, 1)), 0, state(s)
	for page := range len(content) / pageSize {
		for kind, damage := range []func([]byte){
			func(p []byte) { clear(p) },
			func(p []byte) { p[random.IntN(16)] ^= 1 << random.IntN(8) },
			func(p []byte) { p[16+random.IntN(48)] ^= 1 << random.IntN(8) },
			func(p []byte) { p[random.IntN(pageSize)] ^= 1 << random.IntN(8) },
			func(p []byte) { _, _ = rand.NewChaCha8([32]byte{byte(page)}).Read(p[16:]) },
		} {
			damaged := bytes.Clone(content)
			damage(damaged[page*pageSize:][:pageSize])
			opened, err := openCopy(t, damaged)
			if err != nil {
				stopped++
				continue
			}
			if state(opened) != want {
				t.Errorf("damage %d to page %d opens as another zone", kind, page)
			}
			commit(t, opened, withholding("name2"), 6, "+newer NS ns")
			must(t, opened.Close())
		}
	}
	if stopped < 100 {
		t.Errorf("only %d copies were refused", stopped)
	}
}

func TestDamageWhileOpen(t *testing.T) {
	s := open(t, t.TempDir())
	commit(t, s, Decision{}, 1, delegations(1500)...)
	content, err := os.ReadFile(s.path)
	must(t, err)
	file, err := os.OpenFile(s.path, os.O_WRONLY, 0)
	must(t, err)
	defer file.Close()
	transfer := func() error {
		return s.View(func(v View) error { return v.EachServed(func(...Record) error { return nil }) })
	}
	_, err = file.WriteAt(bytes.ReplaceAll(content, []byte("ns3"), []byte("ns4")), 0)
	must(t, err)
	refused(t, "other data", transfer(), "it is damaged")
	must(t, file.Truncate(2*pageSize))
	refused(t, "cut short", transfer(), "it is damaged")
}

// A store that a release has written must keep opening. Never write this file again.
func TestFormat1(t *testing.T) {
	packed, err := os.Open("testdata/format1.db.gz")
	must(t, err)
	defer packed.Close()
	unpacker, err := gzip.NewReader(packed)
	must(t, err)
	content, err := io.ReadAll(unpacker)
	must(t, err)
	s, err := openCopy(t, content)
	must(t, err)
	defer s.Close()

	v := s.Current()
	expect(t, "the version", fmt.Sprint(show("", []Record{v.SOA}), v.PrimarySerial, v.Number), "[@ SOA ns admin 21 1 1 1 1] 20 3")
	expect(t, "the decision", fmt.Sprint(v.Decision), "{map[j.example.:{collision senior}] [p.example.] map[example.:map[j:senior]]}")
	expect(t, "the zone", served(t, s), `@ NS ns|A 30 NS Ns|b TXT "x"`)
	expect(t, "the history", since(t, s, 10, signer), `-A NS Ns|-j NS ns.j|-ns.j A 192.0.2.1|+A 30 NS Ns|+b TXT "x"`)
	commit(t, s, Decision{}, 0)
	expect(t, "the withheld records", since(t, s, 21, signer), "+j NS ns.j|+ns.j A 192.0.2.1")
}
