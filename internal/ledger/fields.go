package ledger

import (
	"bytes"
	"fmt"
	"net/url"
	"strconv"
	"time"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/labelset"
)

// maxName is the length of a domain name that is all escapes.
const maxName = 1024

// fields takes a line apart from the left, and keeps the first error.
type fields struct {
	rest []byte
	err  error
}

func (f *fields) next() []byte {
	var field []byte
	field, f.rest, _ = bytes.Cut(f.rest, []byte{' '})
	return field
}

// has consumes the word if it comes next.
func (f *fields) has(word string) bool {
	rest, found := bytes.CutPrefix(f.rest, []byte(word))
	if !found || len(rest) > 0 && rest[0] != ' ' {
		return false
	}
	f.next()
	return true
}

// hasKey consumes the key, which ends in "=", if it comes next.
func (f *fields) hasKey(key string) (found bool) {
	f.rest, found = bytes.CutPrefix(f.rest, []byte(key))
	return found
}

func (f *fields) needKey(key string) {
	if !f.hasKey(key) {
		f.fail(key, f.rest)
	}
}

func (f *fields) fail(expected string, found []byte) {
	if f.err == nil {
		f.err = fmt.Errorf("expected %s, but found %+.60q", expected, found)
	}
}

func (f *fields) name(what string, longest int) []byte {
	field := f.next()
	name := field
	if bytes.IndexByte(field, '%') >= 0 {
		text, _ := url.PathUnescape(string(field)) // empty on an error
		name = []byte(text)
	}
	if len(name) == 0 || len(name) > longest {
		f.fail(what, field)
	}
	return name
}

func (f *fields) label() []byte { return f.name("a label", labelset.MaxLength) }

func (f *fields) time() int64 {
	field := f.next()
	if string(field) == "-" {
		return undated
	}
	var t time.Time
	if err := t.UnmarshalText(field); err != nil || t.Unix() <= undated || t.Unix() > lastTime {
		f.fail("a time such as 2026-01-31T12:00:00Z", field)
	}
	return t.Unix()
}

func (f *fields) number() int64 {
	field := f.next()
	n, err := strconv.ParseUint(string(field), 10, 32)
	if err != nil {
		f.fail("a number", field)
	}
	return int64(n)
}

// finish returns the first error, which may be that something is left over.
func (f *fields) finish() error {
	if len(f.rest) > 0 {
		f.fail("the end of the line", f.rest)
	}
	return f.err
}
