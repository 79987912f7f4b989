package textfile

import (
	"bufio"
	"bytes"
	"compress/bzip2"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"

	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz"
	"github.com/ulikunitz/xz/lzma"
)

// MarkSize is how many of a file's first octets IsPacked needs.
const MarkSize = 10

// maxWindow bounds the memory of xz and zstd. It is enough for xz -9, and is the
// limit of the zstd command too. Those of gzip and bzip2 are small by design.
const maxWindow = 128 << 20

var errNothingPacked = errors.New("empty when unpacked")

// A compression is a format that Unpack reads.
type compression struct {
	name string
	// mark matches the first octets, written in hexadecimal.
	mark *regexp.Regexp
	open func(*packedInput) (io.Reader, error)
}

var compressions = []compression{
	{"gzip", regexp.MustCompile(`^1f8b`), func(in *packedInput) (io.Reader, error) { return gzip.NewReader(in) }},
	{"bzip2", regexp.MustCompile(`^425a683[1-9](314159265359|177245385090)`), func(in *packedInput) (io.Reader, error) { return bzip2.NewReader(in), nil }},
	{"xz", regexp.MustCompile(`^fd377a585a00`), openXZ},
	// pzstd starts a file with a frame that is to be skipped.
	{"zstd", regexp.MustCompile(`^(28b52ffd|5.2a4d18)`), openZstd},
}

func openXZ(in *packedInput) (io.Reader, error) {
	// The library takes an end between two blocks for the end of a stream, and then
	// looks for another stream. So it meets the end twice only if the file is cut.
	in.endsOnce = true
	return xz.ReaderConfig{DictCap: maxWindow}.NewReader(bufio.NewReader(in))
}

func openZstd(in *packedInput) (io.Reader, error) {
	// With a concurrency of 1 there is no goroutine, and so nothing to close.
	return zstd.NewReader(in, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(maxWindow))
}

func compressionOf(start []byte) (compression, bool) {
	hex := fmt.Sprintf("%x", start[:min(len(start), MarkSize)])
	if i := slices.IndexFunc(compressions, func(c compression) bool { return c.mark.MatchString(hex) }); i >= 0 {
		return compressions[i], true
	}
	return compression{}, false
}

// IsPacked reports whether a file that starts with these octets is compressed with
// gzip, bzip2, xz or zstd.
func IsPacked(start []byte) bool {
	_, packed := compressionOf(start)
	return packed
}

// Unpack returns what a stream holds, whether it is compressed or not. It puts no
// limit on the size. If compressed data is cut, damaged, empty or in a format that we
// cannot unpack, then Unpack or a later read returns an error that says so.
func Unpack(file io.Reader) (*bufio.Reader, error) {
	buffered := bufio.NewReader(&stickyReader{reader: file})
	start, err := peekMark(buffered)
	if err != nil {
		return nil, err
	}
	format, packed := compressionOf(start)
	if !packed {
		return buffered, nil
	}
	u := &unpacker{name: format.name, in: &packedInput{reader: buffered}}
	if u.out, err = format.open(u.in); err != nil {
		return nil, u.explain(err)
	}
	unpacked := bufio.NewReader(&stickyReader{reader: u})
	if start, err = peekMark(unpacked); err != nil {
		return nil, err
	}
	// A dump that fails before a pipe to gzip leaves a whole gzip file of nothing.
	if len(start) == 0 {
		return nil, fmt.Errorf("the %s file is %w", u.name, errNothingPacked)
	}
	if inner, twice := compressionOf(start); twice {
		return nil, fmt.Errorf("the file is compressed twice, first with %s; unpack it once", inner.name)
	}
	return unpacked, nil
}

// peekMark returns the first octets. It fails if they show that another program must unpack the file.
func peekMark(in *bufio.Reader) ([]byte, error) {
	// A person at a terminal may type a shorter line than a mark, and wait for its answer.
	start, err := in.Peek(1)
	for err == nil && len(start) < MarkSize && start[len(start)-1] != '\n' {
		start, err = in.Peek(len(start) + 1)
	}
	switch {
	case bytes.HasPrefix(start, []byte("\x04\x22\x4D\x18")):
		return nil, errors.New("the file is compressed with lz4; unpack it with lz4 -d")
	case bytes.HasPrefix(start, []byte("7z\xBC\xAF\x27\x1C")):
		return nil, errors.New("the file is a 7-Zip archive; unpack it with 7z x")
	case errors.Is(err, io.EOF):
		return start, nil
	}
	return start, err
}

// An unpacker puts the errors of every format in the same words.
type unpacker struct {
	name string
	in   *packedInput
	out  io.Reader
}

func (u *unpacker) Read(p []byte) (int, error) {
	n, err := u.out.Read(p)
	if err != nil && (!errors.Is(err, io.EOF) || u.in.failure != nil) {
		err = u.explain(err)
	}
	return n, err
}

func (u *unpacker) explain(err error) error {
	_, largeDictionary := errors.AsType[*lzma.ErrDictSize](err)
	switch {
	case u.in.failure != nil:
		return u.in.failure
	case largeDictionary, errors.Is(err, zstd.ErrWindowSizeExceeded), errors.Is(err, zstd.ErrDecoderSizeExceeded):
		return fmt.Errorf("the %s data needs a window over the limit of 128 MiB; compress the file again with the default settings", u.name)
	case u.in.ended, errors.Is(err, io.ErrUnexpectedEOF):
		return fmt.Errorf("the %s data stops early, so the file is incomplete", u.name)
	}
	return fmt.Errorf("the %s data is damaged; copy or compress the file again", u.name)
}

// A packedInput notes what happened to the file, since a library may hide that.
type packedInput struct {
	reader  io.Reader
	failure error
	ended   bool
	// endsOnce makes each end after the first an io.ErrUnexpectedEOF.
	endsOnce bool
}

func (in *packedInput) Read(p []byte) (int, error) {
	n, err := in.reader.Read(p)
	switch {
	case n > 0 || err == nil:
		return n, nil // the reader repeats an error
	case !errors.Is(err, io.EOF):
		in.failure = err
	case in.ended && in.endsOnce:
		err = io.ErrUnexpectedEOF
	default:
		in.ended = true
	}
	return 0, err
}

// A stickyReader repeats its first error. A bufio.Reader gives each error only
// once, so a Peek would hide it from the read that follows.
type stickyReader struct {
	reader io.Reader
	err    error
}

func (s *stickyReader) Read(p []byte) (n int, err error) {
	if s.err == nil {
		n, s.err = s.reader.Read(p)
	}
	return n, s.err
}
