package lists

import (
	"errors"
	"fmt"
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/corednsidnpolicy/coredns-idnpolicy/internal/dnsname"
)

// misreadUTF8 matches the start of an Indic letter whose UTF-8 was read as Latin-1.
var misreadUTF8 = regexp.MustCompile("à[\u00A4-\u00B7]")

// ParseName reads a name as a list gives it. It accepts names that break a
// policy, so that they can be reported, and refuses what is no name at all.
func ParseName(text string) (Entry, error) { return parseName(text, notAName) }

func parseName(text string, objection func(string) error) (Entry, error) {
	name, err := "", objection(text)
	if err == nil {
		name, err = dnsname.Parse(text)
	}
	if err != nil {
		return Entry{}, fmt.Errorf("%s is not a domain name: %w", quote(text), err)
	}
	return Entry{Name: name, Bare: dnsname.Parent(name) == dnsname.Root}, nil
}

// damaged finds the traces that a wrong encoding leaves.
func damaged(text string) error {
	if strings.Contains(text, "à") && misreadUTF8.MatchString(text) {
		return errors.New("it is UTF-8 that was opened in another encoding and saved again; export it anew")
	}
	for _, mark := range []string{"?", "\uFFFD"} {
		if strings.Contains(text, mark) {
			return fmt.Errorf("'%s' is what a legacy code page leaves of a letter; export it anew as UTF-8", mark)
		}
	}
	return nil
}

func notAName(text string) error {
	if err := damaged(text); err != nil {
		return err
	}
	escaped := false
	for _, r := range text {
		switch {
		case escaped || r == '\\':
			escaped = !escaped
		case unicode.IsSpace(r):
			return errors.New("it has white space in it; give one name a line, and start comments with #")
		case unicode.IsControl(r) || r < utf8.RuneSelf && !isNameOctet(byte(r)):
			return fmt.Errorf("it has %q in it", r)
		}
	}
	return nil
}

// isNameOctet allows the apostrophe, which people type for Dogri's U+02BC.
func isNameOctet(c byte) bool {
	return 'a' <= c && c <= 'z' || 'A' <= c && c <= 'Z' || '0' <= c && c <= '9' || strings.IndexByte(".-_*'", c) >= 0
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

// A likeness says how surely a cell is a registered name.
type likeness int

const (
	unlike    likeness = iota
	asciiName          // ns1.example.net
	idnLabel           // किताब, or a registrant with a one-word name
	idnName            // किताब.भारत
)

func likenessOf(cell string) likeness {
	// What a code page left of a name marks its column, so that the error is apt.
	if strings.Contains(cell, "??") {
		cell = strings.ReplaceAll(cell, "?", "क")
	}
	entry, err := ParseName(misreadUTF8.ReplaceAllString(cell, "क"))
	if err != nil {
		return unlike
	}
	isIDN := strings.Contains(entry.Name, "xn--") && strings.ContainsFunc(cell, unicode.IsLetter)
	_, last := dnsname.CutLast(entry.Name)
	switch {
	case isIDN && entry.Bare:
		return idnLabel
	case isIDN:
		return idnName
	case !entry.Bare && len(last) > 1 && unicode.IsLetter(rune(last[0])):
		return asciiName
	}
	return unlike
}

func isNumber(cell string) bool { return cell != "" && strings.Trim(cell, "0123456789.-") == "" }

// A heading says how surely a cell heads the column of names.
type heading int

const (
	serverHeading heading = iota - 2 // "Name server"
	otherHeading                     // "Registrant"
	noHeading
	vagueHeading  // "Name" may be the registrant's
	likelyHeading // "Label"
	sureHeading   // "Domain"
)

var sureHeadings = regexp.MustCompile(
	`^(registered|idn|unicode|ascii)?(domain(name)?s?|fqdn|डोमेन(नाम)?|డొమైన్(పేరు)?)(idn|unicode|ascii|ace|punycode)?$`)

var (
	serverHeadings = regexp.MustCompile(`server|^ns\d*$|^host`)
	otherHeadings  = regexp.MustCompile(`registra(nt|r)|owner|holder|contact|mail|organi[sz]ation|city|zone|tld|status|type|language|script|remark`)
)

func headingOf(cell string) heading {
	if strings.Contains(cell, ".") {
		return noHeading
	}
	word := strings.Map(func(r rune) rune {
		if strings.ContainsRune(" _-():", r) {
			return -1
		}
		return unicode.ToLower(r)
	}, cell)
	switch word {
	case "name", "names":
		return vagueHeading
	case "label", "labels", "alabel", "ulabel", "idn", "punycode":
		return likelyHeading
	}
	switch {
	case sureHeadings.MatchString(word):
		return sureHeading
	case serverHeadings.MatchString(word):
		return serverHeading
	case otherHeadings.MatchString(word) && !strings.Contains(word, "domain"):
		return otherHeading
	}
	return noHeading
}
