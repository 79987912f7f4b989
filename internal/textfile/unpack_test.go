package textfile

import (
	"errors"
	"fmt"
	"io"
	"os/exec"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/testenv"
)

const text = "क.भारत\nख.भारत\nक.भारत\nख.भारत\nक.भारत\nख.भारत\n"

// pack runs a real compressor.
func pack(t testing.TB, commandLine, content string) string {
	t.Helper()
	words := strings.Fields(commandLine)
	command := exec.Command(testenv.Program(t, words[0]), append(words[1:], "-c")...)
	command.Stdin = strings.NewReader(content)
	packed, err := command.Output()
	if err != nil {
		t.Fatal(err)
	}
	return string(packed)
}

func unpackAll(file io.Reader, limit int64) (string, error) {
	unpacked, err := unpackUpTo(file, limit)
	if err != nil {
		return "", err
	}
	content, err := io.ReadAll(unpacked)
	return string(content), err
}

func wantFault(t *testing.T, what, file, want string) {
	t.Helper()
	if _, err := unpackAll(strings.NewReader(file), maxFile); err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("%s: got %v, want %q", what, err, want)
	}
}

func TestEachCompression(t *testing.T) {
	for _, command := range []string{"gzip", "bzip2", "xz -0", "xz -0 --block-size=40", "zstd"} {
		t.Run(command, func(t *testing.T) {
			name, packed := strings.Fields(command)[0], pack(t, command, text)
			for _, file := range []io.Reader{iotest.OneByteReader(strings.NewReader(packed + packed)), iotest.DataErrReader(strings.NewReader(packed + packed))} {
				if got, err := unpackAll(file, maxFile); got != text+text || err != nil {
					t.Errorf("two files joined: got %q, %v", got, err)
				}
			}
			for size := MarkSize; size < 2*len(packed); size++ {
				if size != len(packed) {
					wantFault(t, fmt.Sprint("cut to ", size), (packed + packed)[:size], "the "+name+" data stops early")
				}
			}
			damaged := []byte(packed)
			damaged[len(damaged)-3] ^= 0x10
			wantFault(t, "damaged", string(damaged), "the "+name+" data is damaged")
			wantFault(t, "followed by text", packed+text, "the "+name+" data is damaged")
			wantFault(t, "empty", pack(t, command, ""), "the "+name+" file is empty")
			if _, err := unpackAll(io.MultiReader(strings.NewReader(packed), iotest.ErrReader(ErrChanged)), maxFile); !errors.Is(err, ErrChanged) {
				t.Errorf("an error after the whole data: got %v", err)
			}
		})
	}
}

func TestTheLimitCountsWhatIsUnpacked(t *testing.T) {
	const limit = 1 << 16
	for _, c := range compressions {
		for size, want := range map[int]error{limit: nil, limit + 1: errFileTooLarge} {
			if _, err := unpackAll(strings.NewReader(pack(t, c.name, strings.Repeat("\n", size))), limit); !errors.Is(err, want) {
				t.Errorf("%s, %d octets: got %v, want %v", c.name, size, err, want)
			}
		}
	}
}

func TestTheWindowIsBoundedInEveryStream(t *testing.T) {
	for fits, tooLarge := range map[string]string{"xz --lzma2=dict=128MiB,mf=hc3": "xz --lzma2=dict=192MiB,mf=hc3", "zstd --long=27": "zstd --long=28"} {
		first, second := pack(t, fits, text), pack(t, tooLarge, text)
		if got, err := unpackAll(strings.NewReader(first), maxFile); got != text || err != nil {
			t.Errorf("%s: got %q, %v", fits, got, err)
		}
		wantFault(t, tooLarge, second, "over the limit of 128 MiB")
		wantFault(t, tooLarge+", second", first+second, "over the limit of 128 MiB")
	}
	// A frame of one segment has no window of its own: its size of 1 GiB stands for one.
	wantFault(t, "one segment", "\x28\xB5\x2F\xFD\xA0\x00\x00\x00\x40\x01\x00\x00", "over the limit of 128 MiB")
}

func TestFilesThatAnotherProgramMustUnpack(t *testing.T) {
	for want, file := range map[string]string{
		"lz4 -d": "\x04\x22\x4D\x18" + text, "7z x": "7z\xBC\xAF\x27\x1C" + text, "twice, first with bzip2": pack(t, "gzip", pack(t, "bzip2", text)),
	} {
		wantFault(t, want, file, want)
	}
}

func TestOnlyTextGetsAdviceForAnEmptyList(t *testing.T) {
	empty := pack(t, "gzip", "")
	if _, err := Unpack(strings.NewReader(empty)); fmt.Sprint(err) != "the gzip file is empty when unpacked" {
		t.Errorf("got %v", err)
	}
	if err := NewLines(strings.NewReader(empty), "list").Err(); !strings.Contains(fmt.Sprint(err), "put a # comment") {
		t.Errorf("got %v", err)
	}
}

func TestPaddingAndSkippedFrames(t *testing.T) {
	for _, file := range []string{pack(t, "xz -0", text) + "\x00\x00\x00\x00", pack(t, "pzstd", text)} {
		if got, err := unpackAll(strings.NewReader(file), maxFile); got != text || err != nil {
			t.Errorf("%q: got %q, %v", file, got, err)
		}
	}
}

type readerFunc func([]byte) (int, error)

func (f readerFunc) Read(p []byte) (int, error) { return f(p) }

func TestAShortLineIsGivenBeforeMoreIsRead(t *testing.T) {
	terminal := io.MultiReader(strings.NewReader("a\n"), readerFunc(func([]byte) (int, error) {
		t.Error("it waited for more")
		return 0, io.EOF
	}))
	if line, _ := NewLines(terminal, "terminal").Next(); line.Text != "a" {
		t.Errorf("got %q", line.Text)
	}
}

func FuzzUnpack(f *testing.F) {
	for _, command := range []string{"gzip", "bzip2", "xz -0", "zstd"} {
		f.Add(pack(f, command, text))
	}
	f.Fuzz(func(t *testing.T, file string) {
		const limit = 1 << 20
		got, err := unpackAll(strings.NewReader(file), limit)
		if packed := IsPacked([]byte(file)); err == nil && (packed && got == "" || !packed && got != file) || len(got) > limit {
			t.Fatalf("got %q", got)
		}
	})
}
