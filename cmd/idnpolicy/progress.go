package main

import (
	"fmt"
	"io"
	"os"
	"time"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/textfile"
)

const (
	progressInterval = 250 * time.Millisecond
	eraseLine        = "\r\x1b[K"
)

// open opens a list or a ruleset, or standard input for "-". On a terminal,
// reading that takes long shows how far it has got.
func (c *console) open(path string) (io.ReadCloser, error) {
	return c.openWith(func(path string) (io.ReadCloser, error) { return textfile.Open(path) }, path)
}

// openAnySize is open for a capture or a log, which may be huge, and still growing.
func (c *console) openAnySize(path string) (io.ReadCloser, error) {
	return c.openWith(func(path string) (io.ReadCloser, error) { return os.Open(path) }, path)
}

func (c *console) openWith(open textfile.Opener, path string) (io.ReadCloser, error) {
	if path == "-" {
		return c.withProgress(io.NopCloser(c.stdin), inputName(path), 0), c.claimStdin()
	}
	file, err := open(path)
	if err != nil {
		return nil, err
	}
	var size int64
	if info, err := os.Stat(path); err == nil {
		size = info.Size()
	}
	return c.withProgress(file, path, size), nil
}

func inputName(path string) string {
	if path == "-" {
		return "standard input"
	}
	return path
}

func (c *console) withProgress(file io.ReadCloser, name string, size int64) io.ReadCloser {
	if !isTerminal(c.stderr) {
		return file
	}
	return &progressReader{file: file, terminal: c.stderr, name: name, size: size, due: time.Now().Add(progressInterval)}
}

type progressReader struct {
	file       io.ReadCloser
	terminal   io.Writer
	name       string
	size, read int64
	due        time.Time
	shown      bool
}

func (p *progressReader) Read(buf []byte) (int, error) {
	n, err := p.file.Read(buf)
	p.read += int64(n)
	if now := time.Now(); now.After(p.due) {
		amount := fmt.Sprintf("%d MiB", p.read>>20)
		if p.size > 0 {
			amount = fmt.Sprintf("%d%%", min(100*p.read/p.size, 100))
		}
		fmt.Fprintf(p.terminal, "%sReading %s: %s", eraseLine, dnsname.Visible(p.name), amount)
		p.due, p.shown = now.Add(progressInterval), true
	}
	return n, err
}

func (p *progressReader) Close() error {
	if p.shown {
		fmt.Fprint(p.terminal, eraseLine)
	}
	return p.file.Close()
}
