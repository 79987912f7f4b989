package lists

import (
	"bufio"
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

// unpack returns at most limit octets of what a file holds, compressed or not.
func unpack(file io.Reader, limit int64) (*bufio.Reader, error) {
	packed := bufio.NewReader(&cappedReader{file, limit})
	start, err := packed.Peek(len(gzipMark))
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	if string(start) != gzipMark {
		return packed, nil
	}
	unpacker, err := gzip.NewReader(packed)
	if err != nil {
		return nil, explainGzip(err)
	}
	unpacked := bufio.NewReader(&cappedReader{gzipReader{unpacker}, limit})
	if _, err = unpacked.Peek(1); errors.Is(err, io.EOF) {
		err = errGzipEmpty
	}
	return unpacked, err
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
