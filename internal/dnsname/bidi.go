package dnsname

import (
	"regexp"
	"strings"
	"sync"

	"golang.org/x/text/unicode/bidi"
)

// The text between these takes the direction of its first letter, and has no
// effect on the order of what is around it (Unicode's UAX #9).
const (
	startIsolate = '\u2068'
	endIsolate   = '\u2069'
)

// RightToLeft reports whether text has a character that is written from right to left.
func RightToLeft(text string) bool {
	return !IsASCII(text) && strings.ContainsFunc(text, func(r rune) bool {
		properties, _ := bidi.LookupRune(r)
		class := properties.Class()
		return class == bidi.R || class == bidi.AL || class == bidi.AN
	})
}

// shownName matches a name as the command prints it: perhaps with escapes, and with
// brackets or colours around a part. A last dot belongs to the sentence.
var shownName = sync.OnceValue(func() *regexp.Regexp {
	const part = `(?:\x1b\[[0-9;]*m|[^\x00-\x7F]|[\w\\\[\]-])+`
	return regexp.MustCompile(part + `(?:\.` + part + `)*`)
})

// Isolate keeps each right-to-left name in text from changing places with its
// neighbours, or from turning its line around. It adds invisible characters, so it
// is for a terminal only, and comes after Visible.
//
// A log line needs none: it starts in English, and so does what follows a name in it.
func Isolate(text string) string {
	if !RightToLeft(text) {
		return text
	}
	return shownName().ReplaceAllStringFunc(text, func(name string) string {
		if !RightToLeft(name) {
			return name
		}
		return string(startIsolate) + name + string(endIsolate)
	})
}
