package main

import (
	"bufio"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"os"
)

const gzipMagic = "\x1f\x8b"

// A wholeFile is an input that may be gzipped, and that fails at its end if it was
// written to meanwhile: half of one zone and half of another may well parse.
type wholeFile struct {
	text io.Reader
	io.Closer
	path   string
	before os.FileInfo // nil unless it is a regular file
}

func openWhole(c *console, path string) (io.ReadCloser, error) {
	w := &wholeFile{path: path}
	if info, err := os.Stat(path); err == nil && path != "-" && info.Mode().IsRegular() {
		w.before = info
	}
	file, err := c.open(path)
	if err != nil {
		return nil, err
	}
	buffered := bufio.NewReaderSize(file, 1<<16)
	w.text, w.Closer = buffered, file
	start, err := buffered.Peek(len(gzipMagic))
	if string(start) == gzipMagic {
		w.text, err = gzip.NewReader(buffered)
	} else if errors.Is(err, io.EOF) {
		err = nil
	}
	if err != nil {
		_ = file.Close()
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return w, nil
}

func (w *wholeFile) Read(buf []byte) (int, error) {
	n, err := w.text.Read(buf)
	switch {
	case errors.Is(err, io.ErrUnexpectedEOF):
		err = errors.New("the compressed file is cut short")
	case errors.Is(err, io.EOF) && w.changed():
		err = errors.New("the file changed while it was read; write it under another name, and rename it when it is complete")
	}
	return n, err
}

// changed is false for a file that a rename replaced: the open one is still whole.
func (w *wholeFile) changed() bool {
	if w.before == nil {
		return false
	}
	after, err := os.Stat(w.path)
	return err == nil && os.SameFile(w.before, after) && (after.Size() != w.before.Size() || !after.ModTime().Equal(w.before.ModTime()))
}
