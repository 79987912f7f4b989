package dnsname

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/corednsidnpolicy/coredns-idnpolicy/idnpolicy"
)

// TrimDot returns a canonical name without its last dot, as people write it.
func TrimDot(name string) string { return strings.TrimSuffix(name, ".") }

// miekg/dns escapes the apostrophe, a common typo in Dogri, though nothing needs it.
var plainApostrophes = strings.NewReplacer(`\\`, `\\`, `\'`, `'`)

// ASCII is TrimDot for people to read.
func ASCII(name string) string { return plainApostrophes.Replace(TrimDot(name)) }

// UnicodeLabel decodes a label from miekg/dns, or returns it as it is if it is
// no A-label. The result may hold anything: see Visible.
func UnicodeLabel(label string) string {
	if !HasACEPrefix(label) {
		return label
	}
	if decoded, _ := idnpolicy.ToUnicode(Unescape(label)); decoded != "" {
		return decoded
	}
	return label
}

// Unicode decodes each label of a name from miekg/dns, and drops the last dot.
func Unicode(name string) string {
	var labels []string
	for name != "" {
		var label string
		label, name = cutLabel(name)
		labels = append(labels, UnicodeLabel(label))
	}
	return strings.Join(labels, ".")
}

// DescribeAll spells names as Describe does, with commas between them.
func DescribeAll(names []string) string {
	described := make([]string, len(names))
	for i, name := range names {
		described[i] = Describe(name)
	}
	return strings.Join(described, ", ")
}

// Describe spells a canonical name for a message: "भारत (xn--h2brj9c)".
func Describe(name string) string {
	if name == Root {
		return "the root"
	}
	if encoded := Encoded(name); encoded != name {
		return fmt.Sprintf("%s (%s in raw UTF-8, which is not an A-label; write %s)", ASCII(name), Visible(Unicode(encoded)), ASCII(encoded))
	}
	if decoded := Unicode(name); decoded != TrimDot(name) {
		return Visible(decoded) + " (" + ASCII(name) + ")"
	}
	return ASCII(name)
}

// Invisible reports whether r shows nothing, or could steer a terminal.
func Invisible(r rune) bool {
	return !unicode.IsPrint(r) || unicode.In(r, unicode.Other_Default_Ignorable_Code_Point, unicode.Variation_Selector)
}

// Visible writes invisible characters as \u200C, and octets that are not UTF-8
// as \xFF, so that text from outside cannot steer a terminal or forge a log line.
func Visible(text string) string { return escape(text, "") }

// Field is Visible for a value among others: it escapes spaces and quotes too.
func Field(text string) string { return escape(text, ` "`) }

func escape(text, also string) string {
	var out strings.Builder
	for text != "" {
		r, width := utf8.DecodeRuneInString(text)
		switch {
		case r == utf8.RuneError && width == 1:
			fmt.Fprintf(&out, `\x%02X`, text[0])
		case !Invisible(r) && !strings.ContainsRune(also, r):
			out.WriteRune(r)
		case r > 0xFFFF:
			fmt.Fprintf(&out, `\U%08X`, r)
		default:
			fmt.Fprintf(&out, `\u%04X`, r)
		}
		text = text[width:]
	}
	return out.String()
}
