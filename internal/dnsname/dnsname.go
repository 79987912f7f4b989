// Package dnsname converts between names as people type them, as miekg/dns
// spells them, and as they are safe to show.
//
// A canonical name is what miekg/dns makes of a name on the wire, in lower case:
// ASCII, with escapes such as \224 and \. for odd octets, and with the last dot.
package dnsname

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/miekg/dns"
	"golang.org/x/text/unicode/norm"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy"
)

// Root is the canonical name of the root.
const Root = "."

// maxTyped leaves room for 255 octets that are all written as escapes.
const maxTyped = 1024

// The ways in which Parse fails.
var (
	ErrEmptyLabel = errors.New("a label is empty")
	ErrTooLong    = errors.New("it is much longer than the 255 octets that a domain name can have")
)

// wideDots are the full stops that IDNA reads as dots (RFC 3490, section 3.1).
var wideDots = strings.NewReplacer("。", ".", "．", ".", "｡", ".")

// Trim removes white space, byte-order marks and what Isolate adds from both ends.
// Other invisible characters stay, so that a faulty name is reported rather than changed.
func Trim(text string) string {
	return strings.TrimFunc(text, func(r rune) bool { return unicode.IsSpace(r) || r == '\uFEFF' || r == startIsolate || r == endIsolate })
}

// Parse returns the canonical form of a name in Unicode (NFC or not), ASCII or
// zone-file spelling, in any case. Invalid labels are kept, to be judged.
func Parse(text string) (string, error) {
	if len(text) > maxTyped {
		return "", ErrTooLong
	}
	if !IsASCII(text) && strings.ContainsAny(text, "。．｡") {
		text = wideDots.Replace(text)
	}
	name := make([]byte, 0, 128)
	for more := true; more; more = text != "" {
		var label string
		if label, text = cutLabel(text); label == "" {
			return "", ErrEmptyLabel
		}
		name = append(appendEscaped(name, wireLabel(label)), '.')
	}
	return string(name), nil
}

// OnTheWire returns the canonical form of an owner name in a served zone. Unlike
// Parse it makes no A-labels: the zone answers for the octets that it was given.
func OnTheWire(owner string) string {
	name := make([]byte, 0, 128)
	for owner != "" {
		var label string
		label, owner = cutLabel(owner)
		name = append(appendEscaped(name, Unescape(label)), '.')
	}
	return string(name)
}

// cutLabel splits text at its first dot that is not escaped.
func cutLabel(text string) (label, rest string) {
	next, last := dns.NextLabel(text, 0)
	switch {
	case !last:
		return text[:next-1], text[next:]
	case EndsInSeparator(text):
		return text[:len(text)-1], ""
	}
	return text, ""
}

// EndsInSeparator reports whether text ends in a dot that is not escaped.
func EndsInSeparator(text string) bool {
	before, hasDot := strings.CutSuffix(text, ".")
	return hasDot && (len(before)-len(strings.TrimRight(before, `\`)))%2 == 0
}

// wireLabel returns the octets that a client would send for a typed label.
func wireLabel(typed string) string {
	octets := Unescape(typed)
	if IsASCII(typed) || !utf8.ValidString(octets) {
		return octets
	}
	if ascii, _ := idnpolicy.ToASCII(norm.NFC.String(strings.ToLower(octets))); ascii != "" {
		return ascii
	}
	return octets
}

func appendEscaped(dst []byte, octets string) []byte {
	for _, c := range []byte(octets) {
		switch c {
		case '.', ' ', '\'', '@', ';', '(', ')', '"', '\\':
			dst = append(dst, '\\', c)
		default:
			if c < ' ' || c > '~' {
				dst = fmt.Appendf(dst, `\%03d`, c)
			} else {
				dst = append(dst, lower(c))
			}
		}
	}
	return dst
}

// Unescape returns the octets of a label in zone-file spelling (RFC 1035,
// section 5.1). It does not allocate unless there is an escape.
func Unescape(label string) string {
	if strings.IndexByte(label, '\\') < 0 {
		return label
	}
	octets := make([]byte, 0, len(label))
	for i := 0; i < len(label); i++ {
		if label[i] == '\\' && i+1 < len(label) {
			i++
			if octet, err := strconv.ParseUint(label[i:min(i+3, len(label))], 10, 8); err == nil && i+3 <= len(label) {
				octets = append(octets, byte(octet))
				i += 2
				continue
			}
		}
		octets = append(octets, label[i])
	}
	return string(octets)
}

// IsASCII reports whether text has no octet above 0x7F.
func IsASCII(text string) bool {
	for i := range len(text) {
		if text[i] >= utf8.RuneSelf {
			return false
		}
	}
	return true
}

// HasACEPrefix reports whether label starts with "xn--", in any case.
func HasACEPrefix(label string) bool {
	return len(label) >= 4 && lower(label[0]) == 'x' && lower(label[1]) == 'n' && label[2:4] == "--"
}

func lower(c byte) byte {
	if 'A' <= c && c <= 'Z' {
		return c + 'a' - 'A'
	}
	return c
}

// AppendLower appends a name from miekg/dns in its canonical form.
func AppendLower(dst []byte, name string) []byte {
	for _, c := range []byte(name) {
		dst = append(dst, lower(c))
	}
	return dst
}

// IsSubDomain reports whether name, in any case, is the canonical zone or lies
// beneath it. Unlike dns.IsSubDomain it does not allocate.
func IsSubDomain(zone, name string) bool {
	if zone == Root {
		return strings.HasSuffix(name, Root)
	}
	start := len(name) - len(zone)
	if start < 0 || start > 0 && name[start-1] != '.' {
		return false
	}
	for i := range len(zone) {
		if lower(name[start+i]) != zone[i] {
			return false
		}
	}
	return start == 0 || EndsInSeparator(name[:start])
}

// TrimZone returns the labels of name that lie left of zone, with their last dot.
// The name must be within the zone.
func TrimZone(name, zone string) string {
	if zone == Root && name != Root {
		return name
	}
	return name[:len(name)-len(zone)]
}

// CutLast splits labels, which end in a dot, before the last of them.
func CutLast(labels string) (rest, last string) {
	start, _ := dns.PrevLabel(labels, 1)
	return labels[:start], labels[start : len(labels)-1]
}

// Parent returns name without its first label.
func Parent(name string) string {
	if _, rest := cutLabel(name); rest != "" {
		return rest
	}
	return Root
}

// Join returns the name of label under zone.
func Join(label, zone string) string {
	if zone == Root {
		return label + Root
	}
	return label + "." + zone
}
