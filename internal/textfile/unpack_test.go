package textfile

import (
	"bytes"
	"compress/gzip"
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/testenv"
)

func gzipped(content string) string {
	var packed bytes.Buffer
	writer := gzip.NewWriter(&packed)
	_, _ = writer.Write([]byte(content))
	_ = writer.Close()
	return packed.String()
}

func TestTheLimitCountsWhatIsUnpacked(t *testing.T) {
	const limit = 1 << 16
	for size, want := range map[int]error{limit: nil, limit + 1: errFileTooLarge} {
		unpacked, err := unpack(strings.NewReader(gzipped(strings.Repeat("\n", size))), limit)
		if err == nil {
			_, err = io.Copy(io.Discard, unpacked)
		}
		if !errors.Is(err, want) {
			t.Errorf("%d octets: got %v, want %v", size, err, want)
		}
	}
}

func TestTheLimitOnAFile(t *testing.T) {
	if _, err := io.Copy(io.Discard, &cappedReader{strings.NewReader("abc"), 2}); !errors.Is(err, errFileTooLarge) {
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
