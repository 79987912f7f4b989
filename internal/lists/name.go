package lists

import (
	"errors"
	"fmt"
	"net/netip"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/textfile"
)

// ParseName reads a name as a list gives it. It accepts names that break a
// policy, so that they can be reported, and refuses what is no name at all.
func ParseName(text string) (Entry, error) {
	entry, err := parseName(text, checkCharacters)
	if err == nil && !entry.Bare {
		if err := checkEnding(text, entry.Name); err != nil {
			return Entry{}, notANameError(text, err)
		}
	}
	return entry, err
}

func parseName(text string, check func(string) error) (Entry, error) {
	name, err := "", check(text)
	if err == nil {
		name, err = dnsname.Parse(text)
	}
	if err != nil {
		return Entry{}, notANameError(text, err)
	}
	return Entry{Name: name, Bare: dnsname.Parent(name) == dnsname.Root}, nil
}

func notANameError(text string, cause error) error {
	return fmt.Errorf("%s is not a domain name: %w", textfile.Quote(text), cause)
}

// withoutText returns the cause of an error of ParseName, with nothing of the text.
func withoutText(err error) error {
	cause := errors.Unwrap(err)
	if _, quotes := errors.AsType[quotingError](cause); quotes {
		return errors.New("it has an escape or a character that a name cannot have")
	}
	return cause
}

// A quotingError is a cause that repeats a part of the text.
type quotingError struct{ error }

func checkCharacters(text string) error {
	if err := checkEncoding(text); err != nil {
		return err
	}
	escaped := false
	for i, r := range text {
		switch {
		case escaped:
			escaped = false
		case r == '\\':
			if !isZoneFileEscape(text[i+1:]) {
				return errors.New(`it has an escape that the DNS does not use; write the letters themselves, or \DDD for one octet in decimal`)
			}
			escaped = true
		case unicode.IsSpace(r):
			return errors.New("it has white space in it; put one name on each line, and start comments with #")
		case unicode.IsControl(r) || r < utf8.RuneSelf && !isNameOctet(byte(r)):
			return characterError(text, r)
		}
	}
	return nil
}

// isZoneFileEscape reports whether a backslash before text is \DDD, or hides a sign.
// Before a letter, or a number over 255, it comes from some programming language.
func isZoneFileEscape(text string) bool {
	first, _ := utf8.DecodeRuneInString(text)
	if !unicode.IsLetter(first) && !unicode.IsDigit(first) {
		return true
	}
	_, err := strconv.ParseUint(text[:min(len(text), 3)], 10, 8)
	return err == nil && len(text) >= 3
}

// isNameOctet allows the apostrophe, which people type for Dogri's U+02BC.
func isNameOctet(c byte) bool {
	return 'a' <= c && c <= 'z' || 'A' <= c && c <= 'Z' || '0' <= c && c <= '9' || strings.IndexByte(".-_*'", c) >= 0
}

// ccTLDs are those whose names we judge. After one of them, even a digit or a
// vowel sign is a typing mistake.
var ccTLDs = []struct{ ascii, unicode string }{{"xn--h2brj9c", "भारत"}, {"xn--fpcrj9c3d", "భారత్"}}

// checkEnding refuses a last label that no TLD could be. Such a name would lie
// outside its zone, and so would not count as registered.
func checkEnding(text, name string) error {
	_, last := dnsname.CutLast(name)
	for _, tld := range ccTLDs {
		if last == tld.ascii {
			return nil
		}
	}
	if IsAddress(text) {
		return errors.New("it is an IP address")
	}
	for _, spelling := range []string{dnsname.Unescape(last), dnsname.UnicodeLabel(last)} {
		if stray, ok := strayCharacter(spelling); ok {
			kind := "stray"
			if dnsname.Invisible(stray) {
				kind = "invisible"
			}
			return fmt.Errorf("its last label has the %s character %U, so the name would be under another TLD; remove the character", kind, stray)
		}
	}
	return nil
}

// IsAddress reports whether text is an IP address, with or without a last dot.
func IsAddress(text string) bool {
	_, err := netip.ParseAddr(strings.TrimSuffix(text, "."))
	return err == nil
}

func strayCharacter(label string) (rune, bool) {
	isLetter := func(r rune) bool { return unicode.IsLetter(r) && !unicode.Is(unicode.Lm, r) && !dnsname.Invisible(r) }
	for _, tld := range ccTLDs {
		for _, spelling := range []string{tld.ascii, tld.unicode} {
			if rest, ok := strings.CutPrefix(label, spelling); ok && rest != "" && !strings.ContainsFunc(rest, isLetter) {
				return []rune(rest)[0], true
			}
		}
	}
	for _, r := range label {
		if r >= utf8.RuneSelf && r != utf8.RuneError && (dnsname.Invisible(r) || !unicode.In(r, unicode.L, unicode.M, unicode.Nd)) {
			return r, true
		}
	}
	return 0, false
}

// Spell writes a canonical name so that a list gives it back unchanged.
func Spell(name string) string {
	var text strings.Builder
	for _, c := range []byte(dnsname.TrimDot(name)) {
		switch {
		case isNameOctet(c) && c != '\'' || c == '\\':
			text.WriteByte(c)
		case strings.IndexByte(` '@;()"`, c) >= 0: // already has its backslash
			fmt.Fprintf(&text, "%03d", c)
		default:
			fmt.Fprintf(&text, `\%03d`, c)
		}
	}
	return text.String()
}
