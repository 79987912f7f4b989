// Package textfile opens the files that operators give us. It unpacks them, converts
// them to UTF-8, splits them into lines, and names a place in them for messages.
package textfile

import (
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
)

// A Place is a line of a file. Line is 0 where there are no lines.
type Place struct {
	File string
	Line int
}

func (p Place) String() string {
	if p.Line == 0 {
		return dnsname.Visible(p.File)
	}
	return fmt.Sprintf("%s:%d", dnsname.Visible(p.File), p.Line)
}

// Errorf returns an error that starts with the place.
func (p Place) Errorf(format string, args ...any) error {
	return fmt.Errorf("%s: %w", p, fmt.Errorf(format, args...))
}

// An Opener opens a file for reading.
type Opener func(path string) (io.ReadCloser, error)

// Open opens a file, unless its size alone rules it out.
func Open(path string) (*os.File, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	info, err := file.Stat()
	switch {
	case err != nil:
	case info.IsDir():
		err = errors.New("this is a directory; name the files in it")
	case info.Size() > maxFile:
		err = errFileTooLarge
	default:
		return file, nil
	}
	_ = file.Close()
	return nil, Place{File: path}.Errorf("%w", err)
}

// Quote shows text from a file in a message, safely and briefly.
func Quote(text string) string {
	const most = 120
	if len(text) > most {
		text = strings.ToValidUTF8(text[:most], "") + "…"
	}
	return `"` + dnsname.Visible(text) + `"`
}
