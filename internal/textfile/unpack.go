package textfile

import (
	"bufio"
	"bytes"
	"compress/flate"
	"compress/gzip"
	"errors"
	"io"
)

const gzipMark = "\x1F\x8B"

var (
	errGzipCut     = errors.New("the gzip data stops early, so the file is incomplete")
	errGzipDamaged = errors.New("the gzip data is damaged; copy or compress the file again")
	// A dump that fails before a pipe to gzip leaves a whole gzip file of nothing.
	errGzipEmpty = errors.New("the gzip file is empty when unpacked; if you want a list with no names, put a # comment in it")
)

// MarkSize is how many of a file's first octets IsPacked needs.
const MarkSize = 10

// IsPacked reports whether a file that starts with these octets is compressed.
func IsPacked(start []byte) bool { return bytes.HasPrefix(start, []byte(gzipMark)) }

// Unpack returns what a stream holds, whether it is compressed or not. It puts no
// limit on the size. If compressed data is cut, damaged or empty, then Unpack or a
// later read returns an error that says so.
func Unpack(file io.Reader) (*bufio.Reader, error) {
	packed := bufio.NewReader(file)
	start, err := packed.Peek(len(gzipMark))
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	if !IsPacked(start) {
		return packed, nil
	}
	unpacker, err := gzip.NewReader(packed)
	if err != nil {
		return nil, explainGzip(err)
	}
	unpacked := bufio.NewReader(gzipReader{unpacker})
	if _, err = unpacked.Peek(1); errors.Is(err, io.EOF) {
		err = errGzipEmpty
	}
	return unpacked, err
}

// unpack is Unpack with a limit on the octets that go in, and on those that come out.
func unpack(file io.Reader, limit int64) (*bufio.Reader, error) {
	unpacked, err := Unpack(&cappedReader{file, limit})
	if err != nil {
		return nil, err
	}
	return bufio.NewReader(&cappedReader{unpacked, limit}), nil
}

type gzipReader struct{ unpacker *gzip.Reader }

func (g gzipReader) Read(p []byte) (int, error) {
	n, err := g.unpacker.Read(p)
	return n, explainGzip(err)
}

func explainGzip(err error) error {
	_, corrupt := errors.AsType[flate.CorruptInputError](err)
	switch {
	case errors.Is(err, io.ErrUnexpectedEOF):
		return errGzipCut
	case corrupt, errors.Is(err, gzip.ErrChecksum), errors.Is(err, gzip.ErrHeader):
		return errGzipDamaged
	}
	return err
}
