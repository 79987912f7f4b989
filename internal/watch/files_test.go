package watch

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"testing"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/testenv"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/textfile"
)

// read reads a file to its end. It calls meanwhile once the file is open.
func read(t *testing.T, files *Files, path string, meanwhile func()) error {
	return files.Read(t.Context(), func(open textfile.Opener) error {
		file, err := open(path)
		if err != nil {
			return err
		}
		defer file.Close()
		meanwhile()
		_, err = io.ReadAll(file)
		return err
	})
}

func watched(t *testing.T, content string) (*Files, string) {
	t.Helper()
	files, path := NewFiles(&History{}, 0), testenv.Write(t, filepath.Join(t.TempDir(), "list"), content)
	if err := read(t, files, path, func() {}); err != nil || files.Changed() {
		t.Fatalf("got %v, and changed is %t", err, files.Changed())
	}
	return files, path
}

func TestAFileThatChangesWhileItIsReadIsRefused(t *testing.T) {
	files, path := watched(t, "a\n")
	if err := read(t, files, path, func() { testenv.Write(t, path, "a\nb\n") }); !errors.Is(err, textfile.ErrChanged) || !files.Failed() {
		t.Errorf("got %v", err)
	}
}

func TestACopyWithTheSameSizeAndTimeIsNoticed(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("needs the change time of Linux")
	}
	files, path := watched(t, "a\n")
	before, _ := os.Stat(path)
	for after := before; changeTime(after) == changeTime(before); after, _ = os.Stat(path) {
		if err := os.Chtimes(testenv.Write(t, path, "b\n"), before.ModTime(), before.ModTime()); err != nil {
			t.Fatal(err)
		}
	}
	if !files.Changed() {
		t.Error("it was not noticed")
	}
}

func TestAMissingFileIsNoticedWhenItReturns(t *testing.T) {
	files, path := NewFiles(&History{}, 0), filepath.Join(t.TempDir(), "list")
	if err := read(t, files, path, func() {}); err == nil || files.Changed() {
		t.Fatalf("got %v", err)
	}
	testenv.Write(t, path, "a\n")
	if !files.Changed() {
		t.Error("it was not noticed")
	}
}

func TestAShorterFileWithNoLineEndIsCutShortUnlessItIsGzip(t *testing.T) {
	for content, want := range map[string]error{"abc": errCutShort, "\x1F\x8Bc": nil} {
		files, path := watched(t, "abc\ndef\n")
		testenv.Replace(t, path, content)
		if err := read(t, files, path, func() {}); !errors.Is(err, want) {
			t.Errorf("%q: got %v", content, err)
		}
	}
}
