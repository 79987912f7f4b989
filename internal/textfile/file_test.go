package textfile

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/testenv"
)

func TestAFileMayBeReplacedButNotWrittenWhileItIsRead(t *testing.T) {
	for want, change := range map[error]func(path string){
		ErrChanged: func(path string) { testenv.Write(t, path, "newer") },
		nil:        func(path string) { testenv.Replace(t, path, "newer") },
	} {
		path := testenv.Write(t, filepath.Join(t.TempDir(), "list"), "old")
		file, err := Open(path)
		if err != nil {
			t.Fatal(err)
		}
		change(path)
		text, err := io.ReadAll(file)
		if _ = file.Close(); !errors.Is(err, want) || err == nil && string(text) != "old" {
			t.Errorf("got %q and %v, want %v", text, err, want)
		}
	}
}

func TestTheLimitOnAFile(t *testing.T) {
	if _, err := io.Copy(io.Discard, &limitedReader{strings.NewReader("abc"), 2}); !errors.Is(err, errFileTooLarge) {
		t.Errorf("a stream over the limit: got %v", err)
	}
	sparse := testenv.Write(t, filepath.Join(t.TempDir(), "huge"), "")
	if err := os.Truncate(sparse, maxFile+1); err != nil {
		t.Skipf("needs sparse files: %v", err)
	}
	if _, err := Open(sparse); !errors.Is(err, errFileTooLarge) {
		t.Errorf("a file of over 8 GiB: got %v", err)
	}
}
